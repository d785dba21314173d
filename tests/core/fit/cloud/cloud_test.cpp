#include <splinecast/fit/cloud.hpp>

#include <gtest/gtest.h>

#include "support/mentions.hpp"
#include "support/scans.hpp"

namespace splinecast::scans {
namespace {

Fit fitted(const Points& points, const FitOptions& options = {}) {
  return fit_cloud(make_samples(Kind::cloud, points), options);
}

/// Evenly spread over a sphere's top, down to `lowest` times its radius.
Points sphere_cap(double lowest, std::size_t count) {
  return scattered(
      [&](double s, double t) { return sphere(std::acos(std::lerp(1, lowest, s)) * 2 / kTurn, t); },
      count);
}

TEST(Cloud, TiltedPatchMeetsATightToleranceOnFewPoles) {
  const Points points = moved(scattered(franke, 15000), tilt());
  const Fit fit = fitted(points, {.tolerance = 0.01});
  const double largest = furthest(fit.spline, points);
  EXPECT_LE(fit.deviation.value().max, 0.01);
  EXPECT_NEAR(fit.deviation.value().max, largest, 1e-6);
  EXPECT_LE(largest, fit.deviation.value().max);
  EXPECT_LE(fit.spline.poles.size(), 400);
  const auto inner = [](double s, double t) { return franke(0.02 + 0.96 * s, 0.02 + 0.96 * t); };
  EXPECT_LT(furthest(fit.spline, moved(grid_points(inner, 70, 70), tilt())), 0.015);
}

TEST(Cloud, ToleranceHoldsForPointsThatTheSearchSkipped) {
  Points points = scattered(franke, 80000);
  points[12345].z += 0.08;
  const Fit fit = fitted(points, {.tolerance = 0.05});
  EXPECT_EQ(fit.deviation.value().points, points.size());
  EXPECT_LE(furthest(fit.spline, points), 0.05);
}

TEST(Cloud, NoGoalFindsTheNoiseAndTheShape) {
  const Fit fit = fitted(noisy(scattered(franke, 15000), {0, 0, 0.1}));
  EXPECT_NEAR(fit.noise_sigma.value(), 0.1, 0.005);
  EXPECT_LT(height_error(fit.spline, franke), 0.02);
  EXPECT_LT(fit.spline.poles.size(), 500);
  EXPECT_LT(fitted(scattered(franke, 15000)).deviation.value().max, 0.005);
}

TEST(Cloud, PolesReproduceAPolynomial) {
  const auto bowl = [](double s, double t) {
    return Point{100 * s, 100 * t, 9 * (s - 0.5) * (s - 0.5) + 5 * t * t};
  };
  for (const int degree : {2, 3, 5}) {
    const Fit fit = fitted(scattered(bowl, 2000), {.poles = {9, 7}, .degree = {degree}});
    EXPECT_EQ(fit.spline.shape(), (std::vector<std::size_t>{9, 7}));
    EXPECT_LT(height_error(fit.spline, bowl), 1e-6);
  }
}

TEST(Cloud, LargeNetsSolveIteratively) {
  const Fit fit = fitted(scattered(franke, 30000), {.poles = {110}});
  EXPECT_LT(height_error(fit.spline, franke), 1e-4);
}

TEST(Cloud, InterpolatesOrSaysWhyNot) {
  Points points = noisy(scattered(franke, 600), {0, 0, 0.1});
  const Fit fit = fitted(points, {.interpolate = true});
  EXPECT_LT(furthest(fit.spline, points), 1e-7);
  EXPECT_TRUE(fit.warnings.empty());
  points.push_back(points[0] + Point{0, 0, 1});
  EXPECT_TRUE(mentions(fitted(points, {.interpolate = true}).warnings, "above each other"));
  EXPECT_GT(fitted(points, {.tolerance = 1e-4}).deviation.value().max, 1e-4);
}

TEST(Cloud, GapsAndCornersStayTame) {
  Points points = noisy(scattered(franke, 8000), {0, 0, 0.02});
  std::erase_if(points,
                [](const Point& p) { return std::abs(std::hypot(p.x - 50, p.y - 50) - 32) > 18; });
  for (const FitOptions& goal : std::vector<FitOptions>{{.tolerance = 0.08}, {.poles = {30}}, {}}) {
    for (const Point& p : all_over(fitted(points, goal).spline)) {
      ASSERT_NEAR(p.z, 12, 20);  // The heights run from 0 to 24.
    }
  }
}

TEST(Cloud, DeepPatchesGetACurvedBase) {
  const auto trough = [](double s, double t) {
    return Point{20 * std::cos(4.5 * s), 20 * std::sin(4.5 * s), 70 * t};
  };
  for (const Points& patch : {sphere_cap(-0.2, 4000), scattered(trough, 4000)}) {
    const Points points = moved(patch, tilt());
    const Fit fit = fitted(points, {.tolerance = 0.01});
    EXPECT_LE(furthest(fit.spline, points), 0.01);
    EXPECT_LT(fit.spline.poles.size(), 200);
  }
}

TEST(Cloud, SurveyCoordinatesAndMicrometres) {
  for (const Affine& map : {translation({512345.678, 5412345.678, 0}), scaling(1e-8)}) {
    const Points points = moved(scattered(franke, 2000), map);
    const double tolerance = 0.05 * map.rows[0].x;
    const Fit fit = fitted(points, {.tolerance = tolerance});
    EXPECT_LE(furthest(fit.spline, points), tolerance);
    EXPECT_LT(fit.spline.poles.size(), 250);
  }
}

TEST(Cloud, AWholeObjectIsRefused) {
  const Points ball = sphere_cap(-1, 4000);
  Points box = ball;
  for (Point& p : box) p = p / std::max({std::abs(p.x), std::abs(p.y), std::abs(p.z)});
  for (const Points& object : {ball, box, moved(ball, scaling({1, 0.6, 0.1})), sphere_cap(-1, 80),
                               scattered(torus, 4000), scattered(vase, 4000)}) {
    try {
      fitted(moved(object, tilt()));
      ADD_FAILURE() << "fitted " << object.size() << " points from " << object[0].x;
    } catch (const DataError& error) {
      EXPECT_TRUE(mentions({error.what()}, "not one patch"));
    }
  }
  for (const std::size_t count : {1000, 2000, 3000}) {
    EXPECT_THROW(fitted(moved(sphere_cap(-1, count), scaling({1, 0.6, 0.05}))), DataError);
  }
  EXPECT_THROW(fitted({{0, 0, 0}, {1, 1, 1}, {2, 2, 2}, {3, 3, 3}}), DataError);
}

TEST(Cloud, FewPointsOfARippledSheetAreOnePatch) {
  const auto ripples = [](double s, double t) {
    return Point{100 * s, 100 * t, 20 * std::sin(9 * s) * std::cos(8 * t)};
  };
  for (unsigned seed = 1; seed <= 5; ++seed) {
    const Points points = moved(scattered(ripples, 130, seed), tilt());
    EXPECT_LE(furthest(fitted(points, {.tolerance = 0.5}).spline, points), 0.5);
  }
}

TEST(Cloud, GroundUnderTreesIsOnePatch) {
  Points points = scattered(franke, 3000);
  for (std::size_t i = 0; i < points.size(); i += 5)
    points[i].z += 0.5 * static_cast<double>(i % 7);
  EXPECT_LT(fitted(points).spline.poles.size(), 500);
}

}  // namespace
}  // namespace splinecast::scans
