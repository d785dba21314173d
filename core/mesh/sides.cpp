#include "mesh/sides.hpp"

#include <utility>

namespace splinecast::connections {

Sides::Sides(const Polygons& polygons) : polygons_(polygons), face_(polygons.corners.size()) {
  for (Index f = 0; f < polygons.size(); ++f)
    std::fill(face_.begin() + polygons.starts[f], face_.begin() + polygons.starts[f + 1], f);
  std::vector<std::uint64_t> keys(size());
  for (Index s = 0; s < size(); ++s) keys[s] = edge_key(from(s), to(s));
  order_ = sorted_by_vertex(
      size(), polygons.vertices.size(), [&](Index s) { return keys[s] >> 32U; },
      [&](Index s, Index t) { return std::pair(keys[s], s) < std::pair(keys[t], t); });
  for (Index k = 0; k < size(); ++k) {
    if (k == 0 || keys[order_[k]] != keys[order_[k - 1]]) starts_.push_back(k);
  }
  starts_.push_back(static_cast<Index>(size()));
}

std::optional<std::vector<Index>> Sides::twins() const {
  std::vector<Index> other(size(), kNoIndex);
  for (std::size_t e = 0; e < edge_count(); ++e) {
    const std::span<const Index> edge = on_edge(e);
    if (edge.size() > 2) return std::nullopt;
    if (edge.size() < 2) continue;
    other[edge[0]] = edge[1];
    other[edge[1]] = edge[0];
  }
  return other;
}

void Sides::join_corners(Index s, Index t, DisjointSets& fans) const {
  const bool alike = from(s) == from(t);
  fans.join(s, alike ? t : next(t));
  fans.join(next(s), alike ? next(t) : t);
}

std::unordered_map<std::uint64_t, double> sharpness_by_edge(const Polygons& polygons) {
  std::unordered_map<std::uint64_t, double> found;
  for (const auto& [ends, sharpness] : polygons.creases)
    found[edge_key(ends[0], ends[1])] = sharpness;
  return found;
}

Point vector_area(std::span<const Point> vertices, std::span<const Index> loop) {
  Point sum;
  for (std::size_t k = 2; k < loop.size(); ++k)
    sum += cross(vertices[loop[k - 1]] - vertices[loop[0]], vertices[loop[k]] - vertices[loop[0]]);
  return 0.5 * sum;
}

Point middle_of(std::span<const Point> vertices, std::span<const Index> loop) {
  Point sum;
  for (const Index v : loop) sum += vertices[v];
  return sum / static_cast<double>(loop.size());
}

std::size_t drop_faces(Polygons& polygons, const std::vector<bool>& dropped) {
  const auto count = static_cast<std::size_t>(std::count(dropped.begin(), dropped.end(), true));
  if (count == 0) return 0;
  Polygons kept{.vertices = std::move(polygons.vertices), .creases = std::move(polygons.creases)};
  for (std::size_t f = 0; f < polygons.size(); ++f) {
    if (!dropped[f]) kept.add_face(polygons.face(f));
  }
  polygons = std::move(kept);
  return count;
}

}  // namespace splinecast::connections
