#pragma once

#include <splinecast/mesh/repair.hpp>

#include "mesh/sides.hpp"

// The steps of a repair, in their order. Each adds to the counts, and keeps the creases true.
namespace splinecast::repairing {

using namespace connections;

/// The lengths that rounding alone explains.
struct Rounding {
  /// An edge this short, or a triangle this low, has no size.
  double flat = 0;
  /// Two copies of a vertex may lie this far apart.
  double gap = 0;
};
Rounding rounding_of(const Polygons& polygons);

/// Merges equal vertices, the ends of edges that have no length, and border vertices across a gap.
/// Drops the faces that this leaves with fewer than three.
void weld(Polygons& polygons, const Rounding& rounding, Repairs& repairs);

/// Adds triangles that cover a loop, concave or not, to the faces of `triangles`. They do not
/// depend on where the loop starts or which way it runs.
void add_triangles(std::span<const Point> vertices, std::span<const Index> loop,
                   Polygons& triangles);
/// Adds a vertex in a loop's middle, and a triangle for each side. No edge of theirs can exist yet.
void add_fan(std::span<const Index> loop, Polygons& triangles);
void triangulate(Polygons& polygons, Repairs& repairs, const Progress& progress);

/// Takes out the triangles whose corners lie on a line, and opens no hole.
void remove_caps(Polygons& triangles, double flat, Repairs& repairs);

/// Keeps one of equal faces, but both sides of a wall between two solids.
void drop_duplicates(Polygons& polygons, Repairs& repairs);

/// Splits edges and vertices, orients the faces, and drops unused vertices. Where two edges still
/// join the same vertices, one gets a vertex in its middle, so a face may gain sides.
void make_manifold(Polygons& polygons, Repairs& repairs, const Progress& progress);

/// Closes the small holes of manifold triangles, and sets the result's topology and holes.
void close_holes(Polygons& triangles, double largest, RepairedMesh& result);

}  // namespace splinecast::repairing
