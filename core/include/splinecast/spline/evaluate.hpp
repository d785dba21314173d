#pragma once

#include <array>
#include <vector>

#include <splinecast/spline/spline.hpp>

namespace splinecast {

/// The point at a parameter. Outside the domain, periodic axes wrap and others clamp.
Point evaluate(const Spline& spline, const Parameter& at);

/// A partial derivative of any order, such as {1, 0} for d/du. At a knot it is that from above.
Point derivative(const Spline& spline, const Parameter& at, const std::array<int, 3>& orders);

/// A curve's or a surface's point with its derivatives up to the second. Those in v are zero on a
/// curve.
struct Jet {
  Point point, du, dv, duu, duv, dvv;
};
Jet jet(const Spline& spline, const Parameter& at);

/// The points at every combination of `parameters` (one list an axis), last axis fastest.
std::vector<Point> evaluate_grid(const Spline& spline,
                                 const std::vector<std::vector<double>>& parameters);

}  // namespace splinecast
