#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include <splinecast/filter/denoise.hpp>
#include <splinecast/fit/options.hpp>
#include <splinecast/fit/sites.hpp>
#include <splinecast/progress.hpp>
#include <splinecast/spline/samples.hpp>

namespace splinecast {

/// A curve, grid or volume in the form that the filters take.
struct FilterInput {
  /// Without a repeated seam. The holes of a grid or volume are filled, and a curve's left out.
  Samples samples;
  std::vector<Sites> sites{};
  /// A flag for each cell that was a hole, or none.
  std::vector<std::uint8_t> holes{};
  /// A curve's noise as fit() reports it, where each coordinate's own estimate does not give that:
  /// the sites follow the points, and so hide the part of the noise that lies along the curve.
  std::optional<double> noise_sigma{};
};

/// Finds the closed axes, unless `closed` names them. Throws DataError for a cloud.
FilterInput prepare_for_filters(Samples samples, Closure closed = Closure::automatic,
                                const Progress& progress = {});

}  // namespace splinecast
