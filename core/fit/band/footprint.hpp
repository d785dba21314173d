#pragma once

#include <span>
#include <vector>

#include <splinecast/progress.hpp>
#include <splinecast/spline/spline.hpp>

namespace splinecast {

/// Whether a spline is a polynomial surface with one height over each point of a parallelogram in
/// x and y. Its map from (u, v) to (x, y) may be any that does not fold, or turn down into a wall.
bool is_height_field(const Spline& spline);

/// The parameters at which a height field lies straight above or below each point.
std::vector<Parameter> vertical_feet(const Spline& field, std::span<const Point> points,
                                     const Progress& progress);

}  // namespace splinecast
