#include "fit/solve/net_matrix.hpp"

#include <cmath>

#include "spline/gauss_rule.hpp"
#include "spline/rows_simd.hpp"
#include "spline/statistics.hpp"

namespace splinecast::engine {
namespace {

/// The products of each row's entries with one another, in their places along an axis of `matrix`.
Stencil products(const Stencil& factor, const NetMatrix& matrix, std::size_t a) {
  const std::size_t order = factor.width, width = matrix.width(a), behind = matrix.behind(a);
  Stencil pairs{matrix.terms.shape[a], order * width, factor.first,
                std::vector<double>(factor.rows() * order * width)};
  for (std::size_t i = 0; i < factor.rows(); ++i) {
    pairs.first[i] *= width;
    for (std::size_t k = 0; k < order; ++k) {
      for (std::size_t m = behind > 0 ? 0 : k; m < order; ++m) {
        pairs.weights[(i * order + k) * width + behind + m - k] =
            factor.row(i)[k] * factor.row(i)[m];
      }
    }
  }
  return pairs;
}

/// Calls `visit(factors, weight)` on each squared derivative in the plate's energy.
template <class Visit>
void for_each_derivative(const ThinPlate& plate, const std::vector<Axis>& axes,
                         const Visit& visit) {
  for (const auto [du, dv] : {std::array{2, 0}, {1, 1}, {0, 2}, {1, 0}, {0, 1}}) {
    const double weight = du + dv == 1 ? plate.stretching : (du == 1 ? 2 : 1) * plate.bending;
    if (weight == 0) continue;
    visit(std::vector{energy_factor(axes[0], plate.lengths[0], du),
                      energy_factor(axes[1], plate.lengths[1], dv)},
          weight);
  }
}

}  // namespace

std::vector<NetMatrix::Side> NetMatrix::sides_of(const std::vector<Axis>& axes) {
  std::vector<Side> all(axes.size());
  for (std::size_t a = 0; a < axes.size(); ++a)
    all[a] = {axes[a].size(), axes[a].free_size(), axes[a].order()};
  return all;
}

NetMatrix::NetMatrix(std::vector<Side> net_sides) : sides(std::move(net_sides)) {
  std::vector<std::size_t> shape(sides.size());
  for (std::size_t a = 0; a < sides.size(); ++a) shape[a] = sides[a].stored * width(a);
  terms = Array(shape, 1);
}

NetMatrix::NetMatrix(const std::vector<Axis>& axes) : NetMatrix(sides_of(axes)) {}

void NetMatrix::add(const std::vector<Stencil>& factors, const Array& weights) {
  Array sums;
  for (std::size_t a = 0; a < factors.size(); ++a)
    sums = multiply_transposed(products(factors[a], *this, a), a == 0 ? weights : sums, a);
  add_scaled(terms, 1, sums);
}

void NetMatrix::add(const std::vector<Stencil>& factors, double weight) {
  std::vector<double> outer{weight};
  for (std::size_t a = 0; a < factors.size(); ++a) {
    const Stencil pairs = products(factors[a], *this, a);
    std::vector<double> sums(pairs.columns);
    for (std::size_t i = 0; i < pairs.rows(); ++i) {
      for (std::size_t k = 0; k < pairs.width; ++k) sums[pairs.first[i] + k] += pairs.row(i)[k];
    }
    const bool last = a + 1 == factors.size();
    std::vector<double> next(last ? 0 : outer.size() * sums.size());
    detail::scatter_row(
        sums.data(), outer.data(),
        {last ? terms.values.data() : next.data(), outer.size(), sums.size(), sums.size()});
    outer = std::move(next);
  }
}

Stencil energy_factor(const Axis& axis, double length, int derivative) {
  const GaussRule rule(axis.order() - std::min(derivative, axis.degree));
  std::vector<double> at, scales;
  for (const auto& [t, weight] : rule.over(breaks(axis))) {
    at.push_back(t);
    scales.push_back(std::sqrt(weight));
  }
  Stencil factor = collocation(axis, at, derivative);
  const double stretch = std::pow(length, 0.5 - derivative);
  for (std::size_t k = 0; k < factor.weights.size(); ++k)
    factor.weights[k] *= stretch * scales[k / factor.width];
  return factor;
}

NetMatrix ThinPlate::matrix(const std::vector<Axis>& axes) const {
  NetMatrix sum(axes);
  for_each_derivative(*this, axes,
                      [&](const auto& factors, double weight) { sum.add(factors, weight); });
  return sum;
}

double ThinPlate::energy(const std::vector<Axis>& axes, const Array& net) const {
  double sum = 0;
  for_each_derivative(*this, axes, [&](const auto& factors, double weight) {
    const Array roots = multiply(factors[0], multiply(factors[1], net, 1), 0);
    sum += weight * inner_product(roots.values, roots.values);
  });
  return sum;
}

}  // namespace splinecast::engine
