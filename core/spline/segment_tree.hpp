#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include <splinecast/point.hpp>

namespace splinecast {

/// The segments of a polyline in nested boxes. Segment i runs from point i to point i + 1, and a
/// closed polyline repeats its first point. Build it once; ask from any thread.
class SegmentTree {
 public:
  /// There must be at least two points.
  explicit SegmentTree(std::vector<Point> points);

  const std::vector<Point>& points() const { return points_; }
  const Box& box() const { return boxes_[1]; }
  std::size_t size() const { return points_.size() - 1; }
  Point chord(std::size_t segment) const { return points_[segment + 1] - points_[segment]; }

  /// Where a point's foot lies on the segment's line: 0 at its start, and 1 at its end.
  double share(std::size_t segment, const Point& point) const;
  double distance_to(std::size_t segment, const Point& point) const;

  /// The nearest segment. A `guess` that is near makes it quick.
  std::size_t nearest(const Point& point, std::size_t guess = 0) const;
  /// A segment in the boxes that lie nearest.
  std::size_t guess_at(const Point& point) const;

  /// Offers `accept` each segment that is within `radius` plus `lengths` times its own length of
  /// the point, and a few more, until it takes one. Returns whether it did.
  bool any_near(const Point& point, double radius, double lengths,
                const std::function<bool(std::size_t)>& accept) const;

  /// Up to `most` places where the polyline crosses itself, seen along the unit vector `normal` of
  /// its plane. Segments that only touch count if `touching`.
  std::vector<Point> crossings(const Point& normal, bool touching, std::size_t most) const;

 private:
  template <class Enter, class Visit>
  bool walk(std::size_t node, const Enter& enter, const Visit& visit) const;

  std::vector<Point> points_;
  /// Node k holds nodes 2k and 2k + 1. The second half are the leaves.
  std::vector<Box> boxes_;
};

}  // namespace splinecast
