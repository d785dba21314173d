#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include <splinecast/spline/spline.hpp>

// Smooth curves through the boundary of a mask. They are drawn in the trim domain: the parameter
// plane, scaled so that its nodes are 1 apart on average.
namespace splinecast {

/// A boundary crossing: a set node and its empty neighbour, between which the outline passes with
/// the set one on its left.
struct Crossing {
  Point inside, outside;
  /// The least distance between nodes here.
  double cell = 1;
  /// The outline must keep to the crossing's middle, since it met itself or another loop nearby.
  bool strict = false;

  Point middle() const { return 0.5 * (inside + outside); }
};

struct TrimDomain {
  /// The corner opposite the origin.
  Point size;
  std::array<bool, 2> periodic{};
  /// How far, in cells and along each axis, a node's samples may lie from it.
  double footprint = 0;
  /// How far, in cells, the outline may pass beyond the empty nodes.
  double slack = 0;
};

/// A stretch of an outline, with the parameter at which it passes each of its crossings.
struct TrimSegment {
  Spline curve;
  std::vector<double> at;
};

/// The straight line from `from` to `to` over [0, 1].
Spline straight_piece(const Point& from, const Point& to);

/// A line or a cubic of few spans that leaves every crossing's set node on its left. It is periodic
/// if there are no `ends`.
TrimSegment fit_trim_segment(std::span<const Crossing> crossings,
                             const std::optional<std::array<Point, 2>>& ends,
                             const TrimDomain& domain);

/// A sharp corner, which stands for a crossing and its two neighbours.
struct TrimCorner {
  std::size_t crossing = 0;
  Point point;
};

/// The places where two straight stretches meet, in the crossings' order.
std::vector<TrimCorner> find_trim_corners(std::span<const Crossing> crossings, bool closed);

/// Where an open run of crossings, whose first and last lie along the domain's border, meets it.
std::array<Point, 2> border_junctions(std::span<const Crossing> crossings,
                                      const TrimDomain& domain);

}  // namespace splinecast
