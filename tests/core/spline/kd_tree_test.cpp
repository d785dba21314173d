#include "spline/kd_tree.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>

namespace splinecast {
namespace {

TEST(KdTree, AgreesWithSortingAllDistances) {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> unit(0, 1);
  std::vector<Point> points(500);
  for (Point& p : points) p = {unit(random), unit(random), unit(random)};
  for (const std::size_t dimensions : {2, 3}) {
    const KdTree tree(points, dimensions);
    for (const Point& query : {points[3], Point{0.5, 0.2, 0.9}, Point{-2, 3, 0}}) {
      const auto apart = [&](std::uint32_t i) {
        const Point d = points[i] - query;
        return norm({d.x, d.y, dimensions == 3 ? d.z : 0});
      };
      std::vector<std::uint32_t> order(points.size());
      std::iota(order.begin(), order.end(), 0);
      std::ranges::sort(order, {}, apart);
      EXPECT_EQ(tree.nearest(query, 600), order);
      const double radius = (apart(order[19]) + apart(order[20])) / 2;
      order.resize(20);
      EXPECT_EQ(tree.nearest(query, 20), order);
      EXPECT_EQ(tree.within(query, radius), order);
    }
  }
}

TEST(KdTree, TakesNoPointsAndRepeatedOnes) {
  EXPECT_TRUE(KdTree({}).nearest({}, 3).empty());
  EXPECT_TRUE(KdTree({}).within({}, 1).empty());
  const std::vector<Point> same(1000, {1, 2, 3});
  EXPECT_EQ(KdTree(same).nearest({}, 7).size(), 7U);
  EXPECT_EQ(KdTree(same).within({1, 2, 3}, 0.1).size(), 1000U);
}

}  // namespace
}  // namespace splinecast
