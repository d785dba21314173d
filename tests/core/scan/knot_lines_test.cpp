#include <gtest/gtest.h>

#include <splinecast/spline/trim.hpp>

#include "support/mentions.hpp"
#include "support/scans.hpp"

namespace splinecast::scans {
namespace {

/// A bead that winds across a crowned sheet.
Point winding(double s, double t) {
  const double x = 200 * s, y = 120 * t;
  return {x, y, 2 * std::exp(-std::pow((y - 60 - 20 * std::sin(x / 35)) / 5, 2)) - x * x / 9000};
}

/// The surface covers the rectangle from the origin to `corner` once, and keeps to the shape.
void expect_faithful(const Spline& surface, const Shape& shape, double tolerance) {
  const Point low = shape(0, 0), size = shape(1, 1) - low;
  for (const double u : even_parameters(surface.axes[0], 201)) {
    for (const double v : even_parameters(surface.axes[1], 201)) {
      const Jet at = jet(surface, {u, v});
      const double s = (at.point.x - low.x) / size.x, t = (at.point.y - low.y) / size.y;
      const Point normal = unit_or_zero(cross(at.du, at.dv));
      ASSERT_GT(normal.z, 0);
      ASSERT_LT(std::abs(at.point.z - shape(s, t).z) * normal.z, 1.2 * tolerance);
      ASSERT_TRUE((u != 0 && u != 1) || std::abs(s - u) < 1e-12);
      ASSERT_TRUE((v != 0 && v != 1) || std::abs(t - v) < 1e-12);
    }
  }
}

TEST(KnotLines, FollowSlantedAndCurvedFeatures) {
  for (const auto& [shape, tolerance, most] : std::vector<std::tuple<Shape, double, std::size_t>>{
           {hood, 0.1, 120}, {panel(10), 0.01, 450}, {winding, 0.01, 320}}) {
    const Points points = grid_points(shape, 256, 256);
    const FitResult result = fit_points(points, {.tolerance = tolerance});
    EXPECT_TRUE(result.tolerance_met);
    EXPECT_LE(spline_of(result).poles.size(), most);
    EXPECT_TRUE(mentions(result.notes, "knot lines"));
    EXPECT_NEAR(furthest(spline_of(result), points), result.deviation.max, 1e-3 * tolerance);
    expect_faithful(spline_of(result), shape, tolerance);
  }
}

TEST(KnotLines, StayStraightWithUniformParameters) {
  const FitResult result = fit_points(grid_points(hood, 128, 128),
                                      {.tolerance = 0.1, .parameters = ParameterRule::uniform});
  EXPECT_TRUE(result.warnings.empty());
  for (const double t : {0.2, 0.7})
    EXPECT_NEAR(evaluate(spline_of(result), {t, 0.4}).x, 1200 * t - 600, 1e-9);
}

TEST(KnotLines, MoveOnCloudsAndOnGridsInSpace) {
  for (const Points& points :
       {scattered(hood, 30000), moved(grid_points(hood, 150, 120), tilt())}) {
    const Spline surface = spline_of(fit_points(points, {.tolerance = 0.1}));
    EXPECT_LE(surface.poles.size(), 130);
    EXPECT_LE(furthest(surface, points), 0.1);
  }
}

TEST(KnotLines, ATrimStaysWhereThePointsEnd) {
  const auto depth = [](const Point& p) { return 150 - std::hypot(p.x - 300, p.y - 400); };
  Points points = grid_points(hood, 200, 200);
  for (Point& p : points) p.z = depth(p) > 0 ? NAN : p.z;
  const FitResult result = fit_points(points, {.tolerance = 0.1, .trim = true});
  ASSERT_TRUE(mentions(result.notes, "knot lines"));
  const Item& face = result.model.items.at(0);
  ASSERT_EQ(face.trim.size(), 2U);
  for (const Spline& curve : face.trim[1]) {
    for (const double t : even_parameters(curve.axes[0], 200)) {
      const Point at = evaluate(curve, {t});
      // Within the cells' size, 6 by 5, on the side of the hole.
      ASSERT_NEAR(depth(evaluate(face.spline, {at.x, at.y})), 3, 5);
    }
  }
}

}  // namespace
}  // namespace splinecast::scans
