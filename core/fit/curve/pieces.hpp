#pragma once

#include <string>
#include <vector>

#include <splinecast/fit/options.hpp>
#include <splinecast/spline/spline.hpp>

#include "fit/curve/polyline.hpp"

namespace splinecast::curve {

/// A run of points without a corner. Neighbouring pieces share their corner point.
struct Piece {
  Polyline line;
  /// Whether the fit must pass through the first and the last point.
  bool pin_start = false, pin_end = false;
  Sites sites{};
  /// How many times closer than the tolerance the curve must come to each point. Empty for 1.
  std::vector<double> strictness{};
};

/// Merges repeated points and decides whether they close. Throws DataError if too few are left.
Polyline make_polyline(const std::vector<Point>& points, const FitOptions& options,
                       std::vector<std::string>& notes);

/// The line cut at its corners. A closed one then starts and ends at its first corner.
std::vector<Piece> cut_at_corners(const Polyline& line, const std::vector<std::ptrdiff_t>& corners);

/// One curve over [0, 1] from clamped curves of one degree that follow each other, with end weights
/// of 1 if they are rational. Its speed does not jump where they meet.
Spline join(const std::vector<Spline>& curves);

}  // namespace splinecast::curve
