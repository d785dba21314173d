#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include <splinecast/progress.hpp>
#include <splinecast/spline/side.hpp>

namespace splinecast {

/// A spline whose poles are to move along fixed directions until it clears a band.
struct OffsetSetup {
  /// The band, as a curve or a surface with the offset's knots and weights.
  Spline band;
  /// Where the poles start: those of `band`, or beyond them at an open end.
  std::vector<Point> starts;
  /// A pole's move for each unit of its height.
  std::vector<Point> directions;
  /// The first guess, a pole.
  std::vector<double> heights;
  /// Poles with the same owner keep the same height.
  std::vector<std::size_t> owners;
  /// The normal of a curve's plane.
  Point plane;
  /// 1 if the band lies behind du × dv (on a curve, du × plane), else -1.
  double side = 1;
};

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

struct Offset {
  Spline spline;
  /// The band is wider than a bend somewhere, and the offset crosses itself there.
  bool folded = false;
  bool verified = false;
};

/// Raises the heights until the intervals at several parameters a span all lie behind the offset,
/// by a margin that covers its sag between them.
Offset enclosing_offset(OffsetSetup setup, bool stop_at_fold, const Progress& progress);

}  // namespace splinecast
