#include "scan/vertex_grid.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "mesh/sides.hpp"

namespace splinecast {
namespace quad_rows {
namespace {

using connections::Index;
using connections::kNoIndex;
using Row = std::vector<Index>;

// Among quads alone, side s belongs to face s / 4 and lies opposite side s ^ 2.
Index after(Index side) { return (side & ~3U) | ((side + 1) & 3U); }
Index before(Index side) { return after(side ^ 2U); }

/// The sides and the vertices along a border, from a corner if there is one; else round a ring.
std::pair<Row, Row> first_row(const Row& corners, const Row& twins) {
  Index start = 0;
  for (Index side = 0; side < twins.size(); ++side) {
    if (twins[side] != kNoIndex) continue;
    start = side;
    if (twins[after(side)] == kNoIndex) break;
  }
  Row sides{start}, row{corners[after(start)], corners[start]};
  for (Index in = twins[before(start)]; in != kNoIndex && in / 4 != start / 4;
       in = twins[in ^ 2U]) {
    // Neighbours may be wound either way, so the walk follows the vertex that two sides share.
    const bool forward = corners[in] != row.back();
    sides.push_back(forward ? after(in) : before(in));
    row.push_back(corners[forward ? in ^ 2U : before(in)]);
  }
  return {sides, row};
}

/// The vertices across the faces from `row`. Empty if neighbouring faces disagree.
Row next_row(const Row& corners, const Row& sides, const Row& row) {
  Row next;
  for (std::size_t k = 0; k < sides.size(); ++k) {
    if (sides[k] == kNoIndex) return {};
    Index left = corners[before(sides[k])], right = corners[sides[k] ^ 2U];
    if (corners[sides[k]] != row[k]) std::swap(left, right);
    if (k == 0) next.push_back(left);
    if (next.back() != left) return {};
    next.push_back(right);
  }
  return next;
}

std::optional<VertexGrid> grid_of(const Polygons& quads, std::size_t vertices) {
  const std::optional<Row> twins = connections::Sides(quads).twins();
  if (!twins) return std::nullopt;
  auto [sides, first] = first_row(quads.corners, *twins);
  if (quads.size() % sides.size() != 0) return std::nullopt;
  std::vector<Row> rows{std::move(first)};
  while (rows.size() <= quads.size() / sides.size()) {
    rows.push_back(next_row(quads.corners, sides, rows.back()));
    if (rows.back().empty()) return std::nullopt;
    for (Index& side : sides) side = (*twins)[side ^ 2U];
  }
  const std::array closed{
      rows.front() == rows.back(),
      std::ranges::all_of(rows, [](const Row& row) { return row.front() == row.back(); })};
  if (closed[0]) rows.pop_back();
  std::vector<bool> seen(vertices);
  for (Row& row : rows) {
    if (closed[1]) row.pop_back();
    for (const Index v : row) {
      if (seen[v]) return std::nullopt;
      seen[v] = true;
    }
  }
  return VertexGrid{std::move(rows), closed};
}

using Triangle = std::array<Index, 3>;

Triangle unwound(Triangle triangle) {
  std::ranges::sort(triangle);
  return triangle;
}

/// Takes the fan round a ring out of `triangles`, and returns its apex.
std::optional<Index> take_fan(std::set<Triangle>& triangles, const Row& ring) {
  const auto first = std::ranges::find_if(triangles, [&](const Triangle& t) {
    return std::ranges::count(t, ring[0]) > 0 && std::ranges::count(t, ring[1]) > 0;
  });
  if (first == triangles.end()) return std::nullopt;
  const Index apex = (*first)[0] ^ (*first)[1] ^ (*first)[2] ^ ring[0] ^ ring[1];
  std::vector<Triangle> fan(ring.size());
  for (std::size_t k = 0; k < ring.size(); ++k) {
    fan[k] = unwound({apex, ring[k], ring[(k + 1) % ring.size()]});
    if (!triangles.contains(fan[k])) return std::nullopt;
  }
  for (const Triangle& triangle : fan) triangles.erase(triangle);
  return apex;
}

std::optional<VertexGrid> with_fans(VertexGrid tube, std::set<Triangle> triangles) {
  if (tube.closed[0] == tube.closed[1]) return std::nullopt;
  std::vector<Row> rings(tube.closed[0] ? tube.rows[0].size() : 0);
  for (std::size_t k = 0; k < rings.size(); ++k) {
    for (const Row& row : tube.rows) rings[k].push_back(row[k]);
  }
  if (tube.closed[1]) rings = std::move(tube.rows);
  const std::size_t length = rings[0].size();
  if (length < 3) return std::nullopt;
  if (const auto apex = take_fan(triangles, rings.front()))
    rings.insert(rings.begin(), Row(length, *apex));
  if (const auto apex = take_fan(triangles, rings.back())) rings.emplace_back(length, *apex);
  if (!triangles.empty()) return std::nullopt;
  return VertexGrid{std::move(rings), {false, true}};
}

}  // namespace
}  // namespace quad_rows

std::optional<VertexGrid> find_vertex_grid(const Polygons& polygons) {
  Polygons quads{.vertices = polygons.vertices};
  std::vector<quad_rows::Triangle> triangles;
  for (std::size_t f = 0; f < polygons.size(); ++f) {
    const std::span<const std::uint32_t> face = polygons.face(f);
    if (face.size() == 4) {
      quads.add_face(face);
    } else if (face.size() == 3) {
      triangles.push_back(quad_rows::unwound({face[0], face[1], face[2]}));
    } else {
      return std::nullopt;
    }
  }
  if (quads.size() == 0) return std::nullopt;
  std::optional<VertexGrid> grid = quad_rows::grid_of(quads, polygons.vertices.size());
  if (!grid || triangles.empty()) return grid;
  return quad_rows::with_fans(std::move(*grid), {triangles.begin(), triangles.end()});
}

std::optional<VertexGrid> find_vertex_chain(const Polygons& edges) {
  std::vector<std::set<std::uint32_t>> beside(edges.vertices.size());
  for (std::size_t k = 0; k < edges.corners.size(); ++k) {
    if (edges.corners[k] != edges.corners[k ^ 1U])
      beside[edges.corners[k]].insert(edges.corners[k ^ 1U]);
  }
  const auto count = [](const auto& set) { return set.size(); };
  const auto end = std::ranges::min_element(beside, {}, count);
  if (end->empty() || std::ranges::max_element(beside, {}, count)->size() > 2) return std::nullopt;
  std::vector row{static_cast<std::uint32_t>(end - beside.begin()), *end->begin()};
  while (row.size() < beside.size()) {
    const std::set<std::uint32_t>& two = beside[row.back()];
    row.push_back(*two.begin() == row[row.size() - 2] ? *two.rbegin() : *two.begin());
  }
  return VertexGrid{{std::move(row)}, {false, end->size() == 2}};
}

}  // namespace splinecast
