#include <splinecast/option_name.hpp>
#include <splinecast/scan/fit.hpp>

#include <gtest/gtest.h>

#include <splinecast/parallel.hpp>

#include "support/mentions.hpp"
#include "support/scans.hpp"

namespace splinecast::scans {
namespace {

std::vector<bool> periodic_axes(const FitResult& result) {
  std::vector<bool> periodic;
  for (const Axis& axis : spline_of(result).axes) periodic.push_back(axis.periodic);
  return periodic;
}

TEST(Seams, ClosedGridHasNoDent) {
  const Points between = grid_points(vase, 23, 157);
  for (const bool open_end : {false, true}) {
    const Points points = grid_points(vase, 30, 48, open_end);
    for (const FitOptions& goal :
         std::vector<FitOptions>{{.tolerance = 0.01}, {.interpolate = true}, {.poles = {14, 24}}}) {
      const FitResult result = fit_points(points, goal);
      EXPECT_EQ(periodic_axes(result), (std::vector{false, true}));
      EXPECT_EQ(result.deviation.points, points.size());
      EXPECT_LT(furthest(spline_of(result), between), 0.02);
    }
  }
}

TEST(Seams, BothWaysWithNoiseAndHoles) {
  const Points points = with_dropouts(noisy(grid_points(torus, 60, 40), {0.01, 0.01, 0.01}), 0.1);
  const FitResult result = fit_points(points, {.tolerance = 0.06});
  EXPECT_EQ(periodic_axes(result), (std::vector{true, true}));
  EXPECT_TRUE(result.tolerance_met);
  EXPECT_LE(furthest(spline_of(result), points), result.deviation.max);
  EXPECT_LT(
      furthest(spline_of(fit_points(points, {.poles = {16, 12}})), grid_points(torus, 31, 29)),
      0.02);
}

TEST(Seams, AGapOrTheUserLeavesItOpen) {
  const Points arc = grid_points([](double s, double t) { return vase(s, 0.94 * t); }, 20, 48);
  EXPECT_EQ(periodic_axes(fit_points(arc, {.tolerance = 0.1})), (std::vector{false, false}));
  const FitResult bridged = fit_points(arc, {.tolerance = 0.1, .closed = Closure::v});
  EXPECT_EQ(periodic_axes(bridged), (std::vector{false, true}));
  EXPECT_TRUE(mentions(bridged.warnings, "do not meet"));
  const FitResult open =
      fit_points(grid_points(vase, 20, 48), {.tolerance = 0.1, .closed = Closure::none});
  EXPECT_EQ(periodic_axes(open), (std::vector{false, false}));
}

TEST(Seams, ATrailingEdgeStaysSharpAndShut) {
  for (const bool open_end : {false, true}) {
    const FitResult result = fit_points(grid_points(blade, 20, 60, open_end), {.tolerance = 0.01});
    EXPECT_EQ(periodic_axes(result), (std::vector{false, false}));
    for (const double u : {0.0, 0.3, 1.0}) {
      EXPECT_LT(distance(evaluate(spline_of(result), {u, 0}), evaluate(spline_of(result), {u, 1})),
                1e-12);
    }
    EXPECT_TRUE(result.tolerance_met);
  }
}

TEST(Seams, CollapsedRowsBecomePoints) {
  const FitResult result = fit_points(grid_points(sphere, 30, 40, true), {.tolerance = 0.01});
  EXPECT_TRUE(result.tolerance_met);
  for (const double u : {0.0, 1.0}) {
    EXPECT_LT(
        distance(evaluate(spline_of(result), {u, 0.1}), evaluate(spline_of(result), {u, 0.7})),
        1e-13);
  }
  for (const Point& p : all_over(spline_of(result))) ASSERT_NEAR(norm(p), 20, 0.015);
}

TEST(Seams, ARowWithOnePointLeftIsNotCollapsed) {
  Points points = moved(grid_points(franke, 30, 30), tilt());
  for (std::size_t column = 0; column < 30; ++column) {
    if (column != 4) points[column] = kHole;
  }
  const FitResult result = fit_points(points, {.tolerance = 0.01});
  EXPECT_TRUE(result.tolerance_met);
  const double width = distance(points[30], points[59]);
  EXPECT_GT(distance(evaluate(spline_of(result), {0, 0}), evaluate(spline_of(result), {0, 1})),
            width / 2);
}

TEST(Hub, FewPointsLowerTheDegree) {
  const FitResult result = fit_points(grid_points(franke, 3, 9), {.interpolate = true});
  EXPECT_EQ(spline_of(result).axes[0].degree, 2);
  EXPECT_EQ(spline_of(result).axes[1].degree, 3);
  EXPECT_TRUE(mentions(result.notes, "lowered to 2"));
}

TEST(Hub, OptionsThatCannotApplyAreNamed) {
  const Points lattice = grid_points(franke, 12, 12), cloud = scattered(franke, 200);
  EXPECT_THROW(fit_points(lattice, {.closed = Closure::u}), OptionError);
  EXPECT_THROW(fit_points(lattice, {.poles = {5, 5, 5}}), OptionError);
  EXPECT_THROW(fit_points(cloud, {.denoise = {Denoise::cutoff}}), OptionError);
  EXPECT_TRUE(mentions(fit_points(lattice, {.parameters = ParameterRule::chord}).warnings,
                       option_name("parameters")));
  EXPECT_TRUE(
      mentions(fit_points(lattice, {.knots = KnotRule::peak}).warnings, option_name("knots")));
  EXPECT_TRUE(mentions(fit_points(cloud, {.rational = true}).warnings, option_name("rational")));
  EXPECT_TRUE(
      mentions(fit_points({{0, 0, 0}, {1, 1, 0}}, {.trim = true}).warnings, option_name("trim")));
  EXPECT_THROW(fit_points({kHole, kHole, kHole}), DataError);
}

TEST(Hub, TheGoalRefersToDenoisedPoints) {
  const Points grid = noisy(grid_points(franke, 90, 90), {0, 0, 0.1});
  for (const Points& points : {grid, noisy(scattered(franke, 3000), {0, 0, 0.1})}) {
    const FitResult result = fit_points(points, {.tolerance = 0.1, .denoise = {Denoise::wiener}});
    EXPECT_TRUE(result.tolerance_met);
    EXPECT_LE(result.goal_deviation, 0.1);
    EXPECT_NEAR(result.deviation.max, furthest(spline_of(result), points), 0.005);
    EXPECT_GT(result.deviation.max, 0.25);
    EXPECT_NEAR(result.noise_sigma.value(), 0.1, 0.01);
  }
}

TEST(Hub, PatchesAreFittedEachAndMeasuredTogether) {
  Scan scan{{make_samples(Kind::list, grid_points(franke, 20, 20)),
             make_samples(Kind::list, grid_points(vase, 20, 30))},
            Unit::in};
  scan.patches[1].name = "vase";
  const FitResult result = fit(scan, {.tolerance = 0.1});
  ASSERT_EQ(result.model.items.size(), 2);
  EXPECT_EQ(result.model.units, Unit::in);
  EXPECT_EQ(result.model.items[0].name, "patch 1");
  EXPECT_EQ(result.deviation.points, 1000);
  EXPECT_TRUE(mentions(result.notes, "vase: The grid is closed"));
}

TEST(Hub, AGridOnlyInNameIsFittedAsWhatItIs) {
  const FitResult cloud = fit({{make_samples(Kind::grid, scattered(franke, 1200), {40, 30})}});
  EXPECT_TRUE(mentions(cloud.notes, "as a cloud"));
  EXPECT_LT(height_error(spline_of(cloud), franke), 0.01);
  Points row = grid_points(franke, 2, 30);
  std::fill_n(row.begin(), 30, kHole);
  EXPECT_EQ(spline_of(fit({{make_samples(Kind::grid, row, {2, 30})}})).dimension(), 1);
}

TEST(Hub, ThreadsDoNotChangeTheResultAndProgressCancels) {
  const Points grid = with_dropouts(noisy(grid_points(franke, 200, 200), {0, 0, 0.02}), 0.3);
  for (const Points& points : {grid, scattered(franke, 60000)}) {
    const FitOptions options{.tolerance = 0.2, .despike = true};
    Spline alone;
    with_threads(1, [&] { alone = spline_of(fit_points(points, options)); });
    EXPECT_EQ(alone, spline_of(fit_points(points, options)));
    const Progress stop = [](std::string_view, double) { return false; };
    EXPECT_THROW(fit({{make_samples(Kind::list, points)}}, options, stop), Cancelled);
  }
}

}  // namespace
}  // namespace splinecast::scans
