#include "fit/solve/least_squares.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "spline/rows_simd.hpp"
#include "spline/statistics.hpp"

namespace splinecast::engine {

Array Basis::zero_net(std::size_t channels) const {
  std::vector<std::size_t> shape;
  for (const Axis& axis : axes()) shape.push_back(axis.free_size());
  return {shape, channels};
}

LeastSquares::LeastSquares(const Basis& basis, Problem problem)
    : basis_(basis), weights_(std::move(problem.weights)) {
  // The solve along each axis is the answer for a whole grid, and a good guess for one with holes.
  const bool plain = basis.separable() && !problem.fairness && problem.map.empty();
  const bool iterate = problem.method == SparseSolver::Method::quickest &&
                       !SparseSolver::is_small(NetMatrix::sides_of(basis.axes()));
  if (plain && (weights_.values.empty() || iterate)) return;
  NetMatrix matrix = basis.gram(weights_);
  if (problem.fairness) {
    add_scaled(matrix.terms, 1, problem.fairness->terms);
    fairness_ = product_with(*problem.fairness);
    problem.fairness.reset();
  }
  solver_.emplace(std::span(&matrix, 1), problem.map, problem.method);
}

Array LeastSquares::solve(const Array& values, Array start) const {
  // Enough from a start that a coarser net gave. What is left lies where there are no points.
  constexpr int kSteps = 16;
  const std::size_t channels = values.channels;
  if (start.values.empty()) start = basis_.zero_net(channels);
  const auto misses = [&](std::size_t first, std::size_t count, double* fitted) {
    const double* data = values.cell(first);
    for (std::size_t k = 0; k < count * channels; ++k) fitted[k] = data[k] - fitted[k];
    return weigh(first, count, channels, fitted);
  };
  Array sums;
  basis_.sweep(start, misses, &sums);
  move(start, std::move(sums), kSteps);
  return start;
}

void LeastSquares::move(Array& net, Array sums, int steps, const Array& origin) const {
  if (fairness_) {
    Array faired = net;
    if (!origin.values.empty()) add_scaled(faired, -1, origin);
    add_scaled(sums, -1, fairness_(faired));
  }
  const auto guess = [&](Array& rest) -> const Array& {
    solver_ ? solver_->solve(rest) : basis_.solve_separably(rest);
    return rest;
  };
  if (solver_ ? solver_->complete() : weights_.values.empty())
    return add_scaled(net, 1, guess(sums));
  // Preconditioned conjugate gradients. Eigen's cannot take a product that is never stored.
  constexpr double kEnough = 1e-8;
  const auto weighed = [&](std::size_t first, std::size_t count, double* values) {
    return weigh(first, count, net.channels, values);
  };
  // `image` first holds the next direction: a fresh array a step costs more than the step's sums.
  Array direction(net.shape, net.channels), image;
  for (double first = 0, last = 1; steps-- > 0;) {
    const double size = inner_product(guess(image = sums).values, sums.values);
    if (!(size > kEnough * (first = std::max(first, size)))) break;
    add_scaled(image, size / std::exchange(last, size), direction);
    std::swap(direction, image);
    solver_ ? void(image = solver_->product(direction))
            : void(basis_.sweep(direction, weighed, &image));
    const double length = size / inner_product(direction.values, image.values);
    if (!(length > 0 && std::isfinite(length))) break;
    add_scaled(net, length, direction);
    add_scaled(sums, -length, image);
  }
}

double LeastSquares::weigh(std::size_t first, std::size_t count, std::size_t channels,
                           double* values) const {
  for (std::size_t c = 0; c < channels && !weights_.values.empty(); ++c) {
    for (std::size_t i = 0; i < count; ++i) values[i * channels + c] *= weights_.values[first + i];
  }
  return 0;
}

Array transfer_net(Array net, const std::vector<Axis>& from, const std::vector<Axis>& to) {
  for (std::size_t a = 0; a < from.size(); ++a) {
    if (from[a] == to[a]) continue;
    std::vector<double> at = greville(to[a]);
    at.resize(to[a].free_size());
    net = multiply(collocation(from[a], at), net, a);
    BandedSolver(at.size(), entries(collocation(to[a], at))).solve(net, a);
  }
  return net;
}

}  // namespace splinecast::engine
