#pragma once

#include <splinecast/spline/spline.hpp>

namespace splinecast {

/// The same shape with the same parameters, for programs that cannot hold a knot vector. An axis
/// whose knots are evenly spaced (periodic, clamped or neither) stays as it is. Any other is
/// clamped and cut into Bézier spans, whose shape does not depend on their lengths.
Spline with_even_knots(const Spline& spline);

}  // namespace splinecast
