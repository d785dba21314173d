#pragma once

#include <vector>

#include "mesh/layout/surface.hpp"
#include "mesh/network/layout.hpp"

namespace splinecast::meshing {

/// The groups of triangles that lie in one plane, as far as rounding lets one tell: the faces of a
/// CAD part, but also the facets of its cylinders.
struct Flats {
  struct Flat {
    std::vector<Index> triangles;
    double area = 0;
    /// Its width across the edges at which the mesh goes on without a sharp turn.
    double depth = 0;
  };
  std::vector<Flat> flats;
  std::vector<Index> of_triangle;

  const Flat& at(Index halfedge) const { return flats[of_triangle[halfedge / 3]]; }
};

/// A tessellator's facets seldom turn by more than 30 degrees, and a chamfer turns by 45. This is
/// clear of both, and of the turn of any regular polygon.
inline constexpr double kCreaseAngle = 34 * kDegree;

/// Gives a flat's slivers, whose own normals are mostly rounding, the flat's.
Flats find_flats(Surface& surface);

struct Creases {
  /// A flag a halfedge, the same on both of an edge.
  std::vector<bool> sharp;
  /// A flag a triangle: whether its piece looks like a tessellated CAD part, not a scan.
  std::vector<bool> machined;
};

/// The regions that become planar faces.
struct Planes {
  std::vector<Plane> planes;
  /// kNone on a curved region.
  std::vector<Index> of_triangle;
};

/// The flat regions between creases and, if `tangent`, the large flats that
/// run smoothly into fillets. One whose rims have crossed is left to patches.
Planes find_planes(const Surface& surface, const Flats& flats, const Creases& creases, bool tangent,
                   double tolerance, const Troubles& troubles);

}  // namespace splinecast::meshing
