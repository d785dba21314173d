#include <gtest/gtest.h>

#include <splinecast/scan/detect.hpp>
#include <splinecast/scan/fit.hpp>
#include <splinecast/spline/measures.hpp>
#include <splinecast/spline/refine.hpp>
#include <splinecast/spline/transform.hpp>

#include "core/fit/curve/shapes.hpp"

namespace splinecast::shapes {
namespace {

const FitOptions kExactQuadratic{.tolerance = 1e-7, .degree = {2}, .rational = true};
const Affine kTilt = translation({5, -3, 8}) * rotation({1, 2, 3}, 0.9);

/// The profile (radius, height) turned round z, and tilted.
Samples revolved(const Shape& profile, bool closed_profile, double degrees) {
  std::vector<Point> points;
  for (const Point& p : sampled(profile, 20, !closed_profile)) {
    for (int j = 0; j < 24; ++j) {
      const double angle = degrees * pi / 180 * j / (degrees == 360 ? 24 : 23);
      points.push_back(kTilt({p.x * std::cos(angle), p.x * std::sin(angle), p.y}));
    }
  }
  return make_samples(Kind::grid, points, {20, 24});
}

Point cylinder_wall(double s) { return {10, 30 * s}; }

Spline surface_of(const Samples& grid, const FitOptions& options, double within) {
  const FitResult result = fit({{grid}}, options);
  EXPECT_LE(result.deviation.max, within);
  validate(result.model.items.at(0).spline);
  return result.model.items.at(0).spline;
}

std::size_t net_size(const Spline& surface) {
  return surface.axes[0].free_size() * surface.axes[1].free_size();
}

TEST(Rational, FortyPointsOnAnEllipseArcTakeAtMostFivePoles) {
  for (const double degrees : {20.0, 100.0, 180.0, 270.0, 320.0}) {
    const Fit fit = fitted(sampled(ellipse(degrees), 40), kExactQuadratic);
    EXPECT_LE(pole_count(fit), degrees < 150 ? 3U : 5U) << degrees;
    EXPECT_LT(fit.deviation.value().max, 1e-10);
    const Point between = evaluate(fit.spline, {0.377});
    EXPECT_NEAR(std::hypot(between.x / 30, between.y / 12), 1, 1e-11);
    EXPECT_TRUE(corners(fit.spline, 0).empty());
  }
}

TEST(Rational, AWholeEllipseInSpaceIsExactUnderEveryGoal) {
  const std::vector<Point> points =
      sampled([](double s) { return kTilt(ellipse()(s)); }, 30, false);
  for (FitOptions options :
       {FitOptions{}, {.interpolate = true}, {.tolerance = 1e-7}, {.poles = {9}}}) {
    for (const int degree : {2, 3}) {
      options.rational = true;
      options.degree = {degree};
      const Fit fit = fitted(points, options);
      EXPECT_TRUE(fit.spline.axes[0].periodic);
      EXPECT_EQ(pole_count(fit), options.poles.empty() ? 6U : 9U);
      EXPECT_NEAR(region(fit.spline).value().area, pi * 30 * 12, 1e-8);
    }
  }
}

TEST(Rational, AHyperbolaAndASectorAreExact) {
  const Fit branch = fitted(sampled(
                                [](double s) {
                                  return Point{0.5 + 4 * s, 1 / (0.5 + 4 * s)};
                                },
                                30),
                            kExactQuadratic);
  EXPECT_EQ(pole_count(branch), 3U);
  std::vector<Point> sector = sampled([](double s) { return Point{s, 0}; }, 10, false);
  for (const Point& p : sampled(
           [](double s) {
             return Point{std::cos(s), std::sin(s)};
           },
           10, false))
    sector.push_back(p);
  for (const Point& p : sampled(
           [](double s) {
             return (1 - s) * Point{std::cos(1), std::sin(1)};
           },
           10, false))
    sector.push_back(p);
  const Fit fit = fitted(sector, kExactQuadratic);
  EXPECT_EQ(pole_count(fit), 7U);
  EXPECT_NEAR(region(fit.spline).value().area, 0.5, 1e-11);
}

TEST(Rational, WeightsAreSolvedForACurveThatIsNoConic) {
  const Spline cubic{
      {uniform_axis(3, 4)}, {{0, 0, 0}, {2, 8, 1}, {7, 9, -4}, {9, 0, 2}}, {1, 2.5, 0.7, 1}};
  const std::vector<Point> points = sampled([&](double s) { return evaluate(cubic, {s}); }, 60);
  EXPECT_LT(fitted(points, {.poles = {4}, .rational = true}).deviation.value().max, 1e-7);
  EXPECT_LT(pole_count(fitted(points, {.tolerance = 1e-4, .rational = true})),
            pole_count(fitted(points, {.tolerance = 1e-4})));
  EXPECT_LE(pole_count(fitted(sampled(naca(), 61), {.tolerance = 1e-4, .rational = true})),
            pole_count(fitted(sampled(naca(), 61), {.tolerance = 1e-4})));
}

TEST(Rational, ANoisyEllipseIsFoundWithoutAGoal) {
  const Fit fit =
      fitted(noisy(sampled(ellipse(), 400, false), 0.05), {.degree = {2}, .rational = true});
  EXPECT_EQ(pole_count(fit), 6U);
  EXPECT_LT(distance_from(fit.spline, ellipse()).rms, 0.015);
}

TEST(Rational, ACylinderPatchIsExactUnderEveryGoal) {
  const Samples patch = revolved(cylinder_wall, false, 120);
  for (FitOptions options :
       {FitOptions{}, {.interpolate = true}, {.tolerance = 1e-7}, {.poles = {3}}}) {
    options.rational = true;
    options.degree = {2};
    const Spline surface = surface_of(patch, options, 1e-9);
    EXPECT_EQ(net_size(surface), 9U);
    EXPECT_NEAR(surface_area(surface), 200 * pi, 1e-7);
  }
}

TEST(Rational, ACylinderGivenAsHeightsWithAHoleIsExact) {
  std::vector<Point> points;
  for (int i = 0; i < 15 * 21; ++i) {
    const double y = i % 21 - 10;
    points.push_back(
        {std::floor(i / 21.0), y, i == 100 || i == 101 ? NAN : std::sqrt(200 - y * y)});
  }
  EXPECT_EQ(net_size(surface_of(detect(make_samples(Kind::grid, points, {15, 21})), kExactQuadratic,
                                1e-7)),
            9U);
}

TEST(Rational, SpheresAndToriAreExact) {
  const Shape meridian = [](double s) { return Point{7 * std::sin(pi * s), 7 * std::cos(pi * s)}; };
  const Spline sphere = surface_of(revolved(meridian, false, 360), kExactQuadratic, 1e-9);
  EXPECT_EQ(net_size(sphere), 30U);
  EXPECT_NEAR(surface_area(sphere), 4 * pi * 49, 1e-6);
  const Shape tube = [](double s) {
    return Point{10 + 3 * std::cos(2 * pi * s), 3 * std::sin(2 * pi * s)};
  };
  const Spline torus = surface_of(revolved(tube, true, 360), kExactQuadratic, 1e-9);
  EXPECT_EQ(net_size(torus), 36U);
  EXPECT_TRUE(torus.axes[0].periodic && torus.axes[1].periodic);
  EXPECT_NEAR(surface_area(torus), 4 * pi * pi * 30, 1e-6);
}

TEST(Rational, AVaseNeedsSixPolesRound) {
  const Shape wall = [](double s) { return Point{20 + 6 * std::sin(5 * s), 60 * s}; };
  EXPECT_EQ(surface_of(revolved(wall, false, 360), {.tolerance = 1e-3, .rational = true}, 1e-3)
                .axes[1]
                .free_size(),
            6U);
}

TEST(Rational, AFreeFormSurfaceIsNoWorse) {
  std::vector<Point> points;
  for (int i = 0; i < 400; ++i) {
    const double x = std::floor(i / 20.0), y = i % 20;
    points.push_back({x, y, std::sin(x * y / 60)});
  }
  const Samples grid = make_samples(Kind::grid, points, {20, 20});
  EXPECT_LE(net_size(surface_of(grid, {.tolerance = 0.01, .rational = true}, 0.01)),
            net_size(surface_of(grid, {.tolerance = 0.01}, 0.01)));
}

}  // namespace
}  // namespace splinecast::shapes
