#include "fit/grid/knot_gradient.hpp"

#include <array>

#include "spline/de_boor.hpp"

namespace splinecast::grid {

std::vector<double> knot_gradient(const AxisSystem& system, const Sites& sites, std::size_t axis,
                                  Array pull, const Array& net) {
  const Stencil& values = system.values;
  // What the poles can follow does not count (Kaufman's form of variable projection).
  add_scaled(pull, -1, multiply(values, system.project(pull, axis), axis));
  const std::size_t inner = net.stride(axis) * net.channels;
  const std::size_t outer = net.values.size() / (inner * values.columns), order = values.width;

  std::vector<double> weights(values.weights.size());
  for (std::size_t o = 0; o < outer; ++o) {
    const double* poles = &net.values[o * values.columns * inner];
    for (std::size_t i = 0; i < values.rows(); ++i) {
      const double* force = &pull.values[(o * values.rows() + i) * inner];
      const double* base = poles + values.first[i] * inner;
      for (std::size_t k = 1, column = values.first[i]; k < order; ++k) {
        if (++column == values.columns) column = 0;
        double sum = 0;
        for (std::size_t c = 0; c < inner; ++c)
          sum += force[c] * (poles[column * inner + c] - base[c]);
        weights[i * order + k] += sum;
      }
    }
  }

  const Axis& on = system.axis;
  std::vector<double> slopes(on.knots.size());
  std::vector<double> unused(order);
  for (std::size_t i = 0; i < values.rows(); ++i) {
    const DeBoorTriangle<1> sum(on, values.first[i], sites.at[i],
                                [&](std::size_t k) { return std::array{weights[i * order + k]}; });
    sum.differentiate(unused.data(), &slopes[values.first[i] + 1],
                      [](const auto& v) { return v[0]; });
  }
  const std::size_t spans = on.size() + 1 - order;
  std::vector<double> gradient(slopes.begin() + on.degree, slopes.end() - on.degree);
  for (std::size_t k = 1; on.periodic && k < order; ++k) {
    gradient[k % spans] += slopes[order - 1 + spans + k];
    gradient[spans - k % spans] += slopes[order - 1 - k];
  }
  return gradient;
}

}  // namespace splinecast::grid
