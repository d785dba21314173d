#pragma once

#include <optional>
#include <vector>

#include <splinecast/filter/cardinal.hpp>
#include <splinecast/spline/banded.hpp>

namespace splinecast {

/// Least squares on even knots and evenly spaced samples, as a filter (Unser, Aldroubi and Eden,
/// "B-Spline Signal Processing"): correlate the samples with the basis function, keep one sum a
/// pole, and apply the inverse filter of the B-spline of degree 2 p + 1, which is that function's
/// autocorrelation. This class is the last step.
class ReductionFilter {
 public:
  /// Whether the samples are dense enough, and the degree low enough, for the filter.
  static bool suits(const Axis& axis, std::size_t samples);

  /// `normal` holds the terms of the normal equations that the filter is to solve.
  ReductionFilter(const Axis& axis, std::size_t samples, const std::vector<Entry>& normal);

  /// Replaces the sums along `axis` by the poles.
  void solve(Array& sums, std::size_t axis) const;

 private:
  /// The filter, with its errors at the border taken out.
  Array filtered(Array sums, std::size_t axis) const;

  AxisFilter filter_;
  double samples_per_span_;
  Stencil normal_;
  /// The poles whose equations feel a clamped end, and the filter's response to a unit sum at each.
  std::vector<std::size_t> border_;
  Stencil responses_;
  std::optional<BandedSolver> capacitance_;
};

}  // namespace splinecast
