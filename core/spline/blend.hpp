#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include <splinecast/spline/spline.hpp>

namespace splinecast {

/// A stored pole's part in a spline's point.
struct PoleShare {
  std::size_t pole = 0;
  double share = 0;
};

/// Fills `shares` with the poles that act at a parameter. Their shares, weights included, add up
/// to 1.
inline void pole_shares(const Spline& spline, const Parameter& at, std::vector<PoleShare>& shares) {
  shares.assign(1, {0, 1});
  std::array<double, kMaxDegree + 1> values;
  for (std::size_t a = 0; a < spline.dimension(); ++a) {
    const Axis& axis = spline.axes[a];
    const double t = into_domain(axis, at[a]);
    const std::size_t span = find_span(axis, t), order = axis.order(), count = shares.size();
    basis(axis, span, t, 0, values.data());
    shares.resize(count * order);
    for (std::size_t i = count; i-- > 0;) {
      const PoleShare outer = shares[i];
      const std::size_t first = outer.pole * axis.size() + span + 1 - order;
      for (std::size_t k = 0; k < order; ++k) {
        shares[i * order + k] = {first + k, outer.share * values[k]};
      }
    }
  }
  if (!spline.rational()) return;
  double total = 0;
  for (PoleShare& s : shares) total += s.share *= spline.weights[s.pole];
  for (PoleShare& s : shares) s.share /= total;
}

}  // namespace splinecast
