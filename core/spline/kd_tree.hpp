#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include <splinecast/point.hpp>

namespace splinecast {

/// Finds neighbours among finite points, which must outlive it. Build it once; ask from any thread.
class KdTree {
 public:
  /// With two `dimensions`, distances are measured in x and y alone.
  explicit KdTree(std::span<const Point> points, std::size_t dimensions = 3);

  /// The indices of the `count` nearest points, or of all if there are fewer, the nearest first.
  std::vector<std::uint32_t> nearest(const Point& point, std::size_t count) const;

  /// The indices of the points that are nearer than `radius`, the nearest first.
  std::vector<std::uint32_t> within(const Point& point, double radius) const;

 private:
  struct Index;
  std::shared_ptr<const Index> index_;
};

}  // namespace splinecast
