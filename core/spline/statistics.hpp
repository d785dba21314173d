#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include <splinecast/point.hpp>

#include "spline/dense.hpp"

namespace splinecast {

/// The value below which `fraction` of `values` lie, or 0 if there are none. Reorders them.
inline double select_quantile(std::span<double> values, double fraction) {
  if (values.empty()) return 0;
  const auto rank = static_cast<std::size_t>(fraction * static_cast<double>(values.size()));
  const auto at = values.begin() + static_cast<std::ptrdiff_t>(std::min(rank, values.size() - 1));
  std::nth_element(values.begin(), at, values.end());
  return *at;
}

/// Of an even number of values, the lower of the two in the middle. Zero for none.
inline double lower_median(std::vector<double> values) {
  return select_quantile(values, 0.5 - 0.25 / static_cast<double>(values.size() + 1));
}

/// Sums in eight lanes, which the compiler turns into vectors.
inline double inner_product(std::span<const double> a, std::span<const double> b) {
  std::array<double, 8> sums{};
  std::size_t i = 0;
  for (; i + sums.size() <= a.size(); i += sums.size()) {
    for (std::size_t k = 0; k < sums.size(); ++k) sums[k] += a[i + k] * b[i + k];
  }
  double sum = 0;
  for (; i < a.size(); ++i) sum += a[i] * b[i];
  for (const double part : sums) sum += part;
  return sum;
}

/// A fixed number without pattern for each index (the SplitMix64 finaliser).
inline std::uint64_t scramble_index(std::uint64_t index) {
  index = (index + 1) * 0x9e3779b97f4a7c15U;
  index = (index ^ (index >> 30U)) * 0xbf58476d1ce4e5b9U;
  index = (index ^ (index >> 27U)) * 0x94d049bb133111ebU;
  return index ^ (index >> 31U);
}

/// At most `limit` rising indices that cover [0, count) evenly, out of step with any period.
inline std::vector<std::size_t> sample_indices(std::size_t count, std::size_t limit) {
  std::vector<std::size_t> indices(std::min(count, limit));
  std::iota(indices.begin(), indices.end(), 0);
  for (std::size_t i = 0; limit < count && i < limit; ++i) {
    const std::size_t from = i * count / limit, to = (i + 1) * count / limit;
    indices[i] = from + scramble_index(i) % (to - from);
  }
  return indices;
}

/// The least-squares plane z(x, y). It is level in any direction in which the points do not spread.
class PlaneFit {
 public:
  void add(const Point& p) {
    const Point before = p - mean_;
    mean_ += before / ++count_;
    with_x_ += before.x * (p - mean_);
    with_y_ += before.y * (p - mean_);
  }
  std::array<double, 2> slope() const {
    const double ridge = 1e-14 * (with_x_.x + with_y_.y);
    const SmallMatrix<2> moments{{{with_x_.x + ridge, 0}, {with_x_.y, with_y_.y + ridge}}};
    return solve_definite<2>(moments, {with_x_.z, with_y_.z}).value_or(SmallVector<2>{});
  }
  double height(double x, double y) const {
    const auto [sx, sy] = slope();
    return mean_.z + sx * (x - mean_.x) + sy * (y - mean_.y);
  }

 private:
  double count_ = 0;
  Point mean_, with_x_, with_y_;
};

}  // namespace splinecast
