#pragma once

#include <array>
#include <cstddef>

#include <splinecast/spline/axis.hpp>

namespace splinecast {

/// Writes the basis functions that act on `span` as polynomials about `t`: `out[d * order + k]` is
/// function k's coefficient of power d.
inline void taylor_basis(const Axis& axis, std::size_t span, double t, double* out) {
  const std::size_t order = axis.order();
  basis(axis, span, t, axis.degree, out);
  double factorial = 1;
  for (std::size_t d = 2; d < order; ++d) {
    factorial *= static_cast<double>(d);
    for (std::size_t k = 0; k < order; ++k) out[d * order + k] /= factorial;
  }
}

/// The weights that take values at four places to the value at `t` of the cubic through them.
inline std::array<double, 4> cubic_weights(const std::array<double, 4>& at, double t) {
  std::array<double, 4> weights{1, 1, 1, 1};
  for (std::size_t k = 0; k < 4; ++k) {
    for (std::size_t j = 0; j < 4; ++j) {
      if (j != k) weights[k] *= (t - at[j]) / (at[k] - at[j]);
    }
  }
  return weights;
}

}  // namespace splinecast
