#pragma once

#include "fit/curve/free_curve.hpp"

// Where a curve should gain or lose single knots.

namespace splinecast::curve {

/// A knot each for up to `count` of the spans with the largest `errors`.
std::vector<double> worst_splits(const FreeCurve& curve, const std::vector<double>& errors,
                                 std::size_t count);

/// The curve's axis without up to `count` of the knots whose removal should move it least, after
/// the `skip` idlest of all are passed over.
Axis without_idlest(const FreeCurve& curve, std::size_t count, std::size_t skip = 0);

}  // namespace splinecast::curve
