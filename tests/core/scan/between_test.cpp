// The shape of a surface between its points.

#include <gtest/gtest.h>

#include <splinecast/error.hpp>

#include "support/mentions.hpp"
#include "support/scans.hpp"

namespace splinecast::scans {
namespace {

Box box_of(const Points& points) {
  Box box;
  for (const Point& p : points) box.add(p);
  return box;
}

/// Lens-shaped sections, each given by its place along the span, its nose and its chord.
Points sections(const Points& stations) {
  Points points;
  for (const auto& [y, nose, chord] : stations) {
    for (int k = 0; k <= 48; ++k) {
      const double turn = kTurn * k / 48;
      points.push_back({nose + chord * (1 + std::cos(turn)) / 2, y,
                        0.08 * chord * std::sin(turn) * std::sin(turn / 2)});
    }
  }
  return points;
}

TEST(Between, IsTheSagOfACoarseGrid) {
  const auto trough = [](double s, double t) {
    return Point{50 * std::sin(s), 80 * t, 50 * std::cos(s)};
  };
  const FitResult result =
      fit_points(moved(grid_points(trough, 9, 7), tilt()), {.interpolate = true});
  EXPECT_NEAR(result.between.value().max, 50 * (1 - std::cos(1.0 / 16)), 1e-3);
}

TEST(Between, CountsAHoleUnlessItIsTrimmed) {
  Points points = grid_points(franke, 101, 101);
  for (Point& p : points) p.z = std::hypot(p.x - 70, p.y - 75) < 12 ? NAN : p.z;
  EXPECT_NEAR(fit_points(points, {.tolerance = 0.02}).between.value().max, 12, 1);
  EXPECT_LT(fit_points(points, {.tolerance = 0.02, .trim = true}).between.value().max, 1.5);
}

TEST(Between, UnevenSectionsOfAKinkedWingDoNotOvershoot) {
  const Points points = sections({{0, 0, 240}, {40, 0, 240}, {150, 90, 150}, {700, 330, 60}});
  for (const FitOptions& goal :
       std::vector<FitOptions>{{.tolerance = 0.05}, {.interpolate = true}, {}}) {
    const FitResult result = fit_points(points, goal);
    EXPECT_TRUE(result.tolerance_met);
    const Projector projector(spline_of(result));
    for (const Point& p : points)
      ASSERT_LE(projector.closest(p, Projector::Effort::thorough).distance,
                goal.tolerance.value_or(1e-3));
    for (const Point& p : all_over(spline_of(result))) {
      if (p.y < 150) continue;
      const double share = (p.y - 150) / 550;
      ASSERT_GT(p.x, std::lerp(90, 330, share) - 8);
      ASSERT_LT(p.x, std::lerp(240, 390, share) + 8);
    }
  }
}

TEST(Between, ASurfaceDoesNotRingBesideAStep) {
  const auto step = [](double s, double t) { return Point{100 * s, 100 * t, s > 0.4 ? 5.0 : 0.0}; };
  for (const Point& p :
       all_over(spline_of(fit_points(grid_points(step, 50, 40), {.tolerance = 0.01})), 500)) {
    ASSERT_NEAR(p.z, 2.5, 2.53);
  }
}

TEST(Between, CleanSectionsAtRoundStationsAreNoNoise) {
  Points stations;
  for (const double y : {0, 2, 4, 8, 12, 18, 24, 32, 40, 48, 54, 58, 60})
    stations.push_back({y, 0.02 * y, 5 - 0.05 * y});
  const FitResult result = fit_points(sections(stations));
  EXPECT_LT(result.noise_sigma.value(), 1e-4);
  EXPECT_LT(result.deviation.max, 1e-3);
}

TEST(Between, SparseSpotHeightsAreNeverRefusedAndKeepToTheGround) {
  const auto ground = [](double s, double t) {
    return Point{100 * s, 100 * t,
                 12 * std::exp(-12 * std::pow(s - 0.4, 2) - 9 * std::pow(t - 0.55, 2)) + 4 * s};
  };
  for (unsigned seed = 1; seed <= 12; ++seed) {
    const FitResult result = fit_points(scattered(ground, 70, seed), {.tolerance = 0.03});
    EXPECT_TRUE(result.tolerance_met) << seed;
    for (const Point& p : all_over(spline_of(result))) {
      if (std::max(std::abs(p.x - 50), std::abs(p.y - 50)) > 30) continue;
      ASSERT_NEAR(p.z, ground(p.x / 100, p.y / 100).z, 1) << seed;
    }
  }
}

TEST(Between, GroundWithBushesStaysCalmAtAnyTolerance) {
  Points points = scattered(
      [](double s, double t) {
        return Point{100 * s, 100 * t, 3 * s * t};
      },
      500);
  for (std::size_t i = 0; i < points.size(); i += 6) points[i].z += 1 + static_cast<double>(i % 7);
  const Box data = box_of(points);
  bool met = false;
  for (const double tolerance : {0.1, 0.5, 1.5, 3.0, 6.0}) {
    const FitResult result = fit_points(points, {.tolerance = tolerance});
    const Box surface = box_of(all_over(spline_of(result), 300));
    EXPECT_LT(surface.max.z - surface.min.z, 2 * (data.max.z - data.min.z)) << tolerance;
    EXPECT_TRUE(result.tolerance_met || (!met && mentions(result.warnings, "calm"))) << tolerance;
    met = result.tolerance_met;
  }
  EXPECT_TRUE(met);
}

TEST(Between, AHighDegreeIsSoundOrRefused) {
  const Points points = grid_points(panel(), 48, 32);
  for (const int degree : {9, 14, 19, 25}) {
    try {
      const Spline surface = spline_of(fit_points(points, {.tolerance = 0.05, .degree = {degree}}));
      EXPECT_LT(bounds(surface).diagonal(), 100 * box_of(points).diagonal());
      for (const Point& p : all_over(surface, 200))
        ASSERT_NEAR(p.z, panel()(p.x / 200, p.y / 120).z, 1) << degree;
    } catch (const DataError& error) {
      EXPECT_TRUE(mentions({error.what()}, "too high"));
    }
  }
}

}  // namespace
}  // namespace splinecast::scans
