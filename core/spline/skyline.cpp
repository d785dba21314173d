#include "spline/skyline.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace splinecast {

Skyline::Skyline(std::vector<std::size_t> first) : first_(std::move(first)), origin_(size()) {
  std::size_t stored = 0;
  for (std::size_t i = 0; i < size(); ++i) {
    origin_[i] = stored - first_[i];
    stored += i + 1 - first_[i];
  }
  values_.resize(stored);
}

bool Skyline::factor(double least) {
  for (std::size_t i = 0; i < size(); ++i) {
    double* own = row(i);
    const auto rest = [&](std::size_t j) {
      const std::size_t from = std::max(first_[i], first_[j]);
      return own[j] - std::transform_reduce(own + from, own + j, row(j) + from, 0.0);
    };
    for (std::size_t j = first_[i]; j < i; ++j) {
      // The fill of a full row fades into subnormal numbers, which are slow.
      const double entry = rest(j);
      own[j] = std::abs(entry) < 1e-140 ? 0 : entry * row(j)[j];
    }
    const double pivot = std::max(rest(i), least * own[i]);
    if (!(pivot > 0)) return false;
    own[i] = 1 / std::sqrt(pivot);
  }
  return true;
}

}  // namespace splinecast
