#include "fit/curve/normal_equations.hpp"

#include <splinecast/error.hpp>

#include "fit/solve/sparse_solver.hpp"

namespace splinecast::curve {
namespace {

/// L D Lᵀ within the band's own storage, which has `width` spare rows, as `x` has spare entries. A
/// curve's search solves thousands of these, and Eigen's sparse form takes several times as long.
/// False if a pivot is lost.
bool solve_in_band(std::vector<double> band, std::size_t width, std::size_t size,
                   std::vector<double>& x) {
  for (std::size_t i = 0; i < size; ++i) {
    const double* row = &band[i * width];
    if (!(row[0] > 0)) return false;
    for (std::size_t k = 1; k < width; ++k) {
      const double share = row[k] / row[0];
      for (std::size_t j = k; j < width; ++j) band[(i + k) * width + j - k] -= share * row[j];
      x[i + k] -= share * x[i];
    }
  }
  for (std::size_t i = size; i-- > 0;) {
    for (std::size_t k = 1; k < width; ++k) x[i] -= band[i * width + k] * x[i + k];
    x[i] /= band[i * width];
  }
  return true;
}

}  // namespace

NormalEquations::NormalEquations(std::size_t unknowns, std::size_t width)
    : unknowns_(unknowns),
      width_(width),
      band_((unknowns + width) * width),
      gradient_(unknowns + width) {}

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
  std::size_t used = gradient_.size();
  while (used > unknowns_ && band_[(used - 1) * width_] == 0) --used;
  if (used == unknowns_) {
    std::vector<double> band = band_, x(gradient_.size());
    for (std::size_t i = 0; i < unknowns_; ++i) {
      band[i * width_] += damping[i];
      x[i] = -gradient_[i];
    }
    if (solve_in_band(std::move(band), width_, unknowns_, x)) {
      x.resize(unknowns_);
      return x;
    }
  }
  engine::NetMatrix matrix(std::vector<engine::NetMatrix::Side>{{used, unknowns_, width_}});
  std::copy_n(band_.begin(), used * width_, matrix.terms.values.begin());
  Array x({unknowns_}, 1);
  for (std::size_t i = 0; i < unknowns_; ++i) {
    matrix.terms.values[i * width_] += damping[i];
    x.values[i] = -slope(i);
  }
  try {
    engine::SparseSolver({&matrix, 1}, {}, engine::SparseSolver::Method::direct).solve(x);
  } catch (const DataError&) {
    return std::nullopt;
  }
  return std::move(x.values);
}

}  // namespace splinecast::curve
