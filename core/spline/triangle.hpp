#pragma once

#include <algorithm>

#include <splinecast/point.hpp>

namespace splinecast {

inline double distance_to_segment(const Point& p, const Point& a, const Point& b) {
  const Point along = b - a;
  const double reach = dot(p - a, along);
  return distance(p, reach > 0 ? a + std::min(1.0, reach / dot(along, along)) * along : a);
}

inline double distance_to_triangle(const Point& p, const Point& a, const Point& b, const Point& c) {
  const Point normal = cross(b - a, c - a);
  const auto within = [&](const Point& from, const Point& to) {
    return dot(cross(to - from, p - from), normal) > 0;
  };
  if (within(a, b) && within(b, c) && within(c, a))
    return std::abs(dot(p - a, normal)) / norm(normal);
  return std::min(
      {distance_to_segment(p, a, b), distance_to_segment(p, b, c), distance_to_segment(p, c, a)});
}

}  // namespace splinecast
