#pragma once

#include <cstdint>
#include <vector>

#include <splinecast/spline/polygons.hpp>

#include "mesh/network/layout.hpp"

namespace splinecast::caging {

using Index = std::uint32_t;
inline constexpr Index kNone = ~Index{0};
/// The sharpness that lasts through every level of subdivision.
inline constexpr double kInfinitelySharp = 10;
/// The levels to which features are subdivided: Blender's highest quality.
inline constexpr int kDeepestLevel = 6;

/// A manifold, oriented cage cut once into quads. Cell c lies at the cage's corner c. Its
/// halfedges, from 4 c on, start at that corner, the next edge's middle, the face's middle and the
/// last edge's middle. The cage's vertices keep their numbers.
struct Cells {
  /// `rounding` is the length by which a flat region's vertices may miss its plane.
  Cells(const Polygons& cage, double rounding);

  /// For each halfedge. A border has no opposite, and is infinitely sharp.
  std::vector<Index> from, opposite;
  std::vector<double> sharpness;
  /// For each vertex, its sharpness and the halfedges that leave it.
  std::vector<double> corner;
  std::vector<std::vector<Index>> leaving;
  /// For each cell, the cage's face, and the plane or kNone.
  std::vector<Index> face, plane;
  /// The flat regions that sharp edges enclose.
  std::vector<Plane> planes;

  Index halfedges() const { return static_cast<Index>(from.size()); }
  static Index next(Index h, Index steps = 1) { return h / 4 * 4 + (h + steps) % 4; }
  static bool on_cage_edge(Index h) { return h % 4 == 0 || h % 4 == 3; }
  Index to(Index h) const { return from[next(h)]; }
  bool sharp(Index h) const { return sharpness[h] >= kInfinitelySharp; }
  bool flat(Index h) const { return plane[h / 4] != kNone; }
  /// The next sharp halfedge after a sharp one. After another, the one straight on across a
  /// regular vertex, or kNone at a sharp edge.
  Index onward(Index h) const;
};

/// A point of a cell, `x` along a halfedge and `y` to its left, each from 0 to 1.
struct Place {
  Index halfedge;
  double x, y;
};

/// The cage with the vertices of its flat regions exactly in their planes.
Polygons flattened(Polygons cage, const Cells& cells);

}  // namespace splinecast::caging
