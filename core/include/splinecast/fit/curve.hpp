#pragma once

#include <splinecast/fit/options.hpp>
#include <splinecast/fit/result.hpp>
#include <splinecast/progress.hpp>
#include <splinecast/spline/samples.hpp>

namespace splinecast {

/// Fits points in their order, with any goal. Skips holes, merges repeated points, finds out
/// whether the curve is closed, denoises if asked, and lowers a degree that too few points cannot
/// carry. The deviation and `between` are always set; with a goal and denoising, the deviation is
/// from the denoised points. A curve that swings or crosses itself is mended, unless the goal is
/// interpolation or a number of poles.
Fit fit_curve(const Samples& samples, const FitOptions& options, const Progress& progress = {});

}  // namespace splinecast
