#pragma once

#include <cstddef>
#include <vector>

#include <splinecast/progress.hpp>
#include <splinecast/spline/spline.hpp>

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
