#pragma once

#include <optional>

#include <splinecast/spline/side.hpp>

#include "fit/band/offset.hpp"

namespace splinecast {

/// The unit normal of a plane that holds a curve and, if it has boxes, its band.
std::optional<Point> band_plane(const Spline& curve);

/// The same band on spans that turn little, with radii that change more slowly than the centre
/// moves: then every interval touches the boundary, and an offset can follow it.
Spline refine_for_offset(Spline band);

/// The `smoothing` that moves all poles along the coordinate axis that the shape faces most.
inline constexpr int kStraightOffset = -1;

/// The set-up for the upper (`side` 1) or the lower (-1) boundary of a surface or a plane curve.
/// With `lengthen`, open ends move out to cover the intervals there.
/// `smoothing` passes of averaging keep the directions from converging in small bends.
OffsetSetup side_setup(const Spline& band, const PositiveSide& positive, double side, bool lengthen,
                       int smoothing);

/// The set-up for a round tube about a curve with balls.
OffsetSetup tube_setup(const Spline& curve);

}  // namespace splinecast
