#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <splinecast/spline/spline.hpp>

// Cuts are parameters along one axis, both ends of its domain included.
namespace splinecast {

/// At the knots where the spline may jump.
std::vector<double> jump_cuts(const Axis& axis);

/// There, and where the tangent turns by more than 0.002 radians or vanishes.
std::vector<double> corner_cuts(const Spline& spline, std::size_t axis);

/// `cuts` and as few more, evenly spread, as leave at most `most` poles to a piece.
std::vector<double> limit_cuts(const Axis& axis, std::span<const double> cuts, std::size_t most);

/// Adds cuts to each axis until no curve, patch or side of a volume has more than `max_poles`.
/// Throws OptionError if even one span has more.
void limit_poles(const Spline& spline, std::size_t max_poles, std::span<std::vector<double>> cuts);

/// The exact, clamped pieces between neighbouring cuts.
std::vector<Spline> cut_along(const Spline& spline, std::size_t axis, std::span<const double> cuts);

/// Whether the spline is the same at both ends of an axis.
bool meets_itself(const Spline& spline, std::size_t axis, double tolerance);

}  // namespace splinecast
