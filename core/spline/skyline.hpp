#pragma once

#include <cstddef>
#include <vector>

namespace splinecast {

/// The lower triangle of a symmetric matrix, each row from its first entry that is not zero.
/// Cholesky's factor fits in the same place.
class Skyline {
 public:
  /// Zeros. Row i starts in column `first[i]`.
  explicit Skyline(std::vector<std::size_t> first);

  std::size_t size() const { return first_.size(); }
  std::size_t first(std::size_t i) const { return first_[i]; }
  /// Indexed by the column.
  double* row(std::size_t i) { return &values_[origin_[i]]; }
  const double* row(std::size_t i) const { return &values_[origin_[i]]; }

  /// Replaces the matrix by L in L Lᵀ, with the diagonal inverted. A pivot keeps at least `least`
  /// of its entry. False if one is not positive.
  bool factor(double least = 0);

 private:
  std::vector<std::size_t> first_, origin_;
  std::vector<double> values_;
};

}  // namespace splinecast
