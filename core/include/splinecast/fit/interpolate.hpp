#pragma once

#include <vector>

#include <splinecast/fit/result.hpp>
#include <splinecast/fit/sites.hpp>
#include <splinecast/progress.hpp>

namespace splinecast {

/// The `interpolate` goal on a curve, grid or volume without holes. The spline meets each sample at
/// its site. Evenly spaced axes that are closed, mirrored or cut from a period are inverse
/// filtered; the others take a banded solve. An even degree has its knots halfway between the
/// sites. A degree that too few samples cannot carry is lowered, with a note.
Fit fit_interpolate(const Samples& samples, const std::vector<Sites>& sites,
                    const FitOptions& options, const Progress& progress = {});

}  // namespace splinecast
