#include <deque>
#include <utility>

#include "mesh/repair/steps.hpp"

namespace splinecast::repairing {
namespace {

/// Twice the area of a triangle in x and y: positive if it runs anticlockwise.
double turn_of(const Point& a, const Point& b, const Point& c) { return cross(b - a, c - a).z; }

/// Cuts the ears off an anticlockwise polygon in x and y. Only a corner that is not convex can lie
/// in an ear, and only an ear's neighbours change when it goes.
class EarClipper {
 public:
  explicit EarClipper(std::vector<Point> flat) : at_(std::move(flat)), links_(at_.size()) {
    const auto count = static_cast<Index>(at_.size());
    for (Index k = 0; k < count; ++k) links_[k] = {(k + count - 1) % count, (k + 1) % count};
    for (Index k = 0; k < count; ++k) {
      if (!is_convex(k)) concave_.push_back(k);
    }
    std::ranges::sort(concave_, {}, [&](Index k) { return at_[k].x; });
  }

  std::vector<std::array<Index, 3>> run() {
    // A corner whose neighbour went waits behind the others, which gives no fan of slivers.
    std::deque<std::pair<Index, Index>> waiting;
    for (Index k = 0; k < at_.size(); ++k) waiting.emplace_back(k, 0);
    const auto width = [&](const auto& entry) {
      return distance(at_[links_[entry.first].before], at_[links_[entry.first].after]);
    };
    if (at_.size() == 4 && width(waiting[1]) < width(waiting[0])) std::swap(waiting[0], waiting[1]);
    std::vector<std::array<Index, 3>> triangles;
    for (Index last = 0; triangles.size() + 2 < at_.size();) {
      // A polygon that crosses itself may have no ear, and loses a corner all the same.
      Index k = last;
      if (!waiting.empty()) {
        const auto [corner, changes] = waiting.front();
        waiting.pop_front();
        if (changes != links_[corner].changes || !is_ear(corner)) continue;
        k = corner;
      }
      const Index before = links_[k].before, after = links_[k].after;
      triangles.push_back({before, k, after});
      links_[k].changes = kNoIndex;
      links_[before].after = last = after;
      links_[after].before = before;
      for (const Index next : {before, after}) waiting.emplace_back(next, ++links_[next].changes);
    }
    return triangles;
  }

 private:
  struct Link {
    Index before = 0, after = 0;
    /// How often its neighbours changed, or kNoIndex once it is cut off.
    Index changes = 0;
  };

  bool is_convex(Index k) const {
    return turn_of(at_[links_[k].before], at_[k], at_[links_[k].after]) > 0;
  }

  bool is_ear(Index k) const {
    if (!is_convex(k)) return false;
    const Point &a = at_[links_[k].before], &b = at_[k], &c = at_[links_[k].after];
    const auto [left, right] = std::minmax({a.x, b.x, c.x});
    auto other = std::ranges::lower_bound(concave_, left, {}, [&](Index i) { return at_[i].x; });
    for (; other != concave_.end() && at_[*other].x <= right; ++other) {
      const Point& p = at_[*other];
      if (links_[*other].changes == kNoIndex || p == a || p == b || p == c) continue;
      if (turn_of(a, b, p) >= 0 && turn_of(b, c, p) >= 0 && turn_of(c, a, p) >= 0) return false;
    }
    return true;
  }

  std::vector<Point> at_;
  std::vector<Link> links_;
  std::vector<Index> concave_;
};

/// The loop seen from the side of its normal, along the nearest axis, which rounds nothing.
std::vector<Point> flattened(std::span<const Point> vertices, std::span<const Index> loop) {
  const Point normal = vector_area(vertices, loop);
  std::size_t up = 0;
  for (std::size_t c = 1; c < 3; ++c) up = std::abs(normal[c]) > std::abs(normal[up]) ? c : up;
  std::vector<Point> flat;
  flat.reserve(loop.size());
  for (const Index v : loop) {
    const Point& p = vertices[v];
    flat.push_back({p[(up + 1) % 3], normal[up] < 0 ? -p[(up + 2) % 3] : p[(up + 2) % 3], 0});
  }
  return flat;
}

}  // namespace

void add_triangles(std::span<const Point> vertices, std::span<const Index> loop,
                   Polygons& triangles) {
  if (loop.size() == 3) return triangles.add_face(loop);
  std::vector<Index> ring(loop.begin(), loop.end());
  std::rotate(ring.begin(), std::ranges::min_element(ring), ring.end());
  const bool reversed = ring.back() < ring[1];
  if (reversed) std::reverse(ring.begin() + 1, ring.end());
  for (const auto& [a, b, c] : EarClipper(flattened(vertices, ring)).run())
    triangles.add_face(std::array{ring[reversed ? c : a], ring[b], ring[reversed ? a : c]});
}

void add_fan(std::span<const Index> loop, Polygons& triangles) {
  const auto hub = static_cast<Index>(triangles.vertices.size());
  triangles.vertices.push_back(middle_of(triangles.vertices, loop));
  for (std::size_t k = 0; k < loop.size(); ++k)
    triangles.add_face(std::array{loop[k], loop[(k + 1) % loop.size()], hub});
}

void triangulate(Polygons& polygons, Repairs& repairs, const Progress& progress) {
  constexpr std::size_t kFacesPerReport = 1 << 14;
  if (polygons.corners.size() == 3 * polygons.size()) return;
  Polygons triangles{.vertices = std::move(polygons.vertices),
                     .creases = std::move(polygons.creases)};
  for (std::size_t f = 0; f < polygons.size(); ++f) {
    if (f % kFacesPerReport == 0)
      advance(progress, "triangulating",
              static_cast<double>(f) / static_cast<double>(polygons.size()));
    add_triangles(triangles.vertices, polygons.face(f), triangles);
  }
  // A face may come back to one of its vertices, as round a hole.
  std::vector<bool> repeats(triangles.size());
  for (std::size_t f = 0; f < triangles.size(); ++f) {
    const std::span<const Index> t = triangles.face(f);
    repeats[f] = t[0] == t[1] || t[1] == t[2] || t[2] == t[0];
  }
  repairs.degenerate_faces += drop_faces(triangles, repeats);
  polygons = std::move(triangles);
}

}  // namespace splinecast::repairing
