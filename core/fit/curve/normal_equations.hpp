#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

namespace splinecast::curve {

/// A least-squares problem whose rows each touch `width` neighbouring unknowns, counted modulo
/// their number. It is built once and solved under several dampings, as Levenberg-Marquardt needs.
class NormalEquations {
 public:
  NormalEquations(std::size_t unknowns, std::size_t width);

  /// Adds weight (row · x[first...] + residual)² to the sum; `first` is below `unknowns`.
  void add(std::size_t first, const double* row, double residual, double weight);

  /// Half the sum's derivative by an unknown at x = 0, and half its second derivative.
  double slope(std::size_t unknown) const;
  double stiffness(std::size_t unknown) const;

  /// The x with the least sum + Σ damping[i] x[i]², by Cholesky's method in time linear in the
  /// unknowns. Empty if rounding leaves the matrix indefinite.
  std::optional<std::vector<double>> solve(std::span<const double> damping) const;

 private:
  std::size_t unknowns_, width_;
  /// Not yet wrapped. `band_[i * width_ + k]` is the entry in row i and column i + k.
  std::vector<double> band_, gradient_;
};

}  // namespace splinecast::curve
