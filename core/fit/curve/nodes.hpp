#pragma once

#include <cstddef>
#include <vector>

#include <splinecast/spline/spline.hpp>

#include "fit/curve/pieces.hpp"

namespace splinecast::curve {

/// A point that a curve is drawn to: a sample, or a guard between two samples.
struct Node {
  Point point;
  /// The parameter that the rule gave it, and the corrected one.
  double home = 0, at = 0;
  /// How much farther than a sample a guard may lie from the curve.
  double slack = 0;
  double weight = 1;
  /// From the point to the curve at `at`.
  Point offset{};

  /// The distance, on the scale on which a sample may lie `tolerance` away.
  double error(double tolerance) const {
    return slack > 0 ? norm(offset) * tolerance / (tolerance + slack) : norm(offset);
  }
};

/// The line's points at their sites, and if `guarded` a guard in each step, where a smooth curve
/// through the neighbouring points would pass.
std::vector<Node> make_nodes(const Polyline& line, const Sites& sites, const Scatter& scatter,
                             bool guarded);

/// Every `stride`th node, and the last.
std::vector<Node> thin(const std::vector<Node>& nodes, std::size_t stride);

/// The parameters at which the curve, between the feet of two neighbouring nodes, nearly stops or
/// is well off the way from one to the other. Only gaps that are wide for their span, or were
/// widened, can be.
std::vector<double> find_strays(const Spline& curve, const std::vector<Node>& nodes);

}  // namespace splinecast::curve
