#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <numeric>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include <splinecast/spline/polygons.hpp>

#include "spline/disjoint_sets.hpp"

// The connections of a mesh that need not be manifold.
namespace splinecast::connections {

using Index = std::uint32_t;
inline constexpr Index kNoIndex = std::numeric_limits<Index>::max();

/// The same number for an edge in both directions.
inline std::uint64_t edge_key(Index a, Index b) {
  return (std::uint64_t{std::min(a, b)} << 32U) | std::max(a, b);
}

/// The creases by edge_key(). A corner has that of its vertex taken twice.
std::unordered_map<std::uint64_t, double> sharpness_by_edge(const Polygons& polygons);

/// The indices below `count`, by `vertex_of` in a counting sort, and at one vertex by `before`.
template <class VertexOf, class Before>
std::vector<Index> sorted_by_vertex(std::size_t count, std::size_t vertices,
                                    const VertexOf& vertex_of, const Before& before) {
  std::vector<Index> ends(vertices + 1), order(count);
  for (Index i = 0; i < count; ++i) ++ends[vertex_of(i) + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  for (Index i = 0; i < count; ++i) order[ends[vertex_of(i)]++] = i;
  for (std::size_t v = 0; v < vertices; ++v)
    std::sort(order.begin() + (v > 0 ? ends[v - 1] : 0), order.begin() + ends[v], before);
  return order;
}

/// Side s of a face runs from `corners[s]` to the face's next corner. The polygons must outlive it.
class Sides {
 public:
  explicit Sides(const Polygons& polygons);

  std::size_t size() const { return face_.size(); }
  Index face(Index s) const { return face_[s]; }
  Index next(Index s) const {
    return s + 1 == polygons_.starts[face_[s] + 1] ? polygons_.starts[face_[s]] : s + 1;
  }
  Index from(Index s) const { return polygons_.corners[s]; }
  Index to(Index s) const { return from(next(s)); }

  std::size_t edge_count() const { return starts_.size() - 1; }
  /// The sides that lie on an edge, rising.
  std::span<const Index> on_edge(std::size_t edge) const {
    return std::span(order_).subspan(starts_[edge], starts_[edge + 1] - starts_[edge]);
  }
  /// For each side, the other on its edge, or kNoIndex. Empty if three faces share an edge.
  std::optional<std::vector<Index>> twins() const;
  /// Joins the corners, each named by the side that leaves it, at both ends of two sides' edge.
  void join_corners(Index s, Index t, DisjointSets& fans) const;

 private:
  const Polygons& polygons_;
  std::vector<Index> face_, order_, starts_;
};

/// Normal to a loop of vertices, and as long as the area that it encloses.
Point vector_area(std::span<const Point> vertices, std::span<const Index> loop);

/// The mean of a loop's vertices.
Point middle_of(std::span<const Point> vertices, std::span<const Index> loop);

/// Drops the faces that are flagged, and returns their number.
std::size_t drop_faces(Polygons& polygons, const std::vector<bool>& dropped);

}  // namespace splinecast::connections
