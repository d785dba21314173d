#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include <splinecast/fit/result.hpp>
#include <splinecast/fit/sites.hpp>
#include <splinecast/progress.hpp>

namespace splinecast {

/// The fit without a goal, on a curve, grid or volume: the best estimate of the true shape under
/// the noise, on a net no larger than that needs. Every cell must hold a value; those flagged in
/// `holes` (a flag a cell, or empty) hold a smooth fill, which has no noise.
Fit fit_shape(const Samples& samples, const std::vector<Sites>& sites, const FitOptions& options,
              std::span<const std::uint8_t> holes = {}, const Progress& progress = {});

}  // namespace splinecast
