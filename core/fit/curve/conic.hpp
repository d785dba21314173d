#pragma once

#include <optional>

#include "fit/curve/pieces.hpp"

namespace splinecast::curve {

/// The conic that fits a piece's points best, from the first point to the last, as the fewest
/// rational arcs of `degree` that have fair weights. Knots are added up to `poles` distinct poles.
/// How well it fits is for the caller to measure.
std::optional<Spline> fit_conic(const Piece& piece, int degree, std::size_t poles = 0);

}  // namespace splinecast::curve
