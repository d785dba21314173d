#include <splinecast/fit/least_squares.hpp>

#include <gtest/gtest.h>

#include <splinecast/fit/deviation.hpp>

#include "core/fit/grid/shapes.hpp"

namespace splinecast {
namespace {

TEST(LeastSquares, GivesTheRegressionLine) {
  Array values({3}, 1);
  values.values = {0, 1, 5};
  const Array net = least_squares(values, {{{0, 0.5, 1}}}, {uniform_axis(1, 2)});
  EXPECT_NEAR(net.values[0], -0.5, 1e-14);
  EXPECT_NEAR(net.values[1], 4.5, 1e-14);
}

TEST(LeastSquares, ReproducesPolynomialsAtAnyPoleCount) {
  Sites uneven;
  Array values({60}, 1);
  for (std::size_t i = 0; i < 60; ++i) {
    const double t = uneven.at.emplace_back(std::pow(static_cast<double>(i) / 59, 1.5));
    values.values[i] = 1 + t - 3 * t * t;
  }
  for (const int degree : {2, 3, 6, 9}) {
    for (std::size_t poles = degree + 1; poles <= 60; ++poles) {
      const std::vector<Axis> axes =
          choose_axes(values, {uneven}, {.poles = {poles}, .degree = {degree}});
      ASSERT_EQ(axes[0].size(), poles);
      const Sites between{even_parameters(axes[0], 211)};
      const Array fitted = evaluate_net(least_squares(values, {uneven}, axes), {between}, axes);
      for (std::size_t i = 0; i < between.at.size(); ++i) {
        const double t = between.at[i];
        ASSERT_NEAR(fitted.values[i], 1 + t - 3 * t * t, 1e-9) << degree << ", " << poles;
      }
    }
  }
}

TEST(LeastSquares, ChosenKnotsBeatEvenOnes) {
  const Samples step = testing::height_grid(
      [](double x, double y) { return std::tanh((x - 30) / 3) + std::sin(y / 30); }, 150, 60);
  const std::vector<Sites> sites = choose_sites(step, ParameterRule::automatic);
  const Spline chosen = fit_poles(step, sites, {.poles = {14, 7}}).spline;
  const std::vector<Axis> axes{uniform_axis(3, 14), uniform_axis(3, 7)};
  const Spline even = make_spline(axes, least_squares(step.values, sites, axes), step);
  EXPECT_EQ(chosen.shape(), even.shape());
  EXPECT_LT(measure(chosen, step, sites).rms, 0.1 * measure(even, step, sites).rms);
  EXPECT_THROW(fit_poles(step, sites, {.poles = {14, 61}}), DataError);
}

TEST(Measure, GivesTheDistanceBetweenParallelPlanes) {
  const Samples plane = testing::height_grid([](double x, double) { return 0.75 * x; }, 30, 20);
  const std::vector<Sites> sites = choose_sites(plane, ParameterRule::automatic);
  const std::vector<Axis> axes(2, uniform_axis(3, 5));
  Array net = least_squares(plane.values, sites, axes);
  for (double& height : net.values) height += 1;
  // 0.8 along the normal; the lowest row's foot would fall outside, which leaves it 1 from the
  // edge.
  const Deviation found = measure(make_spline(axes, net, plane), plane, sites);
  EXPECT_NEAR(found.max, 1, 1e-5);
  EXPECT_GE(found.max, 1);
  EXPECT_NEAR(found.rms, std::sqrt((29 * 0.64 + 1) / 30), 1e-9);
}

TEST(Sites, FollowLengthOnlyWhereTheIndexIsRough) {
  const Samples smooth = testing::point_grid(testing::twisted_blade, 30, 30);
  EXPECT_TRUE(is_even(choose_sites(smooth, ParameterRule::automatic)[1]));
  const Samples jumpy = testing::point_grid(
      [](double u, double v) {
        return Point{u < 0.5 ? u : u + 0.2, v, 0};
      },
      21, 10);
  EXPECT_NEAR(choose_sites(jumpy, ParameterRule::automatic)[0].at[10], 0.7 / 1.2, 1e-12);
}

TEST(Sites, KeepTheIndexOfCoarselyRoundedPoints) {
  const auto five_bits = [](double value, double range) {
    return std::round(31 * value / range) * range / 31;
  };
  const Samples rounded = testing::point_grid(
      [&](double u, double v) {
        return Point{five_bits(100 * u, 100), five_bits(100 * v, 100),
                     five_bits(testing::franke_height(100 * u, 100 * v), 24)};
      },
      128, 128);
  for (const Sites& sites : choose_sites(rounded, ParameterRule::automatic))
    EXPECT_TRUE(is_even(sites));
}

}  // namespace
}  // namespace splinecast
