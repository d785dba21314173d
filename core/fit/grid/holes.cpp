#include <algorithm>
#include <cmath>

#include "fit/grid/goals.hpp"
#include "spline/rows_simd.hpp"

namespace splinecast::engine {
namespace {

/// The differences of some order between neighbouring poles, as wide as the axis's basis.
Stencil differences(const Axis& axis, int order) {
  std::vector<double> taps{1};
  while (std::ssize(taps) <= std::min(order, axis.degree)) {
    taps.push_back(0);
    for (std::size_t k = taps.size() - 1; k > 0; --k) taps[k] -= taps[k - 1];
  }
  const std::size_t rows = axis.periodic ? axis.free_size() : axis.size() + 1 - taps.size();
  Stencil matrix{axis.free_size(), axis.order(), {}, std::vector<double>(rows * axis.order())};
  for (std::size_t i = 0; i < rows; ++i) {
    matrix.first.push_back(std::min(i, axis.size() - axis.order()));
    std::ranges::copy(taps, &matrix.weights[i * axis.order() + i - matrix.first[i]]);
  }
  return matrix;
}

/// Squared differences of the poles that lack points. Each kind weighs the points' `variance` over
/// the square that it has where they do not.
NetMatrix bridging_energy(const std::vector<Axis>& axes, const Array& net, const Array& missing,
                          double variance) {
  // Mixed differences vanish on a sum of a profile in u and one in v. The others only decide where
  // whole rows are missing. No kind is trusted to better than a hundredth of the points' scatter.
  struct Difference {
    int down, along;
    double share;
  };
  constexpr std::array<Difference, 4> kKinds{
      {{1, 1, 0.5}, {2, 2, 0.5}, {3, 0, 0.005}, {0, 3, 0.005}}};
  constexpr double kLeastSquare = 1e-4;
  NetMatrix energy(axes);
  for (const Difference& kind : kKinds) {
    const std::vector factors{differences(axes[0], kind.down), differences(axes[1], kind.along)};
    const Array sizes = multiply(factors[0], multiply(factors[1], net, 1), 0);
    Array lack = missing;
    for (std::size_t a = 0; a < 2; ++a) {
      Stencil mean = factors[a];
      const double taps = std::ldexp(1, std::min(a == 0 ? kind.down : kind.along, axes[a].degree));
      for (double& tap : mean.weights) tap = std::abs(tap) / taps;
      lack = multiply(mean, lack, a);
    }
    double squares = 0, count = 0;
    for (std::size_t k = 0; k < lack.cells(); ++k) {
      squares += (1.001 - lack.values[k]) * dot(value_at(sizes, k), value_at(sizes, k));
      count += 1.001 - lack.values[k];
    }
    const double weight =
        kind.share * variance / std::max(squares / count, kLeastSquare * variance);
    for (double& x : lack.values) x *= weight * x;
    energy.add(factors, lack);
  }
  return energy;
}

/// Gives `weight` to the holes that have no valid cell on both sides along either axis.
void weigh_outside(std::span<const std::uint8_t> holes, double weight, Array& weights) {
  std::vector<bool> between(holes.size());
  for (std::size_t a = 0; a < 2; ++a) {
    const std::size_t step = weights.stride(a), across = weights.stride(1 - a);
    for (std::size_t line = 0; line < weights.shape[1 - a]; ++line) {
      std::size_t first = 0, end = weights.shape[a];
      while (first < end && holes[line * across + first * step] != 0) ++first;
      while (first < end && holes[line * across + (end - 1) * step] != 0) --end;
      for (; first < end; ++first) between[line * across + first * step] = true;
    }
  }
  for (std::size_t k = 0; k < holes.size(); ++k) {
    if (!between[k]) weights.values[k] = weight;
  }
}

}  // namespace

Array hole_weights(const Array& values, std::span<const std::uint8_t> holes, double weight) {
  if (holes.empty()) return {};
  Array weights(values.shape, 1);
  for (std::size_t k = 0; k < holes.size(); ++k) weights.values[k] = holes[k] != 0 ? weight : 1;
  return weights;
}

Array bridge_holes(const Array& values, const GridBasis& basis, std::span<const std::uint8_t> holes,
                   const Ties& ties) {
  if (holes.empty() || values.shape.size() != 2) return least_squares(basis, values, {}, ties);
  // In points a pole: the fill hardly counts between valid cells, and holds the net beyond them.
  constexpr double kInnerFill = 1e-9, kOuterFill = 0.1;
  constexpr int kRounds = 3;
  Array net = basis.project(values), weights = hole_weights(values, holes, 0);
  // The share of each pole's support that lies in holes.
  Array missing = weights, whole = hole_weights(values, holes, 1);
  for (std::size_t a = 0; a < 2; ++a) {
    missing = multiply_transposed(basis.along[a].values, missing, a);
    whole = multiply_transposed(basis.along[a].values, whole, a);
  }
  for (std::size_t k = 0; k < missing.cells(); ++k)
    missing.values[k] = whole.values[k] > 0 ? 1 - missing.values[k] / whole.values[k] : 1;
  const double share = static_cast<double>(net.cells()) / static_cast<double>(values.cells());
  weights = hole_weights(values, holes, kInnerFill * share);
  weigh_outside(holes, kOuterFill * share, weights);
  // Each round weighs the fairing by the misses and the net of the round before.
  for (int round = 0; round < kRounds; ++round) {
    Array misses = basis.expand(net);
    add_scaled(misses, -1, values);
    double squares = 0;
    for (std::size_t k = 0; k < holes.size(); ++k)
      squares += holes[k] != 0 ? 0 : dot(value_at(misses, k), value_at(misses, k));
    const double variance = squares / static_cast<double>(std::ranges::count(holes, 0)) + 1e-300;
    net = least_squares(basis, values, weights, ties,
                        bridging_energy(basis.axes(), net, missing, variance));
  }
  return net;
}

void refill(Array& values, const std::vector<Sites>& sites, const std::vector<Axis>& axes,
            std::span<const std::uint8_t> holes) {
  const GridBasis basis(axes, sites);
  const Array fitted = basis.expand(bridge_holes(values, basis, holes));
  for (std::size_t k = 0; k < holes.size(); ++k) {
    if (holes[k] != 0) std::copy_n(fitted.cell(k), values.channels, values.cell(k));
  }
}

}  // namespace splinecast::engine
