#include <splinecast/fit/tolerance.hpp>

#include <random>

#include <gtest/gtest.h>

#include <splinecast/fit/deviation.hpp>
#include <splinecast/parallel.hpp>
#include <splinecast/spline/evaluate.hpp>

#include "core/fit/grid/shapes.hpp"

namespace splinecast {
namespace {

using testing::franke_height;
using testing::height_grid;

/// Fits, and holds the result and its stated deviation to a search over the whole surface.
Spline fit_within(const Samples& samples, double tolerance, int degree = 3, bool closed = false) {
  const std::vector<Sites> sites = choose_sites(samples, ParameterRule::automatic, {false, closed});
  const Fit fit = fit_tolerance(samples, sites, {.tolerance = tolerance, .degree = {degree}});
  validate(fit.spline);
  const Deviation stated = fit.deviation.value_or(Deviation{}),
                  found = measure(fit.spline, samples);
  EXPECT_LE(stated.max, tolerance);
  EXPECT_LE(found.max, stated.max * (1 + 1e-9) + 1e-12);
  EXPECT_NEAR(found.rms, stated.rms, 0.02 * tolerance);
  EXPECT_EQ(stated.points, samples.size());
  return fit.spline;
}

double worst_height_miss(const Spline& surface, const testing::Height& truth) {
  const std::vector<double> dense = even_parameters(surface.axes[0], 301);
  double worst = 0;
  for (const Point& p : evaluate_grid(surface, {dense, dense})) {
    worst = std::max(worst, std::abs(p.z - truth(p.x, p.y)));
  }
  return worst;
}

TEST(Tolerance, NeedsFewPolesOnStandardShapes) {
  const auto panel = [](double x, double y) {
    return 10 - std::pow((x - 100) / 60, 2) - std::pow((y - 60) / 50, 2) +
           3 * std::tanh((x - 70) / 3) + 2 * std::exp(-std::pow((y - 85) / 4, 2));
  };
  const Samples franke = height_grid(franke_height, 256, 256);
  EXPECT_LE(fit_within(franke, 0.01).poles.size(), 272);
  EXPECT_LE(fit_within(franke, 0.001).poles.size(), 625);
  EXPECT_LE(fit_within(height_grid(panel, 256, 256, 200, 120), 0.01).poles.size(), 200);
}

TEST(Tolerance, ABicubicTakesOnePatch) {
  const auto cubic = [](double x, double y) { return 1e-5 * x * x * x - 1e-7 * x * y * y * y; };
  EXPECT_EQ(fit_within(height_grid(cubic, 40, 30), 1e-9).poles.size(), 16);
}

TEST(Tolerance, HoldsAtEveryDegreeOnABlade) {
  for (const int degree : {1, 2, 3, 4, 7, 12, 25}) {
    SCOPED_TRACE(degree);
    const Spline blade =
        fit_within(testing::point_grid(testing::twisted_blade, 45, 35), 0.05, degree);
    EXPECT_EQ(blade.axes[0].degree, degree);
  }
}

TEST(Tolerance, HoldsOnAClosedGridDownToInterpolation) {
  const auto fluted = [](double u, double v) {
    const double turn = 2 * std::numbers::pi * v, r = 20 + 5 * std::cos(4 * u) + std::cos(5 * turn);
    return Point{r * std::cos(turn), r * std::sin(turn), 60 * u};
  };
  for (const int degree : {2, 3}) {
    for (const double tolerance : {0.05, 1e-9}) {
      const Spline tube = fit_within(testing::point_grid(fluted, 20, 48), tolerance, degree, true);
      EXPECT_TRUE(tube.axes[1].periodic);
    }
  }
}

TEST(Tolerance, BehavesBetweenTheSamples) {
  // Sparse samples at a tight tolerance need nearly a knot each.
  for (const std::size_t count : {33, 41, 50}) {
    const double spacing = 100.0 / (count - 1);
    const auto wave = [=](double x, double y) {
      return std::sin(0.5 * x / spacing) * std::cos(y / 15);
    };
    for (const double tolerance : {3e-3, 1e-3, 3e-4}) {
      // Cubic interpolation itself misses by up to 0.03 (0.5)^4 at the border.
      const Spline surface = fit_within(height_grid(wave, count, count), tolerance);
      EXPECT_LT(worst_height_miss(surface, wave), 2 * tolerance + 0.03 * std::pow(0.5, 4));
    }
  }
}

TEST(Tolerance, StaysTameOnNoiseThatItMustFollow) {
  std::mt19937 random(7);
  std::uniform_real_distribution<double> noise(-0.1, 0.1);
  const Samples rough = height_grid([&](double, double) { return noise(random); }, 60, 50);
  for (const double tolerance : {0.09, 0.05, 0.02}) {
    EXPECT_LT(worst_height_miss(fit_within(rough, tolerance), [](double, double) { return 0; }),
              0.35);
  }
}

TEST(Tolerance, FindsAFeatureOfOneCell) {
  Samples samples = height_grid([](double x, double y) { return 1e-3 * x * y; }, 300, 300);
  samples.values.values[137 * 300 + 211] += 0.2;
  EXPECT_LT(fit_within(samples, 0.01).poles.size(), 500);
}

TEST(Tolerance, IgnoresAPoorFillOfHoles) {
  Samples samples = height_grid(franke_height, 120, 120);
  const std::vector<Sites> sites = choose_sites(samples, ParameterRule::automatic);
  std::vector<std::uint8_t> holes(samples.size());
  for (std::size_t i = 5; i < holes.size(); i += 11) {
    holes[i] = 1;
    samples.values.values[i] += 0.1;
  }
  const Fit fit = fit_tolerance(samples, sites, {.tolerance = 0.01}, holes);
  EXPECT_LE(fit.spline.poles.size(), 272);
  EXPECT_LT(worst_height_miss(fit.spline, franke_height), 0.02);
}

TEST(Tolerance, DropoutsDoNotAddSpansToASmoothAxis) {
  const auto step = [](double x, double y) { return 3 * std::tanh((x - 40) / 2) + 1e-4 * y * y; };
  const Samples samples = height_grid(step, 200, 150);
  std::mt19937 random(10);
  std::vector<std::uint8_t> holes(samples.size());
  for (std::uint8_t& hole : holes) hole = random() % 10 == 0 ? 1 : 0;
  const std::vector<Sites> sites = choose_sites(samples, ParameterRule::automatic);
  EXPECT_LE(fit_tolerance(samples, sites, {.tolerance = 2e-4}, holes).spline.shape()[1], 5);
}

TEST(Tolerance, ALargeHoleCostsFewPolesAndStaysNearItsFill) {
  const auto step = [](double x, double) { return 3 * std::tanh((x - 40) / 2); };
  Samples samples = height_grid(step, 200, 100);
  const std::vector<Sites> sites = choose_sites(samples, ParameterRule::automatic);
  const std::size_t whole = fit_tolerance(samples, sites, {.tolerance = 1e-3}).spline.poles.size();
  std::vector<std::uint8_t> holes(samples.size());
  for (std::size_t i = 0; i < holes.size(); ++i) {
    const Point p = samples.point(i);
    const double depth = 15 - std::hypot(p.x - 40, p.y - 50);
    holes[i] = depth > 0 ? 1 : 0;
    if (depth > 0) samples.values.values[i] += 0.002 * depth * depth;
  }
  const Spline surface = fit_tolerance(samples, sites, {.tolerance = 1e-3}, holes).spline;
  EXPECT_LE(surface.poles.size(), 2 * whole);
  EXPECT_LT(worst_height_miss(surface, step), 0.45);
}

TEST(Tolerance, HoldsOnAVolume) {
  std::vector<Point> points;
  for (int i = 0; i < 18; ++i) {
    for (int j = 0; j < 14; ++j) {
      for (int k = 0; k < 12; ++k)
        points.push_back({i + std::sin(0.3 * j), j + std::cos(0.4 * k), k + std::sin(0.2 * i)});
    }
  }
  const Samples block = make_samples(Kind::volume, points, {18, 14, 12});
  const std::vector<Sites> sites = choose_sites(block, ParameterRule::uniform);
  const Spline volume = fit_tolerance(block, sites, {.tolerance = 0.01}).spline;
  const std::vector<Point> fitted = evaluate_grid(volume, {sites[0].at, sites[1].at, sites[2].at});
  for (std::size_t i = 0; i < points.size(); ++i) ASSERT_LE(distance(fitted[i], points[i]), 0.01);
  EXPECT_LT(volume.poles.size(), points.size() / 4);
}

TEST(Tolerance, DoesNotDependOnTheThreadsAndCanBeCancelled) {
  std::mt19937 random(8);
  std::normal_distribution<double> noise(0, 0.02);
  const Samples samples = height_grid(
      [&](double x, double y) { return franke_height(x, y) + noise(random); }, 230, 210);
  const std::vector<Sites> sites = choose_sites(samples, ParameterRule::automatic);
  Spline alone;
  with_threads(1, [&] { alone = fit_tolerance(samples, sites, {.tolerance = 0.07}).spline; });
  EXPECT_EQ(fit_tolerance(samples, sites, {.tolerance = 0.07}).spline, alone);
  EXPECT_THROW(fit_tolerance(samples, sites, {.tolerance = 0.07}, {},
                             [](std::string_view, double) { return false; }),
               Cancelled);
}

}  // namespace
}  // namespace splinecast
