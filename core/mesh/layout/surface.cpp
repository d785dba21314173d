#include "mesh/layout/surface.hpp"

#include <string>
#include <utility>

#include <splinecast/error.hpp>

#include "mesh/sides.hpp"

namespace splinecast::meshing {

Surface::Surface(Mesh triangles, double precision)
    : mesh(std::move(triangles)), rounding(precision), opposite(halfedges(), kNone) {
  Polygons faces{.vertices = mesh.vertices};
  for (const auto& triangle : mesh.triangles) faces.add_face(triangle);
  const connections::Sides sides(faces);
  for (std::size_t edge = 0; edge < sides.edge_count(); ++edge) {
    const std::span<const Index> on = sides.on_edge(edge);
    if (on.size() < 2) continue;
    const Index a = on[0], b = on[1];
    if (on.size() > 2 || from(a) == from(b)) {
      throw DataError("the mesh is not manifold and oriented at the edge from vertex " +
                      std::to_string(from(a) + 1) + " to " + std::to_string(to(a) + 1));
    }
    opposite[a] = b;
    opposite[b] = a;
  }
  for (Index h = 0; h < halfedges(); h += 3) {
    const Point twice = cross(along(h), along(h + 1));
    normals.push_back(unit_or_zero(twice));
    areas.push_back(norm(twice) / 2);
  }
}

}  // namespace splinecast::meshing
