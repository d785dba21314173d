#include "spline/segment_tree.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace splinecast {
namespace {

constexpr std::size_t kLeafSegments = 8;

double box_gap(const Box& box, const Point& point) {
  return std::sqrt(squared_distance(box, point));
}

}  // namespace

SegmentTree::SegmentTree(std::vector<Point> points)
    : points_(std::move(points)), boxes_(2 * std::bit_ceil(size() / kLeafSegments + 1)) {
  const std::size_t leaves = boxes_.size() / 2;
  for (std::size_t i = 0; i < size(); ++i) {
    boxes_[leaves + i / kLeafSegments].add(points_[i]);
    boxes_[leaves + i / kLeafSegments].add(points_[i + 1]);
  }
  for (std::size_t node = boxes_.size() - 1; node > 1; --node) boxes_[node / 2].join(boxes_[node]);
}

/// Visits the segments in the boxes that `enter` lets pass, until `visit` returns true.
template <class Enter, class Visit>
bool SegmentTree::walk(std::size_t node, const Enter& enter, const Visit& visit) const {
  if (boxes_[node].empty() || !enter(boxes_[node])) return false;
  const std::size_t leaves = boxes_.size() / 2;
  if (node < leaves) return walk(2 * node, enter, visit) || walk(2 * node + 1, enter, visit);
  const std::size_t first = (node - leaves) * kLeafSegments;
  for (std::size_t i = first; i < std::min(first + kLeafSegments, size()); ++i) {
    if (visit(i)) return true;
  }
  return false;
}

double SegmentTree::share(std::size_t segment, const Point& point) const {
  const Point along = chord(segment);
  const double square = dot(along, along);
  return square > 0 ? dot(point - points_[segment], along) / square : 0;
}

double SegmentTree::distance_to(std::size_t segment, const Point& point) const {
  return distance(point,
                  points_[segment] + std::clamp(share(segment, point), 0.0, 1.0) * chord(segment));
}

std::size_t SegmentTree::nearest(const Point& point, std::size_t guess) const {
  double least = distance_to(guess, point);
  const auto improves = [&](std::size_t segment) {
    const double gap = distance_to(segment, point);
    if (gap < least) {
      least = gap;
      guess = segment;
    }
    return least == 0;
  };
  walk(
      1, [&](const Box& box) { return box_gap(box, point) < least; }, improves);
  return guess;
}

std::size_t SegmentTree::guess_at(const Point& point) const {
  const std::size_t leaves = boxes_.size() / 2;
  std::size_t node = 1;
  // An empty box is infinitely far, and never the first of two.
  while (node < leaves) {
    node *= 2;
    if (squared_distance(boxes_[node + 1], point) < squared_distance(boxes_[node], point)) ++node;
  }
  return (node - leaves) * kLeafSegments;
}

bool SegmentTree::any_near(const Point& point, double radius, double lengths,
                           const std::function<bool(std::size_t)>& accept) const {
  const auto near = [&](const Box& box) {
    return box_gap(box, point) <= radius + lengths * box.diagonal();
  };
  return walk(1, near, accept);
}

std::vector<Point> SegmentTree::crossings(const Point& normal, bool touching,
                                          std::size_t most) const {
  // A point that is this near to a line is on it, for all that rounding lets one tell.
  const double rounding = 1e-13 * (norm(boxes_[1].min) + norm(boxes_[1].max));
  const auto height = [&](std::size_t segment, std::size_t point) {
    const double over =
        dot(cross(unit_or_zero(chord(segment)), points_[point] - points_[segment]), normal);
    return std::abs(over) > rounding ? over : 0;
  };
  const auto touches = [&](std::size_t segment, std::size_t other) {
    return std::min(distance_to(segment, points_[other]),
                    distance_to(segment, points_[other + 1])) <= rounding;
  };
  // Whether the polyline changes sides of itself at the end of `other`, which lies on `segment`.
  const auto passes = [&](std::size_t segment, std::size_t other) {
    const Point& at = points_[other + 1];
    const std::size_t next = distance(at, points_[segment + 1]) <= rounding ? segment + 1 : segment;
    if (std::max(next, other + 1) >= size() || distance_to(segment, at) > rounding ||
        distance(at, points_[segment]) <= rounding)
      return false;
    const auto side = [&](std::size_t point) {
      const double before = height(segment, point), after = height(next, point);
      return height(segment, next + 1) > 0 ? std::min(before, after) : std::max(before, after);
    };
    return side(other) * side(other + 2) < 0;
  };
  const bool closed = distance(points_.front(), points_.back()) <= rounding;
  std::vector<Point> found;
  for (std::size_t i = 0; i < size() && found.size() < most; ++i) {
    // Segments that cross may pass each other by as much as the polyline leaves its plane.
    Box own;
    own.add(points_[i]);
    own.add(points_[i + 1]);
    const double reach = norm(chord(i)) / 2;
    const auto near = [&](const Box& box) {
      for (std::size_t c = 0; c < 3; ++c) {
        if (box.min[c] > own.max[c] + reach || box.max[c] < own.min[c] - reach) return false;
      }
      return true;
    };
    walk(1, near, [&](std::size_t j) {
      if (j <= i + 1 || (closed && j - i + 1 == size())) return false;
      Box other;
      other.add(points_[j]);
      other.add(points_[j + 1]);
      if (!near(other)) return false;
      const double from = height(i, j), to = height(i, j + 1);
      if (from * to < 0 && height(j, i) * height(j, i + 1) < 0) {
        found.push_back(points_[j] + from / (from - to) * chord(j));
      } else if (passes(i, j) || passes(j, i)) {
        found.push_back(points_[passes(i, j) ? j + 1 : i + 1]);
      } else if (touching && (touches(i, j) || touches(j, i))) {
        found.push_back(points_[j]);
      }
      return found.size() == most;
    });
  }
  return found;
}

}  // namespace splinecast
