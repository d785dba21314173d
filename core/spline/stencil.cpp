#include <splinecast/spline/stencil.hpp>

#include <algorithm>

#include "spline/rows_simd.hpp"

namespace splinecast {

Stencil collocation(const Axis& axis, std::span<const double> parameters, int derivative) {
  const std::size_t order = axis.order();
  Stencil matrix{axis.free_size(), order, std::vector<std::size_t>(parameters.size()),
                 std::vector<double>(parameters.size() * order)};
  std::vector<double> values(order * (derivative + 1));
  std::size_t span = order - 1;
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    const double t = into_domain(axis, parameters[i]);
    if (!(axis.knots[span] <= t && t < axis.knots[span + 1])) span = find_span(axis, t);
    basis(axis, span, t, derivative, values.data());
    matrix.first[i] = span + 1 - order;
    std::copy_n(&values[order * derivative], order, &matrix.weights[i * order]);
  }
  return matrix;
}

void multiply(const Stencil& matrix, ConstLines input, Lines output) {
  for (std::size_t i = 0; i < matrix.rows(); ++i) {
    std::size_t column = matrix.first[i];
    if (column >= matrix.columns) column %= matrix.columns;
    for (std::size_t done = 0; done < matrix.width; column = 0) {
      const std::size_t run = std::min(matrix.width - done, matrix.columns - column);
      detail::gather_rows({input.row(column), run, input.width, input.stride}, matrix.row(i) + done,
                          1, done == 0 ? 0 : 1, output.row(i));
      done += run;
    }
  }
}

void multiply_transposed(const Stencil& matrix, ConstLines input, Lines output) {
  for (std::size_t j = 0; j < matrix.columns; ++j) std::fill_n(output.row(j), output.width, 0.0);
  // Rows of one span go together, few enough to stay in the first-level cache.
  constexpr std::size_t kLongestRun = 8;
  for (std::size_t i = 0, run = 0; i < matrix.rows(); i += run) {
    const std::size_t longest = std::min(kLongestRun, matrix.rows() - i);
    for (run = 1; run < longest && matrix.first[i + run] == matrix.first[i];) ++run;
    for (std::size_t k = 0; k < matrix.width; ++k) {
      std::size_t column = matrix.first[i] + k;
      if (column >= matrix.columns) column %= matrix.columns;
      detail::gather_rows({input.row(i), run, input.width, input.stride}, matrix.row(i) + k,
                          matrix.width, 1, output.row(column));
    }
  }
}

Array multiply(const Stencil& matrix, const Array& input, std::size_t axis) {
  return along(input, axis, matrix.rows(),
               [&](ConstLines from, Lines to) { multiply(matrix, from, to); });
}

Array multiply_transposed(const Stencil& matrix, const Array& input, std::size_t axis) {
  return along(input, axis, matrix.columns,
               [&](ConstLines from, Lines to) { multiply_transposed(matrix, from, to); });
}

}  // namespace splinecast
