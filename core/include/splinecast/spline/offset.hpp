#pragma once

#include <optional>

#include <splinecast/progress.hpp>
#include <splinecast/spline/trim.hpp>

namespace splinecast {

/// Two clamped surfaces with the same axes and weights.
struct OffsetSurface {
  /// The given surface, perhaps with more knots.
  Spline front;
  Spline back;
  /// The largest error of their distance, as a share of it.
  double error = 0;
};

/// The surface moved by `distance` along du × dv, mitred at creases. Empty if it would fold over
/// within the face, as it does past a centre of curvature. Borders that meet, or are one point, to
/// within `tolerance` stay so.
std::optional<OffsetSurface> offset_surface(const Spline& surface, double distance,
                                            const TrimTest& face, double tolerance,
                                            const Progress& progress = {});

/// The surface translated by `distance` along its face's mean normal. Empty unless the face is a
/// height field in that direction.
std::optional<OffsetSurface> translate_along_mean_normal(const Spline& surface, double distance,
                                                         const TrimTest& face);

}  // namespace splinecast
