#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include <splinecast/spline/spline.hpp>

#include "spline/segment_tree.hpp"

namespace splinecast {

/// A place where a curve is not the shape of a polyline.
struct Flaw {
  /// A `contact` is a crossing where the polyline touches itself, which may well be meant.
  enum class Type : std::uint8_t { swing, reversal, crossing, contact };
  Type type = Type::swing;
  Point point;
  /// The polyline's nearest segment, and the distance from it.
  std::size_t segment = 0;
  double distance = 0;
};

struct Inspection {
  /// The largest distance from the curve to the polyline.
  double farthest = 0;
  std::vector<Flaw> flaws{};

  bool calm() const {
    return std::ranges::all_of(flaws,
                               [](const Flaw& flaw) { return flaw.type == Flaw::Type::contact; });
  }
};

/// Where a smooth curve through a polyline's points may run. It leaves each chord by a sag, which
/// the spacing and turning of the points bound.
class Corridor {
 public:
  /// A closed polyline repeats its first point. The curve does not round the `corners`, which are
  /// rising indices of points.
  Corridor(std::vector<Point> points, std::vector<std::size_t> corners);

  const SegmentTree& polyline() const { return polyline_; }

  /// How far a curve through the points may lie from a segment.
  double sag(std::size_t segment) const;

  /// The shortest vector from another stretch of the polyline to a point of it, if one is shorter
  /// than `most`.
  std::optional<Point> clearance(std::size_t point, double most) const;

  /// Finds where a curve leaves the corridor by more than `margin`, runs against it, or crosses
  /// itself though a plane polyline does not as often.
  Inspection inspect(const Spline& curve, double margin) const;

 private:
  double turn_taken(std::size_t segment, std::ptrdiff_t offset) const;
  std::optional<Flaw::Type> judge(const Point& point, const Point& heading, std::size_t nearest,
                                  double margin) const;
  std::vector<Flaw> new_crossings(std::vector<Point> trace, double margin) const;

  SegmentTree polyline_;
  std::vector<std::size_t> corners_;
  bool closed_;
  /// The polyline's length up to each point.
  std::vector<double> way_{0};
};

}  // namespace splinecast
