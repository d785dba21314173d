#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <splinecast/point.hpp>
#include <splinecast/progress.hpp>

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

/// The points, in rising order, that stand off from their neighbours by far more than those
/// scatter, and by more than `least`.
std::vector<std::size_t> find_height_spikes(std::span<const Point> points, double least,
                                            const Progress& progress);

}  // namespace splinecast::cloud
