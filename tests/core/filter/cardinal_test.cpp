#include <splinecast/filter/cardinal.hpp>

#include <array>
#include <thread>

#include <gtest/gtest.h>

#include <splinecast/error.hpp>
#include <splinecast/spline/banded.hpp>

#include "support/fields.hpp"

namespace splinecast {
namespace {

using fields::max_difference;
using fields::with_noise;

TEST(Kernel, HasThePapersTapsAndResponses) {
  const std::vector<std::vector<double>> numerators{
      {1, 1}, {1, 4, 1}, {1, 11, 11, 1}, {1, 26, 66, 26, 1}};
  const std::array<double, 4> denominators{2, 6, 24, 120};
  const std::array<double, 4> quarter{0.70711, 0.66667, 0.58926, 0.53333},
      half{0, 0.33333, 0, 0.13333};
  for (int k = 0; k < 4; ++k) {
    const Kernel kernel{k + 2, true};
    const std::vector<double> weights = taps(kernel);
    ASSERT_EQ(weights.size(), numerators[k].size());
    for (std::size_t i = 0; i < weights.size(); ++i) {
      EXPECT_NEAR(weights[i] * denominators[k], numerators[k][i], 1e-13);
    }
    EXPECT_NEAR(response(kernel, 0), 1, 1e-15);
    EXPECT_NEAR(response(kernel, 0.25), quarter[k], 5e-6);
    EXPECT_NEAR(response(kernel, 0.5), half[k], 5e-6);
  }
  EXPECT_THROW(taps({26}), OptionError);
}

TEST(Kernel, HasThePapersConditionNumbers) {
  const std::array<double, 12> expected{2,       3,       4.8,     7.5,      11.8033,  18.5294,
                                        29.1119, 45.7258, 71.8276, 112.8256, 177.2265, 278.3865};
  for (int degree = 2; degree <= 13; ++degree) {
    EXPECT_NEAR(condition_number(Kernel{degree}), expected[degree - 2], 5e-5);
  }
  EXPECT_EQ(condition_number(Kernel{2, true}), INFINITY);
  const std::array<Kernel, 2> surface{Kernel{3}, Kernel{5}};
  EXPECT_NEAR(condition_number(surface), 22.5, 1e-12);
  EXPECT_NEAR(response(surface, std::array{0.25, 0.5}), 4.0 / 45, 1e-14);
}

TEST(ForwardFilter, SpreadsAnImpulseIntoTheTaps) {
  Array array({5, 7}, 1);
  array.values[2 * 7 + 3] = 6 * 8;
  forward_filter(array, std::array{AxisFilter{{3}}, AxisFilter{{2}}});
  Array expected({5, 7}, 1);
  const std::array<double, 3> cubic{1, 4, 1}, quadratic{1, 6, 1};
  for (std::size_t i = 0; i < 9; ++i) {
    expected.values[(1 + i / 3) * 7 + 2 + i % 3] = cubic[i / 3] * quadratic[i % 3];
  }
  EXPECT_LT(max_difference(array, expected), 1e-13);
}

TEST(InverseFilter, AgreesWithABandedSolve) {
  for (int degree = 1; degree <= 9; ++degree) {
    for (const std::size_t length : {10, 37, 128}) {
      const Array samples = with_noise(Array({length}, 3), 0.25);
      // The parameter at which pole i acts most.
      std::vector<double> sites;
      for (std::size_t i = 0; i < length; ++i) sites.push_back((i - (degree - 1) / 2.0) / length);
      Array banded = samples;
      BandedSolver(length, entries(collocation(uniform_axis(degree, length, true), sites)))
          .solve(banded, 0);
      for (const FilterMethod method : {FilterMethod::fft, FilterMethod::recursive}) {
        Array filtered = samples;
        EXPECT_EQ(inverse_filter(filtered, 0, {{degree}, Extension::periodic, method}), 0);
        EXPECT_LT(max_difference(filtered, banded), 1e-12) << degree << " " << length;
      }
    }
  }
}

TEST(InverseFilter, IsUndoneByTheForwardFilter) {
  const std::vector<std::vector<std::size_t>> shapes{{1},       {2},      {3},      {211},
                                                     {3, 2100}, {700, 2}, {19, 40}, {5, 6, 23}};
  for (const int degree : {1, 2, 3, 6, 13, 25}) {
    for (const auto& shape : shapes) {
      for (int variant = 0; variant < 8; ++variant) {
        const Array samples = with_noise(Array(shape, variant % 2 == 0 ? 1 : 3), 1);
        std::vector<AxisFilter> filters(
            shape.size(), {{3},
                           variant / 2 % 2 == 0 ? Extension::periodic : Extension::mirror,
                           variant < 4 ? FilterMethod::fft : FilterMethod::recursive});
        filters.back().kernel.degree = degree;
        Array array = samples;
        inverse_filter(array, filters);
        forward_filter(array, filters);
        EXPECT_LT(max_difference(array, samples), 2e-13 * condition_number(Kernel{degree}))
            << degree << " " << shape[0] << " " << variant;
      }
    }
  }
}

TEST(InverseFilter, ReportsTheLostFrequency) {
  for (const int degree : {2, 4}) {
    const AxisFilter joints{{degree, true}};
    Array kept({8}, 1);
    kept.values = {1, 3, 4, 4, 2, 0, -1, -1};
    Array array = kept;
    for (std::size_t i = 0; i < 8; ++i) array.values[i] += i % 2 == 0 ? 0.5 : -0.5;
    EXPECT_NEAR(inverse_filter(array, 0, joints), 0.5, 1e-15);
    forward_filter(array, 0, joints);
    EXPECT_LT(max_difference(array, kept), 1e-13);

    const Array odd = with_noise(Array({9}, 1), 1);
    array = odd;
    EXPECT_EQ(inverse_filter(array, 0, joints), 0);
    forward_filter(array, 0, joints);
    EXPECT_LT(max_difference(array, odd), 1e-13);
    EXPECT_THROW(inverse_filter(array, 0, {joints.kernel, Extension::mirror}), OptionError);
  }
}

TEST(InverseFilter, SharesItsPlansBetweenThreads) {
  std::array<double, 4> worst{};
  std::vector<std::thread> threads;
  threads.reserve(worst.size());
  for (double& error : worst) {
    threads.emplace_back([&error] {
      // More lengths than the cache holds.
      for (std::size_t length = 20; length < 60; ++length) {
        const Array samples = with_noise(Array({length}, 3), 1);
        Array array = samples;
        inverse_filter(array, 0, {{3}, Extension::periodic, FilterMethod::fft});
        forward_filter(array, 0, {});
        error = std::max(error, max_difference(array, samples));
      }
    });
  }
  for (std::thread& thread : threads) thread.join();
  for (const double error : worst) EXPECT_LT(error, 1e-13);
}

}  // namespace
}  // namespace splinecast
