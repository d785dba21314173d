#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include <splinecast/spline/spline.hpp>

#include "mesh/network/path.hpp"
#include "spline/plane.hpp"

namespace splinecast::meshing {

/// The nearest point on all the planes. One that is all but implied by those before it is left out.
Point onto_planes(Point point, std::span<const Plane> planes);

/// How four-sided patches and planar faces meet. A seam is a curve over [0, 1] between two nodes.
/// A patch's side covers all of a seam or, at a T-junction, a part.
struct Layout {
  struct OnSeam {
    std::size_t seam;
    double at;
  };
  struct Node {
    Point position;
    bool pinned = false;
    /// For a T-junction. Following these from seam to node to seam must come to an end.
    std::optional<OnSeam> on{};
    /// The target has no tangent plane here, so the spans that touch it have no angle or fold.
    bool tip = false;
  };
  struct Seam {
    std::size_t from, to;
    bool crease = false;
    /// A straight seam is pinned, and so are its nodes.
    bool straight = false;
    /// The line that a border, a crease or a plane's rim follows; else empty.
    Path path{};
    /// The planar faces that it bounds.
    std::vector<std::size_t> planes{};
  };
  /// A stretch of a seam, with the face on its left.
  struct Side {
    std::size_t seam;
    double from, to;
  };
  /// Over the unit square. Side k runs from corner k to the next, anticlockwise from (0, 0).
  struct Patch {
    std::array<Side, 4> sides;
    std::array<std::size_t, 4> corners;
  };
  struct PlanarFace {
    Plane plane;
    std::vector<std::vector<Side>> loops{};
  };

  std::vector<Node> nodes;
  std::vector<Seam> seams;
  std::vector<Patch> patches;
  std::vector<PlanarFace> planes;
};

/// A side of a patch, as a map between the seam's parameter and the patch's.
struct SideOf {
  std::size_t patch, side;
  Layout::Side stretch;

  SideOf(const Layout& layout, std::size_t of_patch, std::size_t which)
      : patch(of_patch), side(which), stretch(layout.patches[patch].sides[side]) {}

  /// The axis that runs along it, and whether the other stands at 1 there.
  std::size_t axis() const { return side % 2; }
  bool at_end() const { return side == 1 || side == 2; }
  /// The seam's parameter where the axis is at `along`, and the reverse.
  double on_seam(double along) const {
    return stretch.from + (side < 2 ? along : 1 - along) * (stretch.to - stretch.from);
  }
  double on_axis(double t) const {
    const double share = (t - stretch.from) / (stretch.to - stretch.from);
    return side < 2 ? share : 1 - share;
  }
  /// The patch's parameter `depth` inside the side, at the seam's `t`.
  Parameter inside(double t, double depth = 0) const {
    Parameter at{};
    at[axis()] = on_axis(t);
    at[1 - axis()] = at_end() ? 1 - depth : depth;
    return at;
  }
};

/// A stretch of a seam between neighbouring nodes on it: an edge of the result.
struct Joint {
  std::size_t seam;
  double from, to;
  std::array<std::size_t, 2> nodes;
  /// The patches along it: none, one or two.
  std::vector<SideOf> sides{};
};

/// For each seam, its joints in order.
std::vector<std::vector<Joint>> joints_of(const Layout& layout);

/// Parameters of seams and patches that are this close are the same knot or node.
inline constexpr double kSameParameter = 1e-9;

}  // namespace splinecast::meshing
