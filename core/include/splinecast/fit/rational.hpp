#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include <splinecast/fit/result.hpp>
#include <splinecast/fit/sites.hpp>
#include <splinecast/progress.hpp>

namespace splinecast {

/// The `rational` option on a grid. `polynomial` is the fit of the same samples to the same goal;
/// it comes back, with a note, unless positive weights meet the goal on fewer poles, or come closer
/// on as many. Cells flagged in `holes` (a flag a cell, or empty) hold a fill and are not measured.
Fit fit_rational(const Samples& samples, const std::vector<Sites>& sites, const FitOptions& options,
                 Fit polynomial, std::span<const std::uint8_t> holes = {},
                 const Progress& progress = {});

}  // namespace splinecast
