#pragma once

#include <vector>

#include <splinecast/fit/result.hpp>
#include <splinecast/fit/sites.hpp>
#include <splinecast/progress.hpp>

namespace splinecast {

/// The `interpolate` goal on a curve, grid or volume without holes: inverse filtering along evenly
/// spaced axes, and banded solves along the others.
Fit fit_interpolate(const Samples& samples, const std::vector<Sites>& sites,
                    const FitOptions& options, const Progress& progress = {});

}  // namespace splinecast
