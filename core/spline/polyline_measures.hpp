#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <splinecast/point.hpp>

namespace splinecast {

/// The length of a polyline up to each of its points.
inline std::vector<double> arc_lengths(std::span<const Point> points) {
  std::vector<double> arcs{0};
  for (std::size_t k = 1; k < points.size(); ++k)
    arcs.push_back(arcs.back() + distance(points[k - 1], points[k]));
  return arcs;
}

/// The area that a loop encloses, along its normal. `loop` is a container or a view of its points.
template <class Points>
Point vector_area(const Points& loop) {
  Point sum;
  for (std::size_t k = 2; k < loop.size(); ++k)
    sum += cross(loop[k - 1] - loop[0], loop[k] - loop[0]);
  return 0.5 * sum;
}

}  // namespace splinecast
