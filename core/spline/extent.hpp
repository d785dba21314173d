#pragma once

#include <algorithm>
#include <span>

#include <splinecast/point.hpp>

namespace splinecast {

inline Box bounds(std::span<const Point> points) {
  Box box;
  for (const Point& point : points) box.add(point);
  return box;
}

/// The range of some numbers. It is empty, with `low` above `high`, until one is added.
struct Extent {
  double low = Box::kFar, high = -Box::kFar;

  void add(double t) {
    low = std::min(low, t);
    high = std::max(high, t);
  }
  bool surrounds(double t) const { return low < t && t < high; }
};

}  // namespace splinecast
