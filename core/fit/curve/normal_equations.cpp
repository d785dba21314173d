#include "fit/curve/normal_equations.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace splinecast::curve {

NormalEquations::NormalEquations(std::size_t unknowns, std::size_t width)
    : unknowns_(unknowns),
      width_(width),
      band_((unknowns + width) * width, 0.0),
      gradient_(unknowns + width, 0.0) {}

void NormalEquations::add(std::size_t first, const double* row, double residual, double weight) {
  const std::size_t width = width_;
  for (std::size_t i = 0; i < width; ++i) {
    if (row[i] == 0) continue;
    const double factor = weight * row[i];
    double* __restrict target = &band_[(first + i) * width];
    for (std::size_t k = i; k < width; ++k) target[k - i] += factor * row[k];
    gradient_[first + i] += factor * residual;
  }
}

double NormalEquations::slope(std::size_t unknown) const {
  double sum = 0;
  for (std::size_t i = unknown; i < gradient_.size(); i += unknowns_) sum += gradient_[i];
  return sum;
}

double NormalEquations::stiffness(std::size_t unknown) const {
  double sum = 0;
  for (std::size_t i = unknown; i < gradient_.size(); i += unknowns_) sum += band_[i * width_];
  return sum;
}

std::optional<std::vector<double>> NormalEquations::solve(std::span<const double> damping) const {
  // The lower triangle, each row from its first entry on. Rows that wrap are full.
  const std::size_t n = unknowns_;
  bool wraps = false;
  for (std::size_t i = n; i < gradient_.size(); ++i) wraps = wraps || band_[i * width_] != 0;
  std::vector<std::size_t> first(n), origin(n);
  std::size_t stored = 0;
  for (std::size_t i = 0; i < n; ++i) {
    first[i] = i < width_ || (wraps && i + width_ > n) ? 0 : i + 1 - width_;
    origin[i] = stored - first[i];
    stored += i + 1 - first[i];
  }
  std::vector<double> lower(stored, 0.0), x(n);
  const auto wrap = [n](std::size_t i) { return i < n ? i : i % n; };
  for (std::size_t i = 0; i < gradient_.size(); ++i) {
    for (std::size_t k = 0; k < width_; ++k) {
      const double value = band_[i * width_ + k];
      if (value == 0) continue;
      const std::size_t a = wrap(i), b = wrap(i + k);
      lower[origin[std::max(a, b)] + std::min(a, b)] += a == b && k > 0 ? 2 * value : value;
    }
  }

  // The diagonal is stored inverted.
  for (std::size_t i = 0; i < n; ++i) {
    double* row = &lower[origin[i]];
    row[i] += damping[i];
    for (std::size_t j = first[i]; j <= i; ++j) {
      const double* other = &lower[origin[j]];
      const std::size_t from = std::max(first[i], first[j]);
      const double rest = row[j] - std::transform_reduce(row + from, row + j, other + from, 0.0);
      if (j == i && !(rest > 0)) return std::nullopt;
      // The fill of a full row fades into subnormal numbers, which are slow.
      row[j] = j == i ? 1 / std::sqrt(rest) : (std::abs(rest) < 1e-140 ? 0 : rest * other[j]);
    }
    x[i] = (-slope(i) - std::transform_reduce(row + first[i], row + i, &x[first[i]], 0.0)) * row[i];
  }
  for (std::size_t i = n; i-- > 0;) {
    const double* row = &lower[origin[i]];
    x[i] *= row[i];
    for (std::size_t j = first[i]; j < i; ++j) x[j] -= row[j] * x[i];
  }
  return x;
}

}  // namespace splinecast::curve
