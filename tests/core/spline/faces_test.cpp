#include <cmath>
#include <functional>
#include <numbers>

#include <gtest/gtest.h>

#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/height_field.hpp>
#include <splinecast/spline/hermite.hpp>
#include <splinecast/spline/offset.hpp>
#include <splinecast/spline/refine.hpp>
#include <splinecast/spline/trim_cut.hpp>

namespace splinecast {
namespace {

/// A quarter of the cylinder of radius 5 round the y axis, with du × dv pointing outward.
Spline quarter_cylinder() {
  const double corner = std::sqrt(0.5);
  return {{uniform_axis(2, 3), uniform_axis(1, 2)},
          {{0, 0, 5}, {0, 9, 5}, {5, 0, 5}, {5, 9, 5}, {5, 0, 0}, {5, 9, 0}},
          {1, 1, corner, corner, 1, 1}};
}

/// The cubic surface whose poles are `shape` at their Greville abscissae.
Spline net_on(const std::function<Point(double, double)>& shape) {
  Spline surface{{uniform_axis(3, 40), uniform_axis(3, 12)}, {}};
  for (const double u : greville(surface.axes[0])) {
    for (const double v : greville(surface.axes[1])) surface.poles.push_back(shape(u, v));
  }
  return surface;
}

TEST(OffsetSurface, OfACylinderIsACylinderUntilItsAxis) {
  const TrimTest whole({});
  for (const double distance : {2.0, -4.0}) {
    const Spline back =
        offset_surface(quarter_cylinder(), distance, whole, 1e-9).value_or(OffsetSurface{}).back;
    ASSERT_EQ(back.dimension(), 2U);
    for (const Point& p : evaluate_grid(back, {even_parameters(back.axes[0], 9), {0.3}})) {
      EXPECT_NEAR(std::hypot(p.x, p.z), 5 + distance, 1e-5);
    }
  }
  EXPECT_FALSE(offset_surface(quarter_cylinder(), -6, whole, 1e-9));
}

TEST(HeightField, ACliffIsTerrainHoweverItsParametersRun) {
  for (const double crowding : {0.0, 0.95}) {
    const Spline cliff = net_on([=](double u, double v) {
      const double x = u + crowding * std::sin(2 * std::numbers::pi * u) / (2 * std::numbers::pi);
      return Point{x, v, std::tanh(200 * (x - 0.5))};
    });
    EXPECT_EQ(height_field_sense(cliff, TrimTest({})), 1);
    EXPECT_EQ(height_field_sense(reverse(cliff, 1), TrimTest({})), -1);
    EXPECT_NEAR(lowest_height(cliff), -1, 1e-9);
  }
}

TEST(HeightField, AVaultThatTurnsVerticalIsAShell) {
  EXPECT_EQ(height_field_sense(quarter_cylinder(), TrimTest({})), 0);
  EXPECT_EQ(height_field_sense(segment(quarter_cylinder(), 0, 0, 0.8), TrimTest({})), 1);
}

TEST(CutLoops, EachCellGetsItsShareOfATriangle) {
  const Point a{0, 0}, b{0, 1}, c{1, 0};
  const std::vector<Loop> loops =
      normalize_loops({{straight_line(a, b), straight_line(b, c), straight_line(c, a)}});
  const std::vector<TrimmedCell> cells = cut_loops(loops, {{{0, 0.25, 1}, {0, 0.5, 1}}});
  const std::vector<double> areas{0.125, 0.09375, 0.25, 0.03125};
  ASSERT_EQ(cells.size(), areas.size());
  for (const TrimmedCell& cell : cells) {
    EXPECT_NEAR(signed_area(cell.loops.at(0)), areas[2 * cell.row + cell.column], 1e-12);
  }
}

TEST(ApproximatePaths, StaysWithinItsToleranceOfAHelix) {
  const auto helix = [](double t) {
    return std::vector<PathPoint>{{{std::cos(t), std::sin(t), t}, {-std::sin(t), std::cos(t), 1}}};
  };
  const Spline curve = approximate_paths(helix, std::vector{0.0, 10.0}, 1e-6).at(0);
  for (const double t : even_parameters(curve.axes[0], 997)) {
    ASSERT_LT(distance(evaluate(curve, {t}), helix(t)[0].point), 1e-6);
  }
}

}  // namespace
}  // namespace splinecast
