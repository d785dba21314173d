#pragma once

#include <functional>
#include <optional>

#include "fit/search/surface_goals.hpp"

namespace splinecast::cloud {

/// Sets a fit's `between`, and tells whether it keeps to the points' shape.
using ShapeCheck = std::function<bool(Fit&, bool strict)>;

/// The smallest net that meets a tolerance has no poles to spare for fairness. Where it swings, or
/// the points are sparse, it gains poles (and tension, while it swings) until its bending has
/// fallen to about the thin plate's own. Empty if no calm surface is found.
std::optional<Fit> calmed(const engine::Patch& patch, Fit fit, double tolerance,
                          const ShapeCheck& is_calm);

}  // namespace splinecast::cloud
