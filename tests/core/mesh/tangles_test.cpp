#include "mesh/tangles.hpp"

#include <gtest/gtest.h>

#include <splinecast/spline/trim.hpp>

namespace splinecast::meshing {
namespace {

/// The faults of a face on the plane z = 0, whose rims are polygons.
std::vector<Point> tangles_of(const std::vector<std::vector<Point>>& rims) {
  const Axis axis = uniform_axis(1, 2);
  Item face{"", {{axis, axis}, {{0, 0}, {0, 1}, {1, 0}, {1, 1}}}};
  for (const std::vector<Point>& rim : rims) {
    Loop& loop = face.trim.emplace_back();
    for (std::size_t k = 0; k < rim.size(); ++k)
      loop.push_back(straight_line(rim[k], rim[(k + 1) % rim.size()]));
  }
  Layout layout;
  layout.planes.resize(1);
  Attempt attempt;
  attempt.model.items.push_back(face);
  add_tangled_planes(layout, {{-0.5, 0, 0}, {0.5, 0, 0}}, attempt);
  EXPECT_EQ(attempt.tangled_planes.size(), attempt.verdict.folds.size());
  return attempt.verdict.folds;
}

TEST(TangledPlanes, ARimThatCrossesItselfIsAFoldThere) {
  const std::vector<Point> folds = tangles_of({{{0, 0}, {1, 0}, {0.25, 1}, {0.75, 1}}});
  ASSERT_EQ(folds.size(), 1U);
  EXPECT_LT(distance(folds[0], {0.5, 2.0 / 3}), 0.05);
}

TEST(TangledPlanes, AHoleMustKeepToItsFaceAndItsSense) {
  const std::vector<Point> border{{0, 0}, {0.8, 0}, {0.8, 0.8}, {0, 0.8}},
      hole{{0.2, 0.2}, {0.2, 0.6}, {0.6, 0.2}};
  EXPECT_TRUE(tangles_of({border, hole}).empty());
  EXPECT_EQ(tangles_of({border, {hole[2], hole[1], hole[0]}}).size(), 1U);
  EXPECT_EQ(tangles_of({border, {hole[0], hole[1], {0.9, 0.2}}}).size(), 1U);
  EXPECT_EQ(tangles_of({border, hole, {{0.3, 0.3}, {0.3, 0.7}, {0.7, 0.3}}}).size(), 1U);
}

}  // namespace
}  // namespace splinecast::meshing
