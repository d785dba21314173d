#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <splinecast/spline/array.hpp>
#include <splinecast/spline/stencil.hpp>

namespace splinecast {

/// One term of a sparse matrix. Terms at the same place add up.
struct Entry {
  std::size_t row = 0, column = 0;
  double value = 0;
};

/// The terms of a stencil A.
std::vector<Entry> entries(const Stencil& matrix);

/// The terms of Aᵀ W A, with one weight a row of A (none: all 1).
std::vector<Entry> normal_entries(const Stencil& matrix, std::span<const double> weights = {});

/// The pivoted LU factors of a banded or cyclic banded matrix, in time linear in its size.
/// Solving is safe from several threads.
class BandedSolver {
 public:
  /// Throws DataError if the matrix is singular.
  BandedSolver(std::size_t size, std::span<const Entry> terms);

  /// Replaces each line, a right-hand side, by its solution.
  void solve(Lines lines) const;
  void solve(Array& array, std::size_t axis) const;

 private:
  std::size_t below_ = 0, above_ = 0;
  std::vector<std::size_t> order_, pivots_, reach_;
  std::vector<double> lower_, upper_;
};

}  // namespace splinecast
