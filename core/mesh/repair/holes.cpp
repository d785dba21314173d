#include <unordered_set>
#include <utility>

#include "mesh/repair/steps.hpp"

namespace splinecast::repairing {
namespace {

/// The distance from the vertex that is furthest from the middle to the one furthest from that.
double length_across(std::span<const Point> vertices, std::span<const Index> loop) {
  const auto furthest = [&](const Point& p) {
    return vertices[std::ranges::max(loop, {}, [&](Index v) { return distance(p, vertices[v]); })];
  };
  const Point from = furthest(middle_of(vertices, loop));
  return distance(from, furthest(from));
}

/// A fan serves a hole that its middle sees whole, and any whose ears would double an edge.
void fill_hole(Polygons& mesh, std::span<const Index> loop,
               const std::unordered_set<std::uint64_t>& edges) {
  const Point normal = vector_area(mesh.vertices, loop), middle = middle_of(mesh.vertices, loop);
  bool seen_whole = loop.size() > 3;
  std::unordered_set<std::uint64_t> rim;
  for (std::size_t k = 0; k < loop.size(); ++k) {
    const Index a = loop[k], b = loop[(k + 1) % loop.size()];
    rim.insert(edge_key(a, b));
    seen_whole &= dot(cross(mesh.vertices[a] - middle, mesh.vertices[b] - middle), normal) > 0;
  }
  if (seen_whole) return add_fan(loop, mesh);
  Polygons ears;
  add_triangles(mesh.vertices, loop, ears);
  for (std::size_t s = 0; s < ears.corners.size(); ++s) {
    const std::uint64_t key = edge_key(ears.corners[s], ears.corners[s / 3 * 3 + (s + 1) % 3]);
    if (edges.contains(key) && !rim.contains(key)) return add_fan(loop, mesh);
  }
  for (std::size_t f = 0; f < ears.size(); ++f) mesh.add_face(ears.face(f));
}

struct Borders {
  /// Each runs as a face that closed it would.
  std::vector<std::vector<Index>> loops;
  /// The edges whose two ends lie on borders.
  std::unordered_set<std::uint64_t> edges;
};

Borders borders_of(const Sides& sides, std::size_t vertices) {
  std::vector<Index> next(vertices, kNoIndex);
  for (std::size_t e = 0; e < sides.edge_count(); ++e) {
    const std::span<const Index> edge = sides.on_edge(e);
    if (edge.size() == 1) next[sides.to(edge[0])] = sides.from(edge[0]);
  }
  Borders borders;
  for (Index s = 0; s < sides.size(); ++s) {
    if (next[sides.from(s)] != kNoIndex && next[sides.to(s)] != kNoIndex)
      borders.edges.insert(edge_key(sides.from(s), sides.to(s)));
  }
  for (Index first = 0; first < vertices; ++first) {
    if (next[first] == kNoIndex) continue;
    std::vector<Index>& loop = borders.loops.emplace_back();
    for (Index v = first; next[v] != kNoIndex; v = std::exchange(next[v], kNoIndex))
      loop.push_back(v);
  }
  return borders;
}

}  // namespace

void close_holes(Polygons& triangles, double largest, RepairedMesh& result) {
  // A border that spans more than this share of its piece's area is a sheet's outline.
  constexpr double kOutlineShare = 0.6;
  const std::size_t vertices = triangles.vertices.size();
  const Sides sides(triangles);
  DisjointSets pieces(vertices);
  for (Index s = 0; s < sides.size(); ++s) pieces.join(sides.from(s), sides.to(s));
  std::vector<double> areas(vertices);
  for (std::size_t f = 0; f < triangles.size(); ++f) {
    areas[pieces.find(triangles.face(f)[0])] +=
        norm(vector_area(triangles.vertices, triangles.face(f)));
  }
  const Borders borders = borders_of(sides, vertices);

  MeshTopology& topology = result.topology;
  for (Index v = 0; v < vertices; ++v) topology.pieces += pieces.find(v) == v ? 1 : 0;
  // Euler's formula: V - E + F = 2 pieces - 2 genus - borders.
  topology.genus = (2 * topology.pieces + sides.edge_count() - vertices - triangles.size() -
                    borders.loops.size()) /
                   2;
  std::unordered_set<Index> open_pieces;
  for (const std::vector<Index>& loop : borders.loops) {
    const Index piece = pieces.find(loop[0]);
    const double across = length_across(triangles.vertices, loop);
    const bool hole = norm(vector_area(triangles.vertices, loop)) < kOutlineShare * areas[piece];
    if (hole && largest > 0 && across <= largest) {
      fill_hole(triangles, loop, borders.edges);
      ++result.repairs.filled_holes;
      continue;
    }
    if (hole) result.holes.push_back(across);
    ++topology.borders;
    open_pieces.insert(piece);
  }
  topology.closed_pieces = topology.pieces - open_pieces.size();
  std::ranges::sort(result.holes);
}

}  // namespace splinecast::repairing
