#include "spline/local_triangles.hpp"

#include <algorithm>

#include "spline/constrained_delaunay.hpp"
#include "spline/extent.hpp"

namespace splinecast {
namespace {

std::optional<Enclosure> enclosure(std::span<const Point> points,
                                   std::array<std::size_t, 3> corners) {
  Enclosure found{corners};
  double area = 0;
  for (std::size_t k = 0; k < 3; ++k)
    area += found.shares[k] = cross(points[corners[(k + 1) % 3]], points[corners[(k + 2) % 3]]).z;
  for (double& share : found.shares) {
    if (!((share /= area) >= 0 && share <= 1)) return {};
  }
  return found;
}

/// Of all the triangles round the origin, Delaunay's has the least of this (its height, when the
/// points are lifted to a paraboloid).
double lifted(std::span<const Point> points, const Enclosure& triangle) {
  double sum = 0;
  for (std::size_t k = 0; k < 3; ++k) {
    const Point& p = points[triangle.corners[k]];
    sum += triangle.shares[k] * (p.x * p.x + p.y * p.y);
  }
  return sum;
}

/// Only such a point can lower the triangle, by taking a corner's place.
bool in_circumcircle(std::span<const Point> points, const Enclosure& triangle, const Point& point) {
  const auto& [i, j, k] = triangle.corners;
  const Point a = points[i] - point, b = points[j] - point, c = points[k] - point;
  const Point areas{cross(b, c).z, cross(c, a).z, cross(a, b).z};
  const Point squares{a.x * a.x + a.y * a.y, b.x * b.x + b.y * b.y, c.x * c.x + c.y * c.y};
  return (dot(squares, areas) > 0) == (areas.x + areas.y + areas.z > 0);
}

}  // namespace

std::optional<Enclosure> delaunay_triangle_at_origin(std::span<const Point> points) {
  // A first triangle: the first point, and those that lie furthest round from it on either side.
  std::array<std::size_t, 3> corners{};
  for (std::size_t i = 1; i < points.size(); ++i) {
    const double side = cross(points[0], points[i]).z;
    std::size_t& furthest = corners[side > 0 ? 1 : 2];
    if (furthest == 0 || side * cross(points[furthest], points[i]).z > 0) furthest = i;
  }
  std::optional<Enclosure> best = points.size() < 3 ? std::nullopt : enclosure(points, corners);
  // The simplex method, which exchanges one corner at a time.
  for (bool lower = best.has_value(); lower;) {
    lower = false;
    double height = lifted(points, *best);
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (!in_circumcircle(points, *best, points[i])) continue;
      for (std::size_t k = 0; k < 3; ++k) {
        corners = best->corners;
        corners[k] = i;
        const std::optional<Enclosure> other = enclosure(points, corners);
        if (!other || !(lifted(points, *other) < (1 - 1e-9) * height)) continue;
        height = lifted(points, *(best = other));
        lower = true;
      }
    }
  }
  return best;
}

std::vector<std::array<std::uint32_t, 3>> delaunay_triangles(std::span<const Point> points) {
  // The border is a square so many sizes away that it takes few triangles from the hull.
  constexpr double kAway = 100;
  const auto count = static_cast<std::uint32_t>(points.size());
  const Box box = bounds(points);
  std::vector<Point> framed(points.begin(), points.end());
  std::vector<std::array<std::uint32_t, 2>> border;
  for (const Point& way : {Point{1, 0}, Point{0, 1}, Point{-1, 0}, Point{0, -1}})
    framed.push_back(box.center() + kAway * box.diagonal() * way);
  for (std::uint32_t k = 0; k < 4; ++k) border.push_back({count + k, count + (k + 1) % 4});
  auto triangles =
      constrained_delaunay(framed, border).value_or(std::vector<std::array<std::uint32_t, 3>>{});
  std::erase_if(triangles, [&](const auto& corners) { return std::ranges::max(corners) >= count; });
  return triangles;
}

}  // namespace splinecast
