#pragma once

#include <cstddef>
#include <span>

#include <splinecast/spline/axis.hpp>

namespace splinecast {

/// The weights of a span's poles in its blossom, whose `degree` arguments are `at`.
inline void blossom_weights(const Axis& axis, std::size_t span, std::span<const double> at,
                            double* weights) {
  const double* knot = &axis.knots[span];
  weights[0] = 1;
  for (int q = 1; q <= axis.degree; ++q) {
    double carry = 0;
    for (int k = 0; k < q; ++k) {
      const double along_span = (at[q - 1] - knot[k + 1 - q]) / (knot[k + 1] - knot[k + 1 - q]);
      const double weight = weights[k];
      weights[k] = carry + (1 - along_span) * weight;
      carry = along_span * weight;
    }
    weights[q] = carry;
  }
}

}  // namespace splinecast
