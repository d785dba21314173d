#pragma once

#include <cstddef>
#include <functional>

#include "fit/grid/profile.hpp"
#include "fit/search/knot_spacing.hpp"

// Knots for noisy data. Each search calls `pulse` often, which may throw to stop it.
namespace splinecast::engine {

/// The axis of the fewest even spans whose fit leaves a sum of squares within `budget`.
Axis axis_within(const Profile& profile, const KnotSpacing& spacing, double budget,
                 const std::function<void()>& pulse);

/// The axis that makes the sum of squares, plus `price` a knot, as small as can be found. The
/// search starts from about `spans` even spans, and only takes knots away or moves them.
Axis axis_at_price(Profile profile, const KnotSpacing& spacing, std::size_t spans, double price,
                   const std::function<void()>& pulse);

}  // namespace splinecast::engine
