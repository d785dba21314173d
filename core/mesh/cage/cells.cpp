#include "mesh/cage/cells.hpp"

#include <algorithm>
#include <cmath>

#include "mesh/sides.hpp"

namespace splinecast::caging {
namespace {

void join_cells(const Polygons& cage, Cells& cells) {
  const connections::Sides sides(cage);
  const auto vertices = static_cast<Index>(cage.vertices.size());
  const auto corners = static_cast<Index>(cage.corners.size());
  const auto creases = connections::sharpness_by_edge(cage);
  for (const auto& [ends, sharpness] : cage.creases) {
    if (ends[0] == ends[1]) cells.corner[ends[0]] = sharpness;
  }
  for (std::size_t e = 0; e < sides.edge_count(); ++e) {
    const std::span<const Index> edge = sides.on_edge(e);
    const auto crease = creases.find(connections::edge_key(sides.from(edge[0]), sides.to(edge[0])));
    for (std::size_t k = 0; k < edge.size(); ++k) {
      const Index s = edge[k], first = 4 * s, second = 4 * sides.next(s) + 3;
      cells.face[s] = sides.face(s);
      cells.from[first] = sides.from(s);
      cells.from[first + 1] = cells.from[second] = vertices + edge[0];
      cells.from[first + 2] = vertices + corners + sides.face(s);
      cells.opposite[first + 1] = second - 1;
      cells.opposite[second - 1] = first + 1;
      if (crease != creases.end())
        cells.sharpness[first] = cells.sharpness[second] = crease->second;
      if (edge.size() < 2) continue;
      cells.opposite[first] = 4 * sides.next(edge[1 - k]) + 3;
      cells.opposite[second] = 4 * edge[1 - k];
    }
  }
  for (Index h = 0; h < cells.halfedges(); ++h) cells.leaving[cells.from[h]].push_back(h);
}

/// As in Blender, a vertex of just two edges gains the sharpness that they both have.
void sharpen_borders(Cells& cells) {
  for (Index h = 0; h < cells.halfedges(); h += 4) {
    const std::vector<Index>& fan = cells.leaving[cells.from[h]];
    const bool border = cells.opposite[h] == kNone || cells.opposite[h + 3] == kNone;
    const bool closed = fan.size() == 2 && !border;
    if (h != fan[0] || !(fan.size() == 1 || closed)) continue;
    double& corner = cells.corner[cells.from[h]];
    corner =
        std::min(kInfinitelySharp, corner + std::min(cells.sharpness[h], cells.sharpness[h + 3]));
  }
  for (Index h = 0; h < cells.halfedges(); ++h) {
    if (cells.opposite[h] == kNone) cells.sharpness[h] = kInfinitelySharp;
  }
}

/// Between sharp edges the limit depends on no vertex beyond them, so it is flat if those are.
void find_flat_regions(const Polygons& cage, double rounding, Cells& cells) {
  std::vector<Index> region_of(cells.face.size(), kNone);
  for (Index seed = 0; seed < region_of.size(); ++seed) {
    if (region_of[seed] != kNone) continue;
    std::vector<Index> region{seed};
    region_of[seed] = seed;
    Point area, sum;
    for (std::size_t k = 0; k < region.size(); ++k) {
      const Index c = region[k];
      sum += cage.vertices[cage.corners[c]];
      if (c == cage.starts[cells.face[c]])
        area += connections::vector_area(cage.vertices, cage.face(cells.face[c]));
      for (Index h = 4 * c; h < 4 * c + 4; ++h) {
        if (cells.sharp(h) || region_of[cells.opposite[h] / 4] == seed) continue;
        region_of[region.emplace_back(cells.opposite[h] / 4)] = seed;
      }
    }
    const Plane plane{sum / static_cast<double>(region.size()), unit_or_zero(area)};
    const auto fits = [&](Index c) {
      const Index other = cells.opposite[std::size_t{4} * c];
      const bool slit = other != kNone && cells.sharp(other) && region_of[other / 4] == seed;
      return !slit && std::abs(plane.height(cage.vertices[cage.corners[c]])) <= rounding;
    };
    if (norm(area) <= rounding * rounding || !std::ranges::all_of(region, fits)) continue;
    for (const Index c : region) cells.plane[c] = static_cast<Index>(cells.planes.size());
    cells.planes.push_back(plane);
  }
}

}  // namespace

Cells::Cells(const Polygons& cage, double rounding)
    : from(4 * cage.corners.size()),
      opposite(from.size(), kNone),
      sharpness(from.size()),
      corner(cage.vertices.size() + cage.corners.size() + cage.size()),
      leaving(corner.size()),
      face(cage.corners.size()),
      plane(face.size(), kNone) {
  join_cells(cage, *this);
  sharpen_borders(*this);
  find_flat_regions(cage, rounding, *this);
}

Index Cells::onward(Index h) const {
  Index on = next(h);
  if (!sharp(h)) return sharp(on) ? kNone : next(opposite[on]);
  while (!sharp(on)) on = next(opposite[on]);
  return on;
}

Polygons flattened(Polygons cage, const Cells& cells) {
  for (std::size_t v = 0; v < cage.vertices.size(); ++v) {
    std::vector<Plane> planes;
    for (const Index h : cells.leaving[v]) {
      if (cells.flat(h)) planes.push_back(cells.planes[cells.plane[h / 4]]);
    }
    cage.vertices[v] = meshing::onto_planes(cage.vertices[v], planes);
  }
  return cage;
}

}  // namespace splinecast::caging
