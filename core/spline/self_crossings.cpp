#include "spline/self_crossings.hpp"

#include <algorithm>
#include <optional>

#include <splinecast/parallel.hpp>

#include "spline/extent.hpp"
#include "spline/triangle_tree.hpp"

namespace splinecast {
namespace {

using Corners = std::array<Point, 3>;

/// Where an edge of `a` passes through `b`.
std::optional<Point> piercing(const Corners& a, const Corners& b, double depth) {
  // Triangles of one plane are apart by rounding alone.
  constexpr double kLeastSlope = 1e-6;
  const Point normal = cross(b[1] - b[0], b[2] - b[0]);
  for (std::size_t k = 0; k < 3; ++k) {
    const Point &from = a[k], &to = a[(k + 1) % 3];
    const double below = dot(from - b[0], normal), above = dot(to - b[0], normal);
    if (below * above >= 0 ||
        std::abs(above - below) < kLeastSlope * norm(normal) * distance(from, to))
      continue;
    if (std::min(std::abs(below), std::abs(above)) <= depth * norm(normal)) continue;
    const Point point = from + below / (below - above) * (to - from);
    const auto inside = [&](std::size_t i) {
      return dot(cross(b[(i + 1) % 3] - b[i], point - b[i]), normal) > 0;
    };
    if (inside(0) && inside(1) && inside(2)) return point;
  }
  return {};
}

}  // namespace

std::vector<Point> self_crossings(const Mesh& mesh, double depth, double apart) {
  constexpr std::size_t kChunk = 2048;
  if (mesh.triangles.empty()) return {};
  const TriangleTree tree(mesh);
  const auto corners = [&](std::size_t t) {
    const auto& [a, b, c] = mesh.triangles[t];
    return Corners{mesh.vertices[a], mesh.vertices[b], mesh.vertices[c]};
  };
  const auto add = [&](std::vector<Point>& places, const Point& point) {
    if (std::ranges::none_of(places,
                             [&](const Point& known) { return distance(known, point) < apart; }))
      places.push_back(point);
  };
  std::vector<std::vector<Point>> parts(mesh.triangles.size() / kChunk + 1);
  parallel_for(mesh.triangles.size(), kChunk, [&](std::size_t begin, std::size_t end) {
    for (std::size_t t = begin; t < end; ++t) {
      const Corners own = corners(t);
      const Box box = bounds(own);
      for (const std::uint32_t near : tree.near(box)) {
        if (near <= t) continue;
        const Corners other = corners(near);
        if (std::ranges::find_first_of(own, other) != own.end()) continue;
        for (const std::optional<Point>& point :
             {piercing(own, other, depth), piercing(other, own, depth)}) {
          if (point) add(parts[begin / kChunk], *point);
        }
      }
    }
  });
  std::vector<Point> places;
  for (const std::vector<Point>& part : parts) {
    for (const Point& point : part) add(places, point);
  }
  return places;
}

}  // namespace splinecast
