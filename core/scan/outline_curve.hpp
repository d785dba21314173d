#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include <splinecast/spline/spline.hpp>

// Smooth curves through the boundary of a mask. They are drawn on a sheet: the parameter plane,
// scaled so that its nodes are 1 apart on average.
namespace splinecast {

/// A set node and its empty neighbour, between which the outline passes with the set one on its
/// left.
struct Gate {
  Point inside, outside;
  /// The least distance between nodes here.
  double cell = 1;
  /// The outline must keep to the gate's middle, since it met itself or another loop nearby.
  bool strict = false;

  Point middle() const { return 0.5 * (inside + outside); }
};

struct Sheet {
  /// The corner opposite the origin.
  Point size;
  std::array<bool, 2> periodic{};
  /// How far, in cells and along each axis, a node's samples may lie from it.
  double footprint = 0;
  /// How far, in cells, the outline may pass beyond the empty nodes.
  double slack = 0;
};

/// A stretch of an outline, with the parameter at which it passes each of its gates.
struct Stroke {
  Spline curve;
  std::vector<double> at;
};

/// The straight line from `from` to `to` over [0, 1].
Spline straight_piece(const Point& from, const Point& to);

/// A line or a cubic of few spans that leaves every gate's set node on its left. It is periodic if
/// there are no `ends`.
Stroke fit_stroke(std::span<const Gate> gates, const std::optional<std::array<Point, 2>>& ends,
                  const Sheet& sheet);

/// A sharp corner, which stands for a gate and its two neighbours.
struct GateCorner {
  std::size_t gate = 0;
  Point point;
};

/// The places where two straight stretches meet, in the gates' order.
std::vector<GateCorner> find_gate_corners(std::span<const Gate> gates, bool closed);

/// Where an open run of gates, whose first and last lie along the sheet's border, meets it.
std::array<Point, 2> border_junctions(std::span<const Gate> gates, const Sheet& sheet);

}  // namespace splinecast
