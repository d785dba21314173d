#pragma once

#include <splinecast/fit/options.hpp>
#include <splinecast/fit/result.hpp>
#include <splinecast/progress.hpp>
#include <splinecast/spline/samples.hpp>

namespace splinecast {

/// Fits points in their order, with any goal. Skips holes, merges repeated points, finds out
/// whether the curve is closed, denoises if asked, and lowers a degree that too few points cannot
/// carry. The deviation is always set; with a goal and denoising, it is from the denoised points.
Fit fit_curve(const Samples& samples, const FitOptions& options, const Progress& progress = {});

}  // namespace splinecast
