#include "fit/curve/normal_equations.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "spline/skyline.hpp"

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
  // Rows that wrap are full.
  const std::size_t n = unknowns_;
  bool wraps = false;
  for (std::size_t i = n; i < gradient_.size(); ++i) wraps = wraps || band_[i * width_] != 0;
  std::vector<std::size_t> starts(n);
  for (std::size_t i = width_; i < n; ++i) starts[i] = wraps && i + width_ > n ? 0 : i + 1 - width_;
  Skyline lower(std::move(starts));
  const auto wrap = [n](std::size_t i) { return i < n ? i : i % n; };
  for (std::size_t i = 0; i < gradient_.size(); ++i) {
    for (std::size_t k = 0; k < width_; ++k) {
      const double value = band_[i * width_ + k];
      if (value == 0) continue;
      const std::size_t a = wrap(i), b = wrap(i + k);
      lower.row(std::max(a, b))[std::min(a, b)] += a == b && k > 0 ? 2 * value : value;
    }
  }

  for (std::size_t i = 0; i < n; ++i) lower.row(i)[i] += damping[i];
  if (!lower.factor()) return std::nullopt;
  std::vector<double> x(n);
  for (std::size_t i = 0; i < n; ++i) {
    const double* row = lower.row(i);
    const std::size_t first = lower.first(i);
    x[i] = (-slope(i) - std::transform_reduce(row + first, row + i, &x[first], 0.0)) * row[i];
  }
  for (std::size_t i = n; i-- > 0;) {
    const double* row = lower.row(i);
    x[i] *= row[i];
    for (std::size_t j = lower.first(i); j < i; ++j) x[j] -= row[j] * x[i];
  }
  return x;
}

}  // namespace splinecast::curve
