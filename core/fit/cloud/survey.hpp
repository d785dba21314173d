#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <splinecast/point.hpp>
#include <splinecast/progress.hpp>

#include "fit/cloud/local_fit.hpp"

// Local tests of scattered points whose z is a height over their x and y.
namespace splinecast::cloud {

/// How well the points pass for one sheet.
struct Survey {
  /// Their usual scatter about a local quadratic.
  double thickness = 0;
  /// The shares of the points that lie above each other, and that lie on a steep slope.
  double layered = 0, steep = 0;
};
Survey survey_heights(std::span<const Point> points);

/// The points, in rising order, that stand off from their neighbours by more than the bar.
std::vector<std::size_t> find_height_spikes(std::span<const Point> points, const SpikeBar& bar,
                                            const Progress& progress);

}  // namespace splinecast::cloud
