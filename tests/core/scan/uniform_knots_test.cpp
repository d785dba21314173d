#include <gtest/gtest.h>

#include "support/mentions.hpp"
#include "support/scans.hpp"

namespace splinecast::scans {
namespace {

void expect_uniform(const Spline& spline) {
  for (const Axis& axis : spline.axes) {
    const double step =
        (axis.end() - axis.start()) / static_cast<double>(axis.size() - axis.degree);
    for (std::size_t k = axis.degree; k < axis.size(); ++k)
      ASSERT_NEAR(axis.knots[k + 1] - axis.knots[k], step, 1e-12);
  }
}

Points along(const std::function<Point(double)>& shape, std::size_t count, double power = 1) {
  Points points;
  for (std::size_t i = 0; i < count; ++i) points.push_back(shape(std::pow(1.0 * i / count, power)));
  return points;
}

TEST(UniformKnots, ServeEveryGoalOnCurvesGridsAndClouds) {
  const auto profile = [](double s) { return franke(s, 0.3) - Point{0, 30}; };
  const auto ring = [](double s) { return vase(0.5, s); };
  const auto graded = [](double s, double t) { return franke(s * (1 + s) / 2, t); };
  const std::vector<Points> inputs{
      along(profile, 150),         along(profile, 90, 2),       along(ring, 120),
      grid_points(franke, 50, 41), grid_points(graded, 40, 40), grid_points(vase, 30, 48, true),
      scattered(franke, 1500)};
  for (std::size_t k = 0; k < inputs.size(); ++k) {
    for (const int degree : {2, 3}) {
      for (FitOptions options : std::vector<FitOptions>{
               {.tolerance = 0.05}, {.interpolate = true}, {.poles = {12}}, {}}) {
        SCOPED_TRACE(testing::Message() << "input " << k << ", degree " << degree);
        options.knots = KnotRule::uniform;
        options.degree = {degree};
        const Points points = options.has_goal() ? inputs[k] : noisy(inputs[k], {0, 0, 0.02});
        const FitResult result = fit_points(points, options);
        expect_uniform(spline_of(result));
        EXPECT_FALSE(mentions(result.warnings, "no effect"));
        EXPECT_LE(furthest(spline_of(result), points),
                  options.interpolate ? 1e-7 : options.tolerance.value_or(1));
        EXPECT_TRUE(options.poles.empty() || spline_of(result).axes[0].free_size() == 12);
      }
    }
  }
}

TEST(UniformKnots, RoundCornersAndSaySo) {
  const auto vee = [](double s) { return Point{100 * s, 60 * std::abs(s - 0.5)}; };
  const FitResult result =
      fit_points(along(vee, 100), {.tolerance = 0.3, .knots = KnotRule::uniform});
  expect_uniform(spline_of(result));
  EXPECT_TRUE(result.tolerance_met);
  EXPECT_TRUE(mentions(result.warnings, "corners are rounded"));
}

TEST(IgnoredOptions, WarnOnCurvesAsOnGrids) {
  const Points grid = grid_points(franke, 30, 30), curve(grid.begin(), grid.begin() + 30);
  for (const Points& points : {grid, curve}) {
    EXPECT_TRUE(mentions(fit_points(points, {.tolerance = 0.1, .knots = KnotRule::peak}).warnings,
                         "knots"));
    EXPECT_TRUE(
        mentions(fit_points(points, {.tolerance = 0.1, .ends = {Ends::natural}}).warnings, "ends"));
  }
}

}  // namespace
}  // namespace splinecast::scans
