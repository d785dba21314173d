#include <gtest/gtest.h>

#include <splinecast/scan/detect.hpp>
#include <splinecast/scan/fit.hpp>
#include <splinecast/spline/measures.hpp>

#include "core/fit/curve/shapes.hpp"
#include "support/mentions.hpp"

namespace splinecast::shapes {
namespace {

std::vector<Point> shuffled(std::vector<Point> points) {
  std::shuffle(points.begin(), points.end(), std::mt19937(3));
  return points;
}

Shape circle_of(double radius) {
  return [=](double s) { return radius * Point{std::cos(2 * pi * s), std::sin(2 * pi * s)}; };
}

FitResult fit_listed(const std::vector<Point>& points, const FitOptions& options,
                     Kind kind = Kind::list) {
  return fit(Scan{{make_samples(kind, points)}}, options);
}

TEST(Order, AShuffledRingIsSortedAndClosedWithOrWithoutScatter) {
  for (const auto& [count, sigma] : {std::pair{60, 1e-9}, {200, 0.02}, {3000, 0.1}}) {
    const std::vector<Point> points = noisy(sampled(circle_of(20), count, false), sigma);
    const FitResult result = fit_listed(shuffled(points), {.tolerance = 0.01 + 6 * sigma});
    ASSERT_EQ(result.model.items.size(), 1U);
    EXPECT_TRUE(result.tolerance_met);
    EXPECT_TRUE(is_closed(result.model.items[0].spline));
    EXPECT_NEAR(length(result.model.items[0].spline), 40 * pi, 1);
    EXPECT_TRUE(mentions(result.notes, "sorted along a closed curve"));
  }
}

TEST(Order, AShuffledHelixStaysOpen) {
  const FitResult result =
      fit_listed(shuffled(sampled(helix, 300)), {.tolerance = 0.01}, Kind::curve);
  EXPECT_NEAR(length(result.model.items[0].spline), std::hypot(120, 20), 0.1);
  EXPECT_TRUE(mentions(result.notes, "sorted along an open curve"));
}

TEST(Order, TheSidesOfASharpTailAreKeptApart) {
  const FitResult result =
      fit_listed(shuffled(sampled(naca(), 120, false)), {.tolerance = 1e-4}, Kind::curve);
  EXPECT_TRUE(is_closed(result.model.items[0].spline));
  EXPECT_LT(distance_from(result.model.items[0].spline, naca()).max, 3e-4);
}

TEST(Order, ASliceOfATubeGivesTwoCurves) {
  std::vector<Point> points = sampled(circle_of(20), 200, false);
  for (const Point& point : sampled(circle_of(16), 150, false)) points.push_back(point);
  const FitResult result = fit_listed(shuffled(points), {.tolerance = 0.01});
  ASSERT_EQ(result.model.items.size(), 2U);
  EXPECT_NEAR(length(result.model.items[0].spline), 40 * pi, 0.1);
  EXPECT_NEAR(length(result.model.items[1].spline), 32 * pi, 0.1);
  EXPECT_EQ(result.deviation.points, points.size());
  EXPECT_EQ(result.spikes.size(), 1U);
  EXPECT_TRUE(mentions(result.notes, "2 curves"));
}

TEST(Order, OrderedPointsKeepTheirOrder) {
  const Shape star = [](double s) { return circle_of(20)(17 * s); };
  const Shape zigzag = [](double s) { return Point{s, std::cos(80 * pi * s)}; };
  for (const std::vector<Point>& points :
       {sampled(star, 41), sampled(zigzag, 81), noisy(sampled(ellipse(300), 2000), 0.5)}) {
    const FitResult result = fit_listed(points, {.interpolate = true, .degree = {1}}, Kind::curve);
    EXPECT_FALSE(mentions(result.notes, "no order"));
    EXPECT_LT(distance(result.model.items[0].spline.poles[1], points[1]), 1e-9);
  }
}

TEST(Order, PointsThatFillAnAreaAreNoCurve) {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> share;
  std::vector<Point> washer;
  washer.reserve(2000);
  for (int i = 0; i < 2000; ++i) {
    const double radius = 14 + 6 * share(random);
    washer.push_back(circle_of(radius)(share(random)));
  }
  EXPECT_EQ(detect(make_samples(Kind::list, washer)).kind, Kind::cloud);
}

}  // namespace
}  // namespace splinecast::shapes
