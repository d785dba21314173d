#pragma once

#include <splinecast/fit/options.hpp>
#include <splinecast/fit/result.hpp>
#include <splinecast/progress.hpp>
#include <splinecast/spline/samples.hpp>

namespace splinecast {

/// Fits one open surface to scattered points in any orientation, with any goal, by faired least
/// squares. It reads the goal, the degree and the denoising from `options`. The deviation is always
/// set; with denoising and a goal it is that from the denoised points.
///
/// Throws DataError if the points are not one patch.
Fit fit_cloud(const Samples& samples, const FitOptions& options, const Progress& progress = {});

}  // namespace splinecast
