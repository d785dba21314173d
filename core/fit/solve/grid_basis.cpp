#include "fit/solve/grid_basis.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <splinecast/parallel.hpp>

#include "spline/rows_simd.hpp"

namespace splinecast::engine {
namespace {

/// Calls `visit(column, entries before it, count)` on each unwrapped run of a row's entries.
template <class Visit>
void for_each_run(const Stencil& matrix, std::size_t i, const Visit& visit) {
  std::size_t column = matrix.first[i];
  for (std::size_t done = 0; done < matrix.width; column = 0) {
    const std::size_t run = std::min(matrix.width - done, matrix.columns - column);
    visit(column, done, run);
    done += run;
  }
}

/// A net's values along every axis but the first.
Array expand_tail(const std::vector<AxisBasis>& along, const Array& net) {
  Array tail = along.size() > 1 ? multiply(along.back().values, net, along.size() - 1) : net;
  for (std::size_t a = along.size() - 1; a-- > 1;) tail = multiply(along[a].values, tail, a);
  return tail;
}

/// Whether the sites leave some of the poles open, as they can between even knots.
bool is_underdetermined(const Stencil& values) {
  const auto skips = [](std::size_t a, std::size_t b) { return b > a + 1; };
  return values.columns > values.rows() ||
         std::ranges::adjacent_find(values.first, skips) != values.first.end();
}

}  // namespace

Stencil rational_collocation(const Axis& axis, std::span<const double> at,
                             const std::vector<double>& weights) {
  Stencil values = collocation(axis, at);
  for (std::size_t i = 0; i < values.rows() && !weights.empty(); ++i) {
    double* row = &values.weights[i * values.width];
    for (std::size_t k = 0; k < values.width; ++k) row[k] *= weights[values.first[i] + k];
    const double sum = std::accumulate(row, row + values.width, 0.0);
    for (std::size_t k = 0; k < values.width; ++k) row[k] /= sum;
  }
  return values;
}

AxisBasis::AxisBasis(Axis on, const Sites& sites, const std::vector<double>& weights)
    : axis(std::move(on)), values(rational_collocation(axis, sites.at, weights)) {
  std::vector<Entry> terms = normal_entries(values);
  const bool uniform = weights.empty() && axis.degree > 0 &&
                       axis == uniform_axis(axis.degree, axis.free_size(), axis.periodic);
  if (uniform && is_even(sites) && ReductionFilter::suits(axis, values.rows())) {
    filter_.emplace(axis, values.rows(), terms);
    return;
  }
  if (uniform && is_underdetermined(values)) {
    // A span's bending weighs this little against a sample: it decides only what they leave open.
    constexpr double kFaint = 1e-8;
    const Stencil bending =
        energy_factor(axis, axis.size() - axis.degree, std::min(axis.degree, 2));
    for (const Entry& term : normal_entries(bending))
      terms.push_back({term.row, term.column, kFaint * term.value});
  }
  banded_.emplace(values.columns, terms);
}

void AxisBasis::solve(Array& sums, std::size_t along_axis) const {
  if (filter_) filter_->solve(sums, along_axis);
  if (banded_) banded_->solve(sums, along_axis);
}

Array AxisBasis::project(const Array& data, std::size_t along_axis) const {
  Array net =
      splinecast::along(data, along_axis, values.columns, [this](ConstLines from, Lines to) {
        multiply_transposed(values, from, to);
        if (banded_) banded_->solve(to);
      });
  if (filter_) filter_->solve(net, along_axis);
  return net;
}

GridBasis::GridBasis(const std::vector<Axis>& axes, const std::vector<Sites>& sites) {
  for (std::size_t a = 0; a < axes.size(); ++a) along.emplace_back(axes[a], sites[a]);
}

Array GridBasis::project(const Array& data) const {
  Array net = along[0].project(data, 0);
  for (std::size_t a = 1; a < along.size(); ++a) net = along[a].project(net, a);
  return net;
}

Array GridBasis::expand(const Array& net) const {
  return multiply(along[0].values, expand_tail(along, net), 0);
}

double GridBasis::sweep(const Array& net, const Visit& visit, Array* sums) const {
  // Strips of columns share no sums. Each is narrow enough for the first-level cache, and a small
  // grid is not worth a second thread.
  constexpr std::size_t kStripNumbers = 1024, kLeastShared = 30000;
  const Stencil& down = along[0].values;
  if (along.size() == 1) {
    Array values = expand(net);
    const double answer = visit(0, values.cells(), values.values.data());
    if (sums != nullptr) *sums = multiply_transposed(down, values, 0);
    return answer;
  }
  const Array tail = expand_tail(along, net);
  const std::size_t cells = tail.stride(0), channels = net.channels, stride = cells * channels;
  const std::size_t strips =
      cells * down.rows() < kLeastShared ? 1 : 2 * (stride / (2 * kStripNumbers) + 1);
  const std::size_t strip = (cells + strips - 1) / strips;
  std::vector<double> answers(strips);
  if (sums != nullptr) *sums = Array(tail.shape, channels);
  parallel_for(cells, strip, [&](std::size_t begin, std::size_t end) {
    std::vector<double> row((end - begin) * channels);
    double largest = 0;
    for (std::size_t i = 0; i < down.rows(); ++i) {
      row_of(down, i, tail, begin * channels, row.size(), row.data());
      largest = std::max(largest, visit(i * cells + begin, end - begin, row.data()));
      if (sums == nullptr) continue;
      for_each_run(down, i, [&](std::size_t column, std::size_t done, std::size_t run) {
        detail::scatter_row(row.data(), down.row(i) + done,
                            {sums->cell(column * cells + begin), run, row.size(), stride});
      });
    }
    answers[begin / strip] = largest;
  });
  for (std::size_t a = 1; a < along.size() && sums != nullptr; ++a)
    *sums = multiply_transposed(along[a].values, *sums, a);
  return std::ranges::max(answers);
}

NetMatrix GridBasis::gram(const Array& weights) const {
  std::vector<Stencil> factors(along.size());
  std::ranges::transform(along, factors.begin(), &AxisBasis::values);
  NetMatrix matrix(axes());
  weights.values.empty() ? matrix.add(factors, 1) : matrix.add(factors, weights);
  return matrix;
}

void GridBasis::solve_separably(Array& sums) const {
  for (std::size_t a = 0; a < along.size(); ++a) along[a].solve(sums, a);
}

std::vector<Axis> GridBasis::axes() const {
  std::vector<Axis> all(along.size());
  std::ranges::transform(along, all.begin(), &AxisBasis::axis);
  return all;
}

void row_of(const Stencil& matrix, std::size_t i, const Array& tail, std::size_t first,
            std::size_t count, double* out) {
  const std::size_t stride = tail.values.size() / tail.shape[0];
  for_each_run(matrix, i, [&](std::size_t column, std::size_t done, std::size_t run) {
    detail::gather_rows({&tail.values[column * stride + first], run, count, stride},
                        matrix.row(i) + done, 1, done == 0 ? 0 : 1, out);
  });
}

}  // namespace splinecast::engine
