#pragma once

#include <span>
#include <vector>

#include "mesh/layout/quads.hpp"
#include "mesh/network/target.hpp"
#include "spline/triangle_tree.hpp"

namespace splinecast::meshing {

/// A mesh, as the patches of its base mesh see it. Keeps references to both.
class MeshTarget : public Target {
 public:
  MeshTarget(const BaseMesh& base, const Quads& quads);

  Spot anchor(std::size_t patch, const Parameter& at) const override;
  Spot nearest(const Point& point, std::uint32_t hint) const override;
  double widening(const Spot& spot, double width) const override;

  struct Probes {
    std::vector<Probe> all;
    /// So many of the first are vertices.
    std::size_t vertices = 0;
  };
  /// On the curved triangles: the vertices, and points of the edges and insides of those that are
  /// larger than the tolerance.
  Probes probes(double tolerance) const;

  /// The base mesh's faces that stand for the mesh at these places, on both sides of a thin wall.
  std::vector<Index> faces_at(std::span<const Point> places, double tolerance) const;

 private:
  const BaseMesh& base_;
  const Quads& quads_;
  TriangleTree tree_;
  /// For each triangle, a label of the smooth region that it lies in.
  std::vector<Index> regions_;
};

}  // namespace splinecast::meshing
