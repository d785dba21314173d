#include <gtest/gtest.h>

#include <splinecast/spline/measures.hpp>
#include <splinecast/spline/refine.hpp>

#include "core/fit/curve/shapes.hpp"
#include "support/mentions.hpp"

namespace splinecast::shapes {
namespace {

const std::vector<FitOptions> kGoals{{}, {.interpolate = true}, {.tolerance = 1e-3}};

TEST(Curve, ADiamondWhoseLastPointRepeatsIsClosedAndSymmetric) {
  for (const FitOptions& goal : kGoals) {
    const Fit fit = fitted({{1, 0}, {0, 1}, {-1, 0}, {0, -1}, {1, 0}}, goal);
    ASSERT_TRUE(fit.spline.axes[0].periodic);
    ASSERT_EQ(pole_count(fit), 4U);
    // (1 4 1) / 6 takes poles at 3/2 to joints at 1.
    for (const Point& pole : fit.spline.poles) EXPECT_NEAR(norm(pole), 1.5, 1e-12);
  }
}

TEST(Curve, EightPointsOnAnEllipseCloseWithEqualCurvatureAtTheSeam) {
  for (const FitOptions& goal : kGoals) {
    for (const bool repeat : {false, true}) {
      const Fit fit = fitted(sampled(ellipse(), repeat ? 9 : 8, repeat), goal);
      const Axis& axis = fit.spline.axes[0];
      ASSERT_TRUE(axis.periodic);
      EXPECT_NEAR(curvature(fit.spline, axis.start() + 1e-12),
                  curvature(fit.spline, axis.end() - 1e-12), 1e-9);
      EXPECT_LT(distance_from(fit.spline, ellipse()).max, 0.1);
    }
  }
}

TEST(Curve, ClosureFollowsTheGapUnlessItIsNamed) {
  EXPECT_FALSE(is_closed(fitted(sampled(ellipse(320), 40)).spline));
  EXPECT_TRUE(is_closed(fitted(sampled(ellipse(320), 40), {.closed = Closure::u}).spline));
  EXPECT_FALSE(is_closed(fitted(sampled(ellipse(), 40, false), {.closed = Closure::none}).spline));
  EXPECT_FALSE(is_closed(fitted({{0, 0}, {2, 8}, {3, 1}, {9, 10}}).spline));
}

TEST(Curve, APointGivenTwiceOrAHoleChangesNothing) {
  for (const FitOptions& goal : kGoals) {
    std::vector<Point> points = sampled(helix, 20);
    const Spline plain = fitted(points, goal).spline;
    points.insert(points.begin() + 7, Point(points[7]));
    points.insert(points.begin() + 3, {NAN, 0, 0});
    const Fit fit = fitted(points, goal);
    EXPECT_EQ(fit.spline, plain);
    EXPECT_TRUE(mentions(fit.notes, "Merged 1"));
  }
}

TEST(Curve, CollinearPointsGiveAStraightLineThatNeverTurnsBack) {
  std::vector<Point> points;
  for (const double s : {0.0, 0.1, 0.2, 3.0, 3.05, 7.0, 7.5, 9.9, 10.0})
    points.push_back(s * Point{2, 3, 6});
  for (const FitOptions& goal : kGoals) EXPECT_NEAR(length(fitted(points, goal).spline), 70, 1e-9);
  EXPECT_EQ(pole_count(fitted(points, {.tolerance = 1e-9, .rational = true})), 4U);
}

TEST(Curve, TwoOrThreePointsLowerTheDegreeAndSaySo) {
  for (const FitOptions& goal : {kGoals[0], kGoals[1], kGoals[2], FitOptions{.poles = {6}}}) {
    const Fit line = fitted({{0, 0}, {3, 4}}, goal), bend = fitted({{0, 0}, {1, 1}, {2, 0}}, goal);
    EXPECT_EQ(line.spline.poles, (std::vector<Point>{{0, 0}, {3, 4}}));
    EXPECT_TRUE(mentions(line.warnings, "lowered to 1"));
    EXPECT_LT(distance(bend.spline.poles.at(1), {1, 2}), 1e-14);
    EXPECT_TRUE(mentions(bend.warnings, "lowered to 2"));
  }
  EXPECT_THROW(fitted({{1, 1}, {1, 1}}), DataError);
  EXPECT_THROW(fitted({{NAN, 1}}), DataError);
}

TEST(Curve, EachParameterRulePutsThePointsWhereItSays) {
  const std::vector<Point> points{{0, 0}, {1, 0}, {1, 4}, {10, 4}};
  for (const auto& [rule, t] : {std::pair{ParameterRule::uniform, 2 / 3.0},
                                {ParameterRule::chord, 5 / 14.0},
                                {ParameterRule::centripetal, 0.5}}) {
    const Fit fit = fitted(points, {.interpolate = true, .parameters = rule});
    EXPECT_LT(distance(evaluate(fit.spline, {t}), points[2]), 1e-12);
  }
}

TEST(Curve, AnAirfoilKeepsItsTrailingEdgeAndItsShapeBetweenThePoints) {
  // Whether or not the edge is repeated, and wherever the points start.
  std::vector<Point> from_nose = sampled(naca(), 80, false);
  std::rotate(from_nose.begin(), from_nose.begin() + 40, from_nose.end());
  for (const auto& points : {sampled(naca(), 81), sampled(naca(), 80, false), from_nose}) {
    const Fit fit = fitted(points, {.tolerance = 1e-4});
    EXPECT_LE(pole_count(fit), 9U);
    EXPECT_LE(fit.deviation.value().max, 1e-4);
    EXPECT_LT(distance_from(fit.spline, naca()).max, 1.5e-4);
    EXPECT_LT(distance(fit.spline.poles.front(), {1, 0}), 1e-15);
    EXPECT_LT(distance(fit.spline.poles.back(), {1, 0}), 1e-15);
    EXPECT_LT(dot(tangent(fit.spline, 0), tangent(fit.spline, 1)), -0.9);
  }
  EXPECT_LT(distance_from(fitted(sampled(naca(), 41)).spline, naca()).max, 1e-4);
}

TEST(Curve, ABluntEdgeStaysOpenOrIsBridgedStraight) {
  const std::vector<Point> points = sampled(naca(true), 61);
  const Fit open = fitted(points, {.tolerance = 1e-4});
  EXPECT_LT(distance(open.spline.poles.back(), points.back()), 1e-15);
  EXPECT_TRUE(mentions(open.notes, "blunt"));
  const Spline shut = fitted(points, {.tolerance = 1e-4, .closed = Closure::u}).spline;
  EXPECT_NEAR(length(shut), length(open.spline) + distance(points[0], points.back()), 1e-4);
  EXPECT_TRUE(is_closed(shut));
}

TEST(Curve, ASquareIsExactUnderEveryGoal) {
  for (const FitOptions& goal : {kGoals[0], kGoals[1], kGoals[2], FitOptions{.poles = {15}}}) {
    const Spline curve = fitted(sampled(square, 40, false), goal).spline;
    EXPECT_NEAR(region(curve).value().area, 400, 1e-8);
    EXPECT_EQ(corners(curve, 0).size(), 3U);
  }
  EXPECT_TRUE(mentions(fitted(sampled(square, 40, false), {.poles = {8}}).warnings, "13 poles"));
}

TEST(Curve, TheTipOfACoarseParabolaIsACornerOnlyIfItIsVerySharp) {
  // Even steps along the axis of y = s √x turn the tip by 2 atan(1 / s).
  for (const auto& [degrees, sharp] :
       {std::pair{60, false}, {90, false}, {105, false}, {150, true}}) {
    std::vector<Point> points;
    for (int i = -10; i <= 10; ++i) {
      const double x = std::abs(i);
      points.push_back({x, std::copysign(std::sqrt(x), i) / std::tan(degrees * pi / 360)});
    }
    EXPECT_EQ(mentions(fitted(points, {.tolerance = 1e-3}).notes, "1 corner"), sharp) << degrees;
  }
}

TEST(Curve, NoiseNeitherMakesCornersNorHidesThem) {
  EXPECT_TRUE(mentions(fitted(noisy(sampled(square, 800, false), 0.05), {.tolerance = 0.25}).notes,
                       "4 corners"));
  EXPECT_TRUE(
      mentions(fitted(noisy(sampled(naca(), 300), 2e-4), {.tolerance = 1e-3}).notes, "1 corner"));
  const Shape stairs = [](double s) {
    return Point{100 * s, std::round(20 * std::sin(5 * s)) / 4};
  };
  EXPECT_TRUE(corners(fitted(sampled(stairs, 400), {.tolerance = 0.2}).spline, 0).empty());
}

TEST(Curve, WithoutAGoalNoiseIsAveragedAway) {
  const Fit ring = fitted(noisy(sampled(ellipse(), 1000, false), 0.1));
  EXPECT_TRUE(ring.spline.axes[0].periodic);
  EXPECT_NEAR(ring.noise_sigma.value(), 0.1, 0.01);
  EXPECT_LT(distance_from(ring.spline, ellipse()).rms, 0.025);
  const Shape wave = [](double s) { return Point{100 * s, 3 * std::sin(9 * s)}; };
  EXPECT_LT(distance_from(fitted(noisy(sampled(wave, 1000), 0.1, false)).spline, wave).rms, 0.025);
}

TEST(Curve, ANoisierStretchIsNotTakenForShape) {
  std::vector<Point> points = noisy(sampled(ellipse(), 1000, false), 0.01);
  std::copy_n(noisy(sampled(ellipse(), 1000, false), 0.1).begin(), 300, points.begin());
  const Fit fit = fitted(points);
  EXPECT_LT(pole_count(fit), 20U);
  EXPECT_LT(distance_from(fit.spline, ellipse()).rms, 0.025);
}

TEST(Curve, AGapInThePointsIsNotACorner) {
  std::vector<Point> points = sampled(helix, 200);
  points.erase(points.begin() + 90, points.begin() + 105);
  EXPECT_LT(distance_from(fitted(points, {.tolerance = 0.01}).spline, helix).max, 0.1);
}

TEST(Curve, ATolerancePastDenoisingRefersToTheDenoisedPoints) {
  const Fit fit = fitted(noisy(sampled(ellipse(200), 400), 0.1),
                         {.tolerance = 0.05, .denoise = {Denoise::wiener}});
  EXPECT_LE(fit.deviation.value().max, 0.05);
  EXPECT_LT(pole_count(fit), 25U);
}

TEST(Curve, AToleranceHoldsForEachDegreeFarFromTheOrigin) {
  const Shape far = [](double s) { return helix(s) + Point{512345.678, 5412345.678, 0}; };
  for (const int degree : {1, 2, 3, 5}) {
    const std::vector<Point> points = sampled(far, degree == 3 ? 2000 : 300);
    const Fit fit = fitted(points, {.tolerance = 0.02, .degree = {degree}});
    EXPECT_LE(fit.deviation.value().max, 0.02);
    EXPECT_LT(distance_from(fit.spline, far).max, degree == 1 ? 0.04 : 0.021);
    EXPECT_LT(distance(fit.spline.poles.back(), points.back()), 1e-8);

    EXPECT_LT(pole_count(fit), degree == 1 ? 130U : 35U);
  }
}

TEST(Curve, ParameterCorrectionFindsACubicUnderUnevenSampling) {
  const Spline cubic{{uniform_axis(3, 4)}, {{0, 0}, {2, 8}, {7, -3}, {9, 10}}};
  const Fit fit = fitted(sampled([&](double s) { return evaluate(cubic, {s * (1 + s) / 2}); }, 50),
                         {.poles = {4}});
  for (std::size_t i = 0; i < 4; ++i)
    EXPECT_LT(distance(fit.spline.poles.at(i), cubic.poles[i]), 1e-6);
}

TEST(Curve, APolynomialInItsOwnParametersIsReproducedBetweenFewPoints) {
  const Spline quintic{{uniform_axis(5, 6)}, {{0, 0}, {2, 8}, {3, -4}, {6, 5}, {7, -3}, {9, 10}}};
  const Fit fit = fitted(sampled([&](double s) { return evaluate(quintic, {s}); }, 9),
                         {.poles = {7}, .degree = {5}, .parameters = ParameterRule::uniform});
  for (const double t : {0.06, 0.43, 0.94})
    EXPECT_LT(distance(evaluate(fit.spline, {t}), evaluate(quintic, {t})), 1e-8);
}

TEST(Curve, GivesExactlyThePolesAskedFor) {
  for (const std::size_t poles : {3U, 7U, 20U, 39U, 40U}) {
    EXPECT_EQ(pole_count(fitted(sampled(helix, 40), {.poles = {poles}})), poles);
    EXPECT_EQ(pole_count(fitted(sampled(ellipse(), 40, false), {.poles = {poles}})), poles);
    EXPECT_EQ(pole_count(fitted(sampled(naca(), 40, false), {.poles = {poles}})), poles);
  }
}

TEST(Curve, CanBeCancelled) {
  const auto stop = [](std::string_view, double) { return false; };
  EXPECT_THROW(fit_curve(make_samples(Kind::curve, sampled(helix, 99)), {.tolerance = 1e-3}, stop),
               Cancelled);
}

}  // namespace
}  // namespace splinecast::shapes
