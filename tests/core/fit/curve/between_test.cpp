#include <gtest/gtest.h>

#include <splinecast/spline/measures.hpp>

#include "core/fit/curve/shapes.hpp"
#include "support/mentions.hpp"

namespace splinecast::shapes {
namespace {

std::vector<Point> along(const Spline& curve, std::size_t count = 1500) {
  return evaluate_grid(curve, {even_parameters(curve.axes[0], count)});
}

/// By trying every pair of chords.
int crossings(const Spline& curve) {
  const std::vector<Point> p = along(curve);
  const auto parts = [&](std::size_t i, std::size_t j) {
    const Point chord = p[i + 1] - p[i];
    return cross(chord, p[j] - p[i]).z * cross(chord, p[j + 1] - p[i]).z < 0;
  };
  int count = 0;
  for (std::size_t i = 1; i + 2 < p.size(); ++i) {
    for (std::size_t j = i + 2; j + 2 < p.size(); ++j) count += parts(i, j) && parts(j, i) ? 1 : 0;
  }
  return count;
}

double farthest_from_polyline(const Spline& curve, const std::vector<Point>& points) {
  double farthest = 0;
  for (const Point& point : along(curve)) {
    double least = Box::kFar;
    for (std::size_t i = 0; i + 1 < points.size(); ++i) {
      const Point chord = points[i + 1] - points[i];
      const double share = std::clamp(dot(point - points[i], chord) / dot(chord, chord), 0.0, 1.0);
      least = std::min(least, distance(point, points[i] + share * chord));
    }
    farthest = std::max(farthest, least);
  }
  return farthest;
}

/// A section whose two sides meet in a cusp, from the tail over the top and back.
Shape cusped(double camber, double power) {
  return [=](double s) {
    const double root = std::cos(pi * s), x = root * root;
    return Point{x, 0.1 * root * std::pow(1 - x, power) + 4 * camber * x * (1 - x)};
  };
}

std::vector<Point> rounded(std::vector<Point> points, double unit) {
  for (Point& p : points) p = unit * Point{std::round(p.x / unit), std::round(p.y / unit)};
  return points;
}

/// Two dense runs with a kink each, and one long step between them.
std::vector<Point> uneven_steps() {
  return {{0, 0},  {0.1, 0.02}, {0.2, 0},     {0.3, 0.02}, {0.4, 0},     {5, 0},
          {10, 0}, {15, 0},     {15.1, 0.02}, {15.2, 0},   {15.3, 0.02}, {15.4, 0}};
}

TEST(Between, IsTheSagOfACircleOverItsChords) {
  const Shape circle = [](double s) { return Point{std::cos(2 * pi * s), std::sin(2 * pi * s)}; };
  for (const FitOptions& goal :
       std::vector<FitOptions>{{}, {.interpolate = true}, {.tolerance = 1e-5}, {.poles = {16}}}) {
    const Between between = fitted(sampled(circle, 24, false), goal).between.value();
    EXPECT_NEAR(between.max / (1 - std::cos(pi / 24)), 1, 0.05);
    EXPECT_EQ(between.fault, "");
  }
}

TEST(Between, TheSidesOfACuspedTailDoNotCross) {
  for (const double tolerance : {1e-3, 1e-4}) {
    for (const double camber : {0.0, 0.02, 0.05}) {
      for (const double power : {1.5, 2.0}) {
        const Fit fit =
            fitted(rounded(sampled(cusped(camber, power), 61), 1e-5), {.tolerance = tolerance});
        EXPECT_EQ(crossings(fit.spline), 0) << tolerance << ' ' << camber << ' ' << power;
        EXPECT_LE(fit.deviation->max, tolerance);
        EXPECT_EQ(fit.between->fault, "");
        EXPECT_LE(pole_count(fit), 20U);
      }
    }
  }
}

TEST(Between, ATailOfNoThicknessDoesNotCross) {
  // The lower side joins the upper at 90 % of the chord, in a kink that may count as a corner.
  for (const double droop : {0.1, 0.25, 0.4}) {
    for (const double tolerance : {1e-3, 1e-4}) {
      std::vector<Point> points;
      for (const double x :
           {0.0, 0.0125, 0.025, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 1.0}) {
        const double upper = 0.05 * std::sqrt(x) * (1 - x) + droop * x * (0.9 - x);
        const double lower = x < 0.9 ? -0.02 * std::sqrt(x) * (0.9 - x) : upper;
        points.insert(points.begin(), {x, upper});
        if (x > 0) points.push_back({x, lower});
      }
      const Fit fit = fitted(points, {.tolerance = tolerance});
      EXPECT_EQ(crossings(fit.spline), 0) << droop << ' ' << tolerance;
      EXPECT_FALSE(mentions(fit.notes, "touches itself"));
      EXPECT_LE(fit.deviation->max, tolerance);
      EXPECT_LT(farthest_from_polyline(fit.spline, points), 0.005);
    }
  }
}

TEST(Between, SidesThatShareABentTailDoNotWeaveThroughItsPoints) {
  const std::vector<Point> points{
      {1, -0.0375},     {0.95, -0.02393}, {0.9, -0.0071},    {0.8, 0.03015},   {0.7, 0.06009},
      {0.6, 0.0795},    {0.5, 0.09581},   {0.4, 0.10398},    {0.3, 0.10653},   {0.2, 0.09759},
      {0.15, 0.08883},  {0.1, 0.07486},   {0.075, 0.06666},  {0.05, 0.05477},  {0.025, 0.03927},
      {0.0125, 0.0279}, {0, 0},           {0.0125, -0.0079}, {0.025, -0.0078}, {0.05, -0.0076},
      {0.075, -0.0074}, {0.1, -0.0072},   {0.15, -0.0068},   {0.2, -0.0064},   {0.3, -0.0056},
      {0.4, -0.0048},   {0.5, -0.004},    {0.6, -0.0032},    {0.7, -0.0024},   {0.8, -0.0016},
      {0.9, -0.0071},   {0.95, -0.02393}, {1, -0.0375}};
  const Fit fit = fitted(points, {.tolerance = 1e-4});
  EXPECT_EQ(crossings(fit.spline), 0);
  EXPECT_LE(fit.deviation->max, 1e-4);
  EXPECT_FALSE(mentions(fit.notes, "touches itself"));
}

TEST(Between, AnInterpolantThatCrossesWhereItsPointsTouchIsNoted) {
  // Rounding gives the two sides the same last points.
  const Fit fit = fitted(rounded(sampled(cusped(0.02, 2), 61), 1e-4), {.interpolate = true});
  EXPECT_GT(crossings(fit.spline), 0);
  EXPECT_TRUE(mentions(fit.notes, "touches itself"));
  EXPECT_EQ(fit.between->fault, "");
}

TEST(Between, ACoarseTableWithABluntEdgeKeepsItsShapeInTheLongSteps) {
  const Shape section = naca(true);
  std::vector<Point> points;
  for (const double x :
       {0.0, 0.0125, 0.025, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0}) {
    const double s = std::acos(std::sqrt(x)) / pi;
    points.insert(points.begin(), section(s));
    if (x > 0) points.push_back(section(1 - s));
  }
  const Fit fit = fitted(rounded(points, 1e-5), {.tolerance = 1e-4});
  for (const Point& point : along(fit.spline)) {
    if (point.x < 0.1) continue;
    EXPECT_NEAR(std::abs(point.y), section(std::acos(std::sqrt(std::min(point.x, 1.0))) / pi).y,
                7e-4);
  }
}

TEST(Between, ACoarseTableThatEndsInTheMiddleOfItsBluntEdgeGetsNoHook) {
  const Shape section = naca(true);
  std::vector<Point> points;
  for (const double x :
       {0.0, 0.0125, 0.025, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 1.0}) {
    const double s = std::acos(std::sqrt(x)) / pi;
    points.insert(points.begin(), section(s));
    if (x > 0) points.push_back(section(1 - s));
  }
  points.push_back({1, 0});
  for (const Point& point : along(fitted(rounded(points, 1e-4), {.tolerance = 1e-4}).spline)) {
    if (point.x < 0.5 || point.x > 0.999) continue;
    EXPECT_NEAR(std::abs(point.y), section(std::acos(std::sqrt(point.x)) / pi).y, 3e-4);
  }
}

TEST(Between, ACrossingThatThePointsHaveIsKept) {
  const Shape eight = [](double s) {
    return Point{std::cos(2 * pi * s), std::sin(4 * pi * s) / 2};
  };
  // The crossing is at a point of 40, and between two of 41.
  for (const int count : {40, 41}) {
    const Fit fit = fitted(sampled(eight, count, false), {.tolerance = 1e-3});
    EXPECT_EQ(fit.between->fault, "");
    EXPECT_FALSE(mentions(fit.notes, "touches itself")) << "it crosses, wherever its points lie";
    EXPECT_LT(distance_from(fit.spline, eight).max, 3e-3);
    EXPECT_LE(pole_count(fit), 20U);
  }
}

TEST(Between, AnInterpolantThatSwingsIsReported) {
  const Fit fit = fitted(uneven_steps(),
                         {.interpolate = true, .degree = {7}, .parameters = ParameterRule::chord});
  const double farthest = farthest_from_polyline(fit.spline, uneven_steps());
  EXPECT_GT(farthest, 5);
  EXPECT_NEAR(fit.between->max, farthest, 0.01 * farthest);
  EXPECT_TRUE(mentions({fit.between->fault}, "swings"));
}

TEST(Between, UnevenStepsStayCalmAtAnyDegreeAndTolerance) {
  for (const int degree : {2, 3, 5, 7, 11}) {
    for (const double tolerance : {1e-2, 1e-4, 1e-8}) {
      const Fit fit = fitted(uneven_steps(), {.tolerance = tolerance, .degree = {degree}});
      EXPECT_LE(fit.deviation->max, tolerance) << degree;
      EXPECT_EQ(fit.between->fault, "") << degree;
      EXPECT_LT(farthest_from_polyline(fit.spline, uneven_steps()), 0.5) << degree;
      EXPECT_LT(length(fit.spline), 1.1 * 15.4) << degree;
    }
  }
}

TEST(Between, ADegreeThatCannotBeCalmIsLowered) {
  const Fit fit = fitted(uneven_steps(), {.tolerance = 1e-8, .degree = {11}});
  EXPECT_EQ(fit.spline.axes[0].degree, 3);
  EXPECT_TRUE(mentions(fit.warnings, "degree 11 swings"));
}

TEST(Between, ACalmCurveThatMissesIsPreferredToAWildOne) {
  // Uniform knots fine enough for the scatter of the two runs swing in the gap between them.
  const Shape runs = [](double s) {
    const double x = 4 * s + (s > 0.5 ? 5 : 0);
    return Point{x, std::sin(x)};
  };
  const std::vector<Point> points = noisy(sampled(runs, 80), 0.004);
  bool missed = false;
  for (const double tolerance : {0.1, 1e-2, 1e-3, 1e-5}) {
    const Fit fit = fitted(points, {.tolerance = tolerance, .knots = KnotRule::uniform});
    EXPECT_EQ(fit.between->fault, "");
    EXPECT_EQ(fit.deviation->max > tolerance, mentions(fit.warnings, "this one is held to"));
    EXPECT_TRUE(!missed || fit.deviation->max > tolerance);
    missed = fit.deviation->max > tolerance;
  }
  EXPECT_TRUE(missed);
}

TEST(Between, CleanCoarsePointsAreNotTakenForNoise) {
  for (const double per_wave : {4.3, 6.0, 9.0}) {
    const Shape wave = [=](double s) { return Point{40 * s, std::sin(80 * pi * s / per_wave)}; };
    const Fit fit = fitted(sampled(wave, 41));
    EXPECT_EQ(fit.noise_sigma, 0) << per_wave;
    EXPECT_LT(fit.deviation->max, 1e-3) << per_wave;
  }
}

}  // namespace
}  // namespace splinecast::shapes
