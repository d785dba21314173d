#pragma once

#include <cstddef>
#include <vector>

#include "fit/curve/draft.hpp"

// Where a draft should gain or lose knots.
namespace splinecast::curve {

/// Where to split each span: at its middle node, but not near its ends.
std::vector<double> split_points(const Draft& draft);

/// The draft's axis without its `count` idlest knots, no two of them within two spans, after the
/// `skip` idlest of all are passed over.
Axis without_idlest(const Draft& draft, std::size_t count, std::size_t skip = 0);

}  // namespace splinecast::curve
