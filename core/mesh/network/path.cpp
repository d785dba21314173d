#include "mesh/network/path.hpp"

#include <algorithm>
#include <utility>

#include "spline/polyline_measures.hpp"
#include "spline/triangle.hpp"

namespace splinecast::meshing {

Path::Path(std::vector<Point> corners) : points(std::move(corners)), arcs(arc_lengths(points)) {}

Point Path::at(double arc) const {
  if (arc <= 0) return points.front();
  if (arc >= length()) return points.back();
  const std::size_t k = std::ranges::upper_bound(arcs, arc) - arcs.begin();
  return points[k - 1] +
         (arc - arcs[k - 1]) / (arcs[k] - arcs[k - 1]) * (points[k] - points[k - 1]);
}

Path Path::part(double from, double to) const {
  std::vector<Point> corners{at(from)};
  for (auto k = std::ranges::upper_bound(arcs, from); k != arcs.end() && *k < to; ++k)
    corners.push_back(points[k - arcs.begin()]);
  corners.push_back(at(to));
  return Path(std::move(corners));
}

double Path::sag(double from, double to) const {
  const Point first = at(from), last = at(to);
  double farthest = 0;
  for (auto k = std::ranges::upper_bound(arcs, from); k != arcs.end() && *k < to; ++k)
    farthest = std::max(farthest, distance_to_segment(points[k - arcs.begin()], first, last));
  return farthest;
}

}  // namespace splinecast::meshing
