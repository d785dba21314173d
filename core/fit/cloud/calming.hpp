#pragma once

#include <functional>
#include <optional>

#include "fit/search/surface_goals.hpp"

namespace splinecast::cloud {

/// Sets a fit's `between`, and tells whether it keeps to the points' shape.
using ShapeCheck = std::function<bool(Fit&, bool strict)>;

/// Beyond so many poles, fairness is not worth more, but a calm shape is still worth a few.
inline constexpr double kFairPoles = 3000;

/// Among so few points, strong tension makes tents, and guide points mend a swing instead.
inline constexpr std::size_t kSpotHeights = 400;

/// Whether a fit has so few points a pole that fairness decides much of its shape.
bool is_sparse(const engine::Patch& patch, const Fit& fit);

/// The smallest net that meets a tolerance has no poles to spare for fairness. Where it swings, or
/// the points are sparse, it gains poles (and tension, while it swings) until its bending has
/// fallen to about the thin plate's own. Empty if no calm surface is found.
std::optional<Fit> calmed(const engine::Patch& patch, Fit fit, double tolerance,
                          const ShapeCheck& is_calm);

}  // namespace splinecast::cloud
