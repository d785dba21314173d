#include "spline/local_triangles.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <vector>

namespace splinecast {
namespace {

TEST(LocalTriangles, TheTriangleAtTheOriginIsOneOfTheWholeTriangulation) {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> coordinate(-1, 1);
  for (int trial = 0; trial < 200; ++trial) {
    // The corners keep the origin away from the hull, whose slivers the whole one leaves out.
    std::vector<Point> points{{1, 1}, {-1, 1}, {-1, -1}, {1, -1}};
    while (points.size() < 40)
      points.push_back({coordinate(random), coordinate(random), coordinate(random)});
    std::ranges::shuffle(points, random);
    const Enclosure found = delaunay_triangle_at_origin(points).value_or(Enclosure{});
    Point place;
    for (std::size_t k = 0; k < 3; ++k) place = place + found.shares[k] * points[found.corners[k]];
    EXPECT_NEAR(std::hypot(place.x, place.y), 0, 1e-12);
    EXPECT_GE(std::ranges::min(found.shares), 0);
    const auto same = [&](const auto& corners) {
      return std::is_permutation(corners.begin(), corners.end(), found.corners.begin());
    };
    EXPECT_TRUE(std::ranges::any_of(delaunay_triangles(points), same)) << trial;
  }
}

TEST(LocalTriangles, NoTriangleHoldsAnOriginOutsideThePoints) {
  const std::vector<Point> points{{1, 0}, {1, 2}, {2, -3}, {4, 1}};
  EXPECT_FALSE(delaunay_triangle_at_origin(points).has_value());
}

}  // namespace
}  // namespace splinecast
