#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "fit/curve/polyline.hpp"
#include "spline/plane.hpp"

// In a loft, u runs along the sections and v along the span.
namespace splinecast::lofting {

/// A point of the fair line through a section's points.
struct Node {
  Point point;
  /// Whether it is one of those points, and a corner among them.
  bool given = false, corner = false;
  /// The doubt about the line from here to the next node.
  double slack = 0;
};

struct Section {
  /// A `blunt` one all but closes, as an airfoil with an open trailing edge does.
  enum class Shape : std::uint8_t { point, open, blunt, closed };

  std::string name;
  Shape shape = Shape::point;
  /// On the plane, if there is one.
  curve::Polyline line{};
  std::vector<std::ptrdiff_t> corners{};
  curve::Scatter scatter{};
  /// Whether a closed one's last step was not in the input.
  bool bridged = false;
  /// Empty for a straight section too. `warp` is the furthest that a point was from it.
  std::optional<Plane> plane{};
  double warp = 0;
  /// Once aligned, a closed section repeats its first node, and `creases` are the nodes at which
  /// its strips end, the first and the last included.
  std::vector<Node> nodes{};
  std::vector<std::size_t> creases{};

  bool ring() const { return shape == Shape::blunt || shape == Shape::closed; }
};

/// The middle of a polyline by length.
Point middle_of(std::span<const Point> points);
std::vector<Point> points_of(std::span<const Node> nodes);
/// The share of the length up to each point.
std::vector<double> length_shares(std::span<const Point> points);

/// Finds the shape, the corners and the plane. Leaves the nodes empty.
Section make_section(std::string name, const std::vector<Point>& points, double tolerance);

/// A coarse table can make a nose or a bilge pass for a corner. Drops those that fewer than a third
/// of the sections share.
void drop_stray_corners(std::span<Section> sections);

/// The sides of the box of open sections on which some of them end, such as a hull's centre plane.
/// The loft must not pass them. The other sides are infinitely far.
Box find_walls(std::span<const Section> sections);

/// Sets the nodes.
void trace_nodes(Section& section, const Box& walls);

/// Throws DataError unless the sections are of one kind, and follow each other without crossing.
void check_sequence(std::span<const Section> sections, double tolerance);

}  // namespace splinecast::lofting
