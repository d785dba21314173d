#include "fit/grid/knot_gradient.hpp"

#include <array>

namespace splinecast::grid {
namespace {

/// Adds to `slopes`, which is indexed as `knot` is, the derivative of the sum of `weights[k]` times
/// basis function k at `t`. `knot` points at the span's first knot. This is de Boor's algorithm run
/// forward on the weights, and then backward for its derivatives.
void add_knot_slopes(const double* knot, int degree, double t, const double* weights,
                     double* slopes) {
  std::array<std::array<double, kMaxDegree + 1>, kMaxDegree + 1> rise, inverse;
  std::array<double, kMaxDegree + 1> points{};
  std::copy_n(weights, degree + 1, points.begin());
  for (int q = degree; q >= 1; --q) {
    for (int k = 0; k < q; ++k) {
      inverse[q][k] = 1 / (knot[k + 1] - knot[k + 1 - q]);
      rise[q][k] = (points[k + 1] - points[k]) * inverse[q][k];
      points[k] += (t - knot[k + 1 - q]) * rise[q][k];
    }
  }
  points[0] = 1;
  for (int q = 1; q <= degree; ++q) {
    double carry = 0;
    for (int k = 0; k < q; ++k) {
      const double share = (t - knot[k + 1 - q]) * inverse[q][k], own = points[k];
      slopes[k + 1 - q] -= own * rise[q][k] * (1 - share);
      slopes[k + 1] -= own * rise[q][k] * share;
      points[k] = carry + (1 - share) * own;
      carry = share * own;
    }
    points[q] = carry;
  }
}

}  // namespace

std::vector<double> knot_gradient(const AxisSystem& system, const Sites& sites, std::size_t axis,
                                  Array pull, const Array& net) {
  const Stencil& values = system.values;
  // What the poles can follow does not count (Kaufman's form of variable projection).
  add_scaled(pull, -1, multiply(values, system.project(pull, axis), axis));
  std::size_t inner = net.channels;
  for (std::size_t a = axis + 1; a < net.shape.size(); ++a) inner *= net.shape[a];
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
  for (std::size_t i = 0; i < values.rows(); ++i) {
    const std::size_t span = values.first[i] + order - 1;
    add_knot_slopes(&on.knots[span], on.degree, sites.at[i], &weights[i * order], &slopes[span]);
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
