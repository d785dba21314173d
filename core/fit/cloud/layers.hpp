#pragma once

#include <span>

#include <splinecast/point.hpp>

namespace splinecast::cloud {

/// How well scattered points pass for a height field: one z over each x and y.
struct HeightFieldTest {
  /// Their usual scatter about a local quadratic.
  double thickness = 0;
  /// The shares of the points that lie above each other, and that lie on a steep slope.
  double layered = 0, steep = 0;
};
HeightFieldTest test_height_field(std::span<const Point> points);

}  // namespace splinecast::cloud
