// Pole counts and errors that a change to the engine must keep within 15%.

#include <gtest/gtest.h>

#include "support/scans.hpp"

namespace splinecast::scans {
namespace {

constexpr double kAllowance = 1.15;

Point wave(double s, double t) {
  return {100 * s, 100 * t, 4 * std::sin(100 * s / 9) * std::cos(100 * t / 13)};
}

Points curve_points(const std::function<Point(double)>& shape, std::size_t count) {
  Points points;
  for (std::size_t i = 0; i < count; ++i) points.push_back(shape(1.0 * i / count));
  return points;
}

Point lobes(double s) {
  const double radius = 50 + 8 * std::sin(3 * kTurn * s) + 5 * std::cos(5 * kTurn * s + 1);
  return {radius * std::cos(kTurn * s), radius * std::sin(kTurn * s)};
}

std::size_t poles_within(const Points& points, double tolerance, ParameterRule rule = {}) {
  const FitResult result = fit_points(points, {.tolerance = tolerance, .parameters = rule});
  EXPECT_TRUE(result.tolerance_met);
  return spline_of(result).poles.size();
}

TEST(PoleCounts, OfGrids) {
  const Points smooth = grid_points(franke, 256, 256);
  EXPECT_LE(poles_within(smooth, 0.01), kAllowance * 195);
  EXPECT_LE(poles_within(smooth, 0.001), kAllowance * 483);
  EXPECT_LE(poles_within(grid_points(panel(), 256, 256), 0.01), kAllowance * 132);
  EXPECT_LE(poles_within(grid_points(wave, 256, 256), 0.01), kAllowance * 117);
  EXPECT_LE(poles_within(with_dropouts(smooth, 0.1), 0.01), kAllowance * 196);
}

TEST(PoleCounts, OfClouds) {
  EXPECT_LE(poles_within(scattered(franke, 15000), 0.01, ParameterRule::uniform), kAllowance * 195);
  EXPECT_LE(poles_within(scattered(panel(), 40000), 0.01), kAllowance * 156);
}

TEST(PoleCounts, OfCurves) {
  const auto helix = [](double s) {
    return Point{10 * std::cos(12 * s), 10 * std::sin(12 * s), 20 * s};
  };
  EXPECT_LE(poles_within(curve_points(helix, 2000), 0.02), kAllowance * 13);
  EXPECT_LE(poles_within(curve_points(lobes, 1000), 0.01), kAllowance * 21);
}

TEST(PoleCounts, ErrorsOnGivenPolesAndUnderNoise) {
  const Points points = grid_points(franke, 256, 256);
  EXPECT_LE(fit_points(points, {.poles = {14}}).deviation.rms, kAllowance * 0.00383);
  const Spline shape = spline_of(fit_points(noisy(points, {0, 0, 0.05})));
  EXPECT_LE(shape.poles.size(), kAllowance * 270);
  EXPECT_LE(height_error(shape, franke), kAllowance * 0.00364);
}

TEST(PoleCounts, ALooserToleranceNeverCostsMore) {
  for (const Points& points : {grid_points(franke, 128, 128), grid_points(panel(), 160, 100),
                               grid_points(vase, 60, 80, true)}) {
    std::size_t before = SIZE_MAX;
    for (int step = 0; step < 30; ++step) {
      const double tolerance = 0.005 * std::pow(1.05, step);
      const std::size_t poles = poles_within(points, tolerance);
      EXPECT_LE(poles, before) << points.size() << " points at " << tolerance;
      before = poles;
    }
  }
}

}  // namespace
}  // namespace splinecast::scans
