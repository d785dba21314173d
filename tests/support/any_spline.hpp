#pragma once

#include <algorithm>
#include <random>
#include <utility>
#include <vector>

#include <splinecast/spline/spline.hpp>

namespace splinecast::testing {

/// A spline with uneven knots over [0, 1] and poles in the unit cube. `form` picks the rest: bit 0
/// makes it rational, and bit a + 1 makes axis a periodic.
inline Spline any_spline(std::mt19937& random, const std::vector<int>& degrees, unsigned form) {
  std::uniform_real_distribution<double> unit(0, 1);
  std::vector<Axis> axes;
  std::vector<std::size_t> shape;
  for (std::size_t a = 0; a < degrees.size(); ++a) {
    std::vector<double> ends{0};
    for (std::size_t i = 0, spans = 3 + random() % 5; i < spans; ++i) {
      ends.push_back(ends.back() + 0.2 + unit(random));
    }
    for (double& t : ends) t /= ends.back();
    axes.push_back(make_axis(degrees[a], ends, (form >> (a + 1) & 1) != 0));
    shape.push_back(axes[a].free_size());
  }
  Spline like;
  if (form % 2 == 1) like.weights = {1};
  Array net(shape, like.rational() ? 4 : 3);
  for (std::size_t i = 0; i < net.cells(); ++i) {
    const double weight = like.rational() ? 0.5 + unit(random) : 1;
    for (std::size_t c = 0; c < net.channels; ++c)
      net.cell(i)[c] = weight * (c < 3 ? unit(random) : 1);
  }
  return from_homogeneous(axes, unroll(axes, std::move(net)), like);
}

inline Parameter any_parameter(std::mt19937& random) {
  std::uniform_real_distribution<double> unit(0, 1);
  return {unit(random), unit(random), unit(random)};
}

}  // namespace splinecast::testing
