#include <gtest/gtest.h>

#include <splinecast/option_name.hpp>

#include "support/mentions.hpp"
#include "support/scans.hpp"

namespace splinecast::scans {
namespace {

/// Takes out the points within `radius` of (x, y), or those beyond it.
Points cut_disc(Points points, double x, double y, double radius, bool inside = true) {
  for (Point& p : points) p = (std::hypot(p.x - x, p.y - y) < radius) == inside ? kHole : p;
  return points;
}

/// Moves every `every`th valid point by 10 to 100 times `sigma`, and returns their cells.
std::vector<std::size_t> add_spikes(Points& points, std::size_t every, double sigma) {
  std::mt19937 engine(7);
  std::vector<std::size_t> cells;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (engine() % every != 0 || !is_finite(points[i])) continue;
    points[i].z +=
        (cells.size() % 2 == 0 ? sigma : -sigma) * static_cast<double>(10 + engine() % 90);
    cells.push_back(i);
  }
  return cells;
}

TEST(Holes, SpoiltGridComesWithinAQuarterOfTheNoise) {
  constexpr double kSigma = 0.05;
  for (const Shape& shape : std::vector<Shape>{franke, stepped}) {
    Points points = with_dropouts(noisy(grid_points(shape, 200, 150), {0, 0, kSigma}), 0.1);
    for (std::size_t i = 68; i < 93; ++i) std::fill_n(&points[i * 150 + 50], 25, kHole);
    const std::vector<std::size_t> spikes = add_spikes(points, 200, kSigma);
    const FitResult result = fit_points(points, {.despike = true});
    EXPECT_LT(height_error(spline_of(result), shape), 0.25 * kSigma);
    EXPECT_TRUE(std::ranges::includes(result.spikes[0], spikes));
    EXPECT_LE(result.spikes[0].size(), spikes.size() + 3);
    EXPECT_EQ(result.deviation.points + result.spikes[0].size(),
              std::ranges::count_if(points, is_finite));
  }
}

TEST(Holes, EveryGoalBridgesAHole) {
  const Points whole = grid_points(franke, 80, 70);
  const Points points = cut_disc(with_dropouts(whole, 0.1), 60, 55, 8);
  for (const FitOptions& goal :
       std::vector<FitOptions>{{.tolerance = 0.02}, {.interpolate = true}, {.poles = {20}}, {}}) {
    const FitResult result = fit_points(points, goal);
    EXPECT_LE(furthest(spline_of(result), points), result.deviation.max + 1e-12);
    EXPECT_LE(result.deviation.max, goal.interpolate ? 1e-9 : 0.02);
    EXPECT_LT(furthest(spline_of(result), whole), 0.1);
  }
}

TEST(Holes, LeastSquaresSeesOnlyTheValidPoints) {
  const auto cubic = [](double s, double t) {
    return Point{100 * s, 100 * t, 40 * s * s * s * t * t - 9 * t * t * t};
  };
  const FitResult result =
      fit_points(cut_disc(grid_points(cubic, 60, 50), 50, 50, 30), {.poles = {5}});
  EXPECT_LT(height_error(spline_of(result), cubic), 1e-5);
}

TEST(Holes, APlaneGoesOnBeyondItsOutline) {
  const auto plane = [](double s, double t) {
    return Point{100 * s * s, 100 * t, 30 * s * s - 20 * t};
  };
  const Points points = cut_disc(grid_points(plane, 45, 52), 50, 50, 49, false);
  for (const Point& p : all_over(spline_of(fit_points(points, {.interpolate = true})))) {
    ASSERT_NEAR(p.z, 0.3 * p.x - 0.2 * p.y, 1e-8);
  }
}

TEST(Holes, ASteepRimDoesNotRunWild) {
  const auto dome = [](double s, double t) {
    return Point{100 * s, 100 * t,
                 std::sqrt(std::abs(2500 - std::pow(100 * s - 50, 2) - std::pow(100 * t - 50, 2)))};
  };
  const Points points = noisy(cut_disc(grid_points(dome, 70, 70), 50, 50, 48, false), {0, 0, 0.02});
  for (const FitOptions& goal : std::vector<FitOptions>{{.tolerance = 0.2}, {.poles = {16}}, {}}) {
    for (const Point& p : all_over(spline_of(fit_points(points, goal)))) {
      ASSERT_GT(p.z, 14 - 36);  // The heights run from 14 to 50.
      ASSERT_LT(p.z, 51);
    }
  }
}

TEST(Holes, LargeGridsAreFilledAsSmoothly) {
  const Points points = cut_disc(with_dropouts(grid_points(franke, 400, 300), 0.1), 60, 55, 8);
  EXPECT_LT(height_error(spline_of(fit_points(points, {.interpolate = true})), franke), 0.005);
}

TEST(Holes, EmptyOuterRowsAreLeftOut) {
  Points points = grid_points(franke, 21, 21);
  for (Point& p : points) p.z = p.x < 19 ? NAN : p.z;
  EXPECT_NEAR(bounds(spline_of(fit_points(points, {.tolerance = 0.1}))).min.x, 20, 1e-9);
}

TEST(Spikes, WarnOnlyWhenTheyAreThere) {
  Points points = noisy(grid_points(franke, 80, 60), {0, 0, 0.01});
  EXPECT_FALSE(mentions(fit_points(points, {.tolerance = 0.06}).warnings, option_name("despike")));
  add_spikes(points, 300, 0.03);
  const FitResult kept = fit_points(points, {.tolerance = 0.06});
  EXPECT_TRUE(mentions(kept.warnings, option_name("despike")));
  const FitResult cleaned = fit_points(points, {.tolerance = 0.06, .despike = true});
  EXPECT_TRUE(cleaned.warnings.empty());
  EXPECT_LT(3 * spline_of(cleaned).poles.size(), spline_of(kept).poles.size());
}

TEST(Spikes, StepsRidgesAndRoundingAreNone) {
  const auto part = [](double s, double t) {
    const bool boss = s > 0.2 && s < 0.5 && t > 0.3 && t < 0.6;
    return Point{100 * s, 100 * t,
                 (boss ? 5 : 0) + (std::abs(s - 0.8) < 0.005 ? 3 : 0) + std::abs(s + t - 0.5)};
  };
  const auto rounded = [](double s, double t) { return Point{s, t, std::round(franke(s, t).z)}; };
  for (const Shape& shape : std::vector<Shape>{part, rounded, stepped}) {
    const FitOptions options{.interpolate = true, .despike = true};
    EXPECT_EQ(fit_points(grid_points(shape, 61, 61), options).spikes[0],
              std::vector<std::size_t>{});
  }
}

TEST(Spikes, InClumpsCurvesCloudsAndClosedGrids) {
  Points grid = noisy(grid_points(franke, 60, 60), {0, 0, 0.02});
  const std::vector<std::size_t> clump{1830, 1831, 1832, 1890, 1891, 1892};
  for (const std::size_t cell : clump) grid[cell].z += 4;
  EXPECT_EQ(fit_points(grid, {.despike = true}).spikes[0], clump);

  Points profile = noisy(grid_points(franke, 2, 600), {0, 0, 0.02});
  profile.resize(600);
  for (Points points : {profile, noisy(scattered(franke, 8000), {0, 0, 0.02}),
                        noisy(grid_points(torus, 90, 60), {0.02, 0.02, 0.02})}) {
    const std::vector<std::size_t> spikes = add_spikes(points, 100, 0.04);
    const FitResult result = fit_points(points, {.despike = true});
    EXPECT_TRUE(std::ranges::includes(result.spikes[0], spikes)) << points.size();
    EXPECT_LE(result.spikes[0].size(), spikes.size() + 3);
    EXPECT_LT(result.deviation.max, 0.12);
  }
}

}  // namespace
}  // namespace splinecast::scans
