#pragma once

#include <span>
#include <vector>

#include "mesh/cage/cells.hpp"

namespace splinecast::caging {

/// Where a cage's limit is no plain bicubic spline, and the knots that it takes there. Each level
/// of subdivision at a vertex adds a knot at half the distance of the last.
struct Grading {
  Grading(const Polygons& cage, const Cells& cells);

  struct Vertex {
    /// Whether patches must have their corners here, and whether no knots make them exact.
    bool singular = false, extraordinary = false;
    /// Whether the limit has a point here, or a corner that opens to a straight angle.
    bool tip = false;
    /// 0 for no knot, 1 for one at the vertex, and 2 for more at half a cell from it.
    int level = 0;
    /// The level across a semi-sharp crease that runs evenly through it.
    int across = 0;
    /// Whether a sharp crease ends here.
    bool dart = false;
  };
  std::vector<Vertex> vertices;
  /// For each of the cage's faces, whether it has an extraordinary vertex or middle.
  std::vector<bool> irregular;

  /// Adds the knots of a line of halfedges, in cells from its start.
  void add_knots(const Cells& cells, std::span<const Index> line, std::vector<double>& knots) const;
};

}  // namespace splinecast::caging
