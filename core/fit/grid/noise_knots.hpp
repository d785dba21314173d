#pragma once

#include <splinecast/progress.hpp>

#include "fit/search/knot_spacing.hpp"
#include "fit/solve/grid_basis.hpp"

// The knots of axis `a` of a noisy grid. Sums of squares are over all its cells and channels.
namespace splinecast::engine {

/// The fewest even spans whose fit along that axis leaves a sum of squares within `budget`.
Axis axis_within(const Array& data, const KnotSpace& space, std::size_t a, double budget,
                 const Progress& progress);

/// The knots that make the sum of squares, plus `price` a knot, about least, when the other axes
/// are those of `basis`. The search starts from `spans` even spans. A `thorough` one moves knots.
Axis axis_at_price(const Array& data, const GridBasis& basis, KnotSpace space, std::size_t a,
                   std::size_t spans, double price, bool thorough, const Progress& progress);

}  // namespace splinecast::engine
