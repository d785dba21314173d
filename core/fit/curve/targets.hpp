#pragma once

#include <cstddef>
#include <vector>

#include <splinecast/spline/spline.hpp>

#include "fit/curve/pieces.hpp"

namespace splinecast::curve {

/// A point that a curve is drawn to: a sample, or a midpoint between two samples.
struct Target {
  Point point;
  /// The parameter that the rule gave it, and the corrected one.
  double initial = 0, at = 0;
  /// How much farther than a sample a midpoint may lie from the curve.
  double slack = 0;
  double weight = 1;
  /// From the point to the curve at `at`.
  Point offset{};

  /// The distance, on the scale on which a sample may lie `tolerance` away.
  double error(double tolerance) const {
    return slack > 0 ? norm(offset) * tolerance / (tolerance + slack) : norm(offset);
  }
};

/// The line's points at their sites, and if `midpoints` a midpoint in each step, where a smooth
/// curve through the neighbouring points would pass.
std::vector<Target> make_targets(const Polyline& line, const Sites& sites, const Scatter& scatter,
                                 bool midpoints);

/// The parameters at which the curve, between the feet of two neighbouring targets, nearly stops or
/// is well off the way from one to the other. Only gaps that are wide for their span, or were
/// widened, can be.
std::vector<double> find_detours(const Spline& curve, const std::vector<Target>& targets);

}  // namespace splinecast::curve
