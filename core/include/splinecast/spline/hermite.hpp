#pragma once

#include <functional>
#include <span>
#include <vector>

#include <splinecast/spline/spline.hpp>

namespace splinecast {

/// A point of a path, and the derivative there.
struct PathPoint {
  Point point, velocity;
};

/// Piecewise cubic Hermite curves on common knots that stay within `tolerance` of some paths, at
/// the same parameters. `paths(t)` gives a point of each, and may have kinks at `ends` only.
std::vector<Spline> approximate_paths(const std::function<std::vector<PathPoint>(double)>& paths,
                                      std::span<const double> ends, double tolerance);

}  // namespace splinecast
