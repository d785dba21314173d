#include <splinecast/spline/banded.hpp>

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include <splinecast/error.hpp>

#include "spline/rows_simd.hpp"

namespace splinecast {
namespace {

/// The place of an index in the order 0, n-1, 1, n-2, ..., which turns a cyclic band into a plain
/// one of twice the width.
std::size_t folded_place(std::size_t index, std::size_t size) {
  return 2 * index < size ? 2 * index : 2 * (size - 1 - index) + 1;
}

struct BandWidths {
  std::size_t below = 0, above = 0;

  void add(std::size_t row, std::size_t column) {
    if (row > column) below = std::max(below, row - column);
    if (column > row) above = std::max(above, column - row);
  }
};

}  // namespace

std::vector<Entry> entries(const Stencil& matrix) {
  std::vector<Entry> terms;
  terms.reserve(matrix.weights.size());
  for (std::size_t i = 0; i < matrix.rows(); ++i) {
    for (std::size_t k = 0; k < matrix.width; ++k) {
      terms.push_back({i, (matrix.first[i] + k) % matrix.columns, matrix.row(i)[k]});
    }
  }
  return terms;
}

std::vector<Entry> normal_entries(const Stencil& matrix, std::span<const double> weights) {
  const std::size_t width = matrix.width, size = matrix.columns;
  // sums[j * width + d] pairs column j with the column d further on.
  std::vector<double> sums(size * width);
  for (std::size_t i = 0; i < matrix.rows(); ++i) {
    const double* row = matrix.row(i);
    for (std::size_t k = 0; k < width; ++k) {
      const std::size_t j = matrix.first[i] + k;
      double* sum = &sums[(j < size ? j : j % size) * width];
      const double scaled = weights.empty() ? row[k] : weights[i] * row[k];
      for (std::size_t d = 0; k + d < width; ++d) sum[d] += scaled * row[k + d];
    }
  }
  std::vector<Entry> terms;
  terms.reserve(2 * sums.size());
  for (std::size_t j = 0; j < size; ++j) {
    for (std::size_t d = 0; d < width; ++d) {
      const double value = sums[j * width + d];
      if (value == 0) continue;
      const std::size_t other = j + d < size ? j + d : (j + d) % size;
      terms.push_back({j, other, value});
      if (d > 0) terms.push_back({other, j, value});
    }
  }
  return terms;
}

BandedSolver::BandedSolver(std::size_t size, std::span<const Entry> terms)
    : pivots_(size), reach_(size) {
  BandWidths plain, folded;
  for (const Entry& term : terms) {
    if (term.value == 0) continue;
    plain.add(term.row, term.column);
    folded.add(folded_place(term.row, size), folded_place(term.column, size));
  }
  if (folded.below + folded.above < plain.below + plain.above) {
    plain = folded;
    order_.resize(size);
    for (std::size_t i = 0; i < size; ++i) order_[i] = folded_place(i, size);
  }
  below_ = plain.below;
  above_ = plain.below + plain.above;  // Row exchanges widen the upper band.

  const std::size_t stride = below_ + above_ + 1;
  std::vector<double> band(size * stride), scale(size);
  const auto at = [&](std::size_t i, std::size_t j) -> double& {
    return band[i * stride + below_ + j - i];
  };
  for (const Entry& term : terms) {
    if (term.value == 0) continue;
    const std::size_t i = order_.empty() ? term.row : order_[term.row];
    const std::size_t j = order_.empty() ? term.column : order_[term.column];
    at(i, j) += term.value;
    scale[i] = std::max(scale[i], std::abs(term.value));
    reach_[i] = std::max(reach_[i], j);
  }

  lower_.resize(size * below_ + 1);
  upper_.resize(size * (above_ + 1) + 1);
  for (std::size_t j = 0; j < size; ++j) {
    // Rows are exchanged only for a much better pivot, so most systems keep their narrow band.
    const std::size_t last = std::min(size - 1, j + below_);
    const auto merit = [&](std::size_t i) {
      return scale[i] > 0 ? std::abs(at(i, j)) / scale[i] : 0;
    };
    std::size_t pivot = j;
    double best = 8 * merit(j);
    for (std::size_t i = j + 1; i <= last; ++i) {
      if (merit(i) > best) best = merit(pivot = i);
    }
    if (!(merit(pivot) > 1e-30)) {
      throw DataError("the equations do not determine unknown " + std::to_string(j + 1) + " of " +
                      std::to_string(size));
    }
    pivots_[j] = pivot;
    if (pivot != j) {
      const std::size_t end = std::max(reach_[j], reach_[pivot]);
      for (std::size_t k = j; k <= end; ++k) std::swap(at(j, k), at(pivot, k));
      std::swap(reach_[j], reach_[pivot]);
      std::swap(scale[j], scale[pivot]);
    }
    const double inverse = 1 / at(j, j);
    for (std::size_t i = j + 1; i <= last; ++i) {
      // The fill of a cyclic system decays geometrically: cut it off before it turns subnormal.
      if (merit(i) < 1e-100) continue;
      const double factor = -at(i, j) * inverse;
      lower_[j * below_ + i - j - 1] = factor;
      for (std::size_t k = j + 1; k <= reach_[j]; ++k) at(i, k) += factor * at(j, k);
      reach_[i] = std::max(reach_[i], reach_[j]);
    }
    double* upper = &upper_[j * (above_ + 1)];
    upper[0] = inverse;
    for (std::size_t k = j + 1; k <= reach_[j]; ++k) upper[k - j] = -at(j, k) * inverse;
  }
}

void BandedSolver::solve(Lines lines) const {
  const std::size_t size = pivots_.size(), width = lines.width;
  std::vector<double> scratch(order_.size() * width);
  const Lines work = order_.empty() ? lines : Lines{scratch.data(), size, width, width};
  for (std::size_t i = 0; i < order_.size(); ++i) {
    std::copy_n(lines.row(i), width, work.row(order_[i]));
  }
  for (std::size_t j = 0; j + 1 < size; ++j) {
    if (pivots_[j] != j) std::swap_ranges(work.row(j), work.row(j) + width, work.row(pivots_[j]));
    detail::scatter_row(work.row(j), &lower_[j * below_],
                        {work.row(j + 1), std::min(below_, size - 1 - j), width, work.stride});
  }
  for (std::size_t j = size; j-- > 0;) {
    const double* upper = &upper_[j * (above_ + 1)];
    detail::gather_rows({work.row(std::min(j + 1, size - 1)), reach_[j] - j, width, work.stride},
                        upper + 1, 1, upper[0], work.row(j));
  }
  for (std::size_t i = 0; i < order_.size(); ++i) {
    std::copy_n(work.row(order_[i]), width, lines.row(i));
  }
}

void BandedSolver::solve(Array& array, std::size_t axis) const {
  along(array, axis, [this](Lines lines) { solve(lines); });
}

}  // namespace splinecast
