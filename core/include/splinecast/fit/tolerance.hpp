#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include <splinecast/fit/result.hpp>
#include <splinecast/fit/sites.hpp>
#include <splinecast/progress.hpp>

namespace splinecast {

/// The `tolerance` goal on a grid or a volume: as few poles as can be found. A missed tolerance is
/// a result, and shows in its deviation.
///
/// Every cell must hold a value. Where `holes` (a flag a cell, or empty) is set, that value is a
/// smooth fill that steadies the spline, and is neither held to the tolerance nor measured.
Fit fit_tolerance(const Samples& samples, const std::vector<Sites>& sites,
                  const FitOptions& options, std::span<const std::uint8_t> holes = {},
                  const Progress& progress = {});

}  // namespace splinecast
