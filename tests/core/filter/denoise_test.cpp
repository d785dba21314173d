#include <splinecast/filter/denoise.hpp>

#include <array>
#include <numeric>

#include <gtest/gtest.h>

#include <splinecast/spline/stencil.hpp>

#include "support/fields.hpp"

namespace splinecast {
namespace {

using fields::heights;
using fields::hills;
using fields::rms_difference;

/// A fluted vase, closed along its second axis.
Array vase(std::size_t count) {
  Array points({count, count}, 3);
  for (std::size_t i = 0; i < points.cells(); ++i) {
    const std::size_t row = i / count;
    const double h = row / (count - 1.0), turn = 2 * M_PI * (i % count) / count;
    const double radius = 30 + 12 * std::sin(5 * h) + 2 * h * std::cos(5 * turn);
    std::ranges::copy(std::array{radius * std::cos(turn), radius * std::sin(turn), 100 * h},
                      points.cell(i));
  }
  return points;
}

/// Each channel rounded to 2^bits levels over its range.
Array quantised(Array array, int bits) {
  for (std::size_t c = 0; c < array.channels; ++c) {
    double low = INFINITY, high = -low;
    for (std::size_t i = 0; i < array.cells(); ++i) {
      low = std::min(low, array.cell(i)[c]);
      high = std::max(high, array.cell(i)[c]);
    }
    const double step = (high - low) / ((1 << bits) - 1);
    for (std::size_t i = 0; i < array.cells(); ++i) {
      array.cell(i)[c] = low + step * std::round((array.cell(i)[c] - low) / step);
    }
  }
  return array;
}

TEST(Noise, IsFoundWithinATenth) {
  for (const NoiseRule rule : {NoiseRule::automatic, NoiseRule::flat, NoiseRule::sloped}) {
    for (const double sigma : {1e-3, 0.05, 2.0}) {
      const Array noisy = fields::with_noise(heights(150, 211, hills), sigma);
      EXPECT_NEAR(estimate_noise(noisy, {}, rule).sigma / sigma, 1, 0.1)
          << static_cast<int>(rule) << " " << sigma;
    }
  }
  EXPECT_NEAR(estimate_noise(fields::with_noise(Array({2000}, 3), 1)).sigma, 1, 0.1);
  EXPECT_NEAR(estimate_noise(fields::with_noise(Array({3, 900}, 1), 1)).sigma, 1, 0.1);
  EXPECT_NEAR(estimate_noise(fields::with_noise(Array({20, 16, 18}, 1), 1)).sigma, 1, 0.1);
}

TEST(Noise, IgnoresEdgesHolesAndLevelWater) {
  const Array cliff =
      heights(160, 160, [](double u, double v) { return hills(u, v) + (u > v ? 9 : 0); });
  EXPECT_LT(estimate_noise(cliff).sigma, 1e-8);
  const Array noisy = fields::with_noise(cliff, 0.01);
  EXPECT_NEAR(estimate_noise(noisy).sigma, 0.01, 0.001);
  for (const unsigned percent : {5, 40}) {
    Array holed = noisy;
    std::mt19937 engine(2);
    for (double& value : holed.values) value = engine() % 100 < percent ? NAN : value;
    EXPECT_NEAR(estimate_noise(holed).sigma, 0.01, 0.001) << percent;
  }
  Array coast = noisy;
  std::fill_n(coast.values.begin(), 110 * 160, 0);
  EXPECT_NEAR(estimate_noise(coast).sigma, 0.01, 0.001);
}

TEST(Noise, IsNotSeenInFewOrCoarseSamples) {
  EXPECT_EQ(estimate_noise(fields::with_noise(Array({12}, 3), 1)).sigma, 0);
  for (const std::size_t count : {4, 6, 9, 14}) {
    EXPECT_EQ(estimate_noise(heights(count, count, hills)).sigma, 0) << count;
  }
  const Array pyramid = heights(41, 41, [](double u, double v) {
    return std::round(40 * (std::abs(u - 0.5) + std::abs(v - 0.5)));
  });
  EXPECT_LT(fields::max_difference(denoise(pyramid).values, pyramid), 1e-12);
}

TEST(Noise, FollowsASlopedFloor) {
  // Noise whose power is 2 - 2 cos(2πf), which is nearly a line from f = 0.15 to 0.35 and has
  // mean 2.
  Array noise = fields::with_noise(Array({20000}, 1), 1);
  std::adjacent_difference(noise.values.begin(), noise.values.end(), noise.values.begin());
  const double flat = estimate_noise(noise, {}, NoiseRule::flat).sigma;
  const double sloped = estimate_noise(noise, {}, NoiseRule::sloped).sigma;
  EXPECT_NEAR(flat * flat, 2 + 2 * std::sin(0.3 * M_PI) / (0.3 * M_PI), 0.2);
  EXPECT_NEAR(sloped * sloped, 2.3, 0.25);
}

TEST(Noise, ShowsAtTheZerosOfAClosedSpline) {
  std::vector<double> sites(240);
  for (std::size_t i = 0; i < sites.size(); ++i) sites[i] = i / 240.0;
  const Array poles = fields::with_noise(Array({40, 20}, 1), 10, 5);
  const Array clean = multiply(collocation(uniform_axis(3, 20, true), sites), poles, 1);
  const Array noisy = fields::with_noise(clean, 0.002);
  EXPECT_NEAR(estimate_noise(noisy, {{false, true}}, NoiseRule::zeros).sigma, 0.002, 0.0002);
  EXPECT_THROW(estimate_noise(noisy, {}, NoiseRule::zeros), DataError);
}

TEST(Wiener, RemovesMostNoiseAndReportsWhatItDid) {
  const Array truth = heights(127, 160, hills), noisy = fields::with_noise(truth, 0.1);
  const Denoised result = denoise(noisy);
  const double error = rms_difference(result.values, truth);
  EXPECT_LT(error, 0.02);
  EXPECT_LT(fields::max_difference(result.values, truth), 0.25);
  EXPECT_NEAR(result.noise_left / error, 1, 0.4);
  EXPECT_NEAR(result.rms, rms_difference(result.values, noisy), 1e-12);
  EXPECT_NEAR(result.max, fields::max_difference(result.values, noisy), 1e-12);
  Array mean = result.values;
  std::ranges::fill(mean.values,
                    std::reduce(mean.values.begin(), mean.values.end()) / mean.cells());
  EXPECT_NEAR(result.snr, 20 * std::log10(rms_difference(result.values, mean) / result.rms), 1e-9);
  EXPECT_EQ(denoise(noisy, {.noise = 0}).values.values, noisy.values);
}

TEST(Wiener, NeverMakesNearlyCleanDataWorse) {
  const Array truth = vase(64);
  EXPECT_LT(rms_difference(denoise(truth, {}, {{false, true}}).values, truth), 1e-11);
  for (const double sigma : {1e-7, 1e-4, 0.1}) {
    const Array noisy = fields::with_noise(truth, sigma);
    for (const bool closed : {false, true}) {
      EXPECT_LT(rms_difference(denoise(noisy, {}, {{false, closed}}).values, truth),
                rms_difference(noisy, truth));
    }
  }
}

TEST(Wiener, BeatsThePaperOnQuantisedSurfaces) {
  for (const auto& [bits, limit] : {std::pair{10, 1.0}, {7, 0.57}, {5, 0.33}}) {
    for (const Array& truth : {vase(100), heights(100, 100, hills), heights(300, 300, hills)}) {
      const Array rounded = quantised(truth, bits);
      const Array smooth = denoise(rounded, {}, {{false, truth.channels == 3}}).values;
      EXPECT_LT(std::pow(rms_difference(smooth, truth) / rms_difference(rounded, truth), 2), limit)
          << bits << " " << truth.values.size();
    }
  }
}

TEST(Cutoff, DropsHighFrequenciesWithinItsBound) {
  Array low({60}, 1), both = low;
  for (std::size_t i = 0; i < 60; ++i) {
    low.values[i] = 4 + std::sin(2 * M_PI * 6 * i / 60 + 1);
    both.values[i] = low.values[i] + 0.5 * std::sin(2 * M_PI * 7 * i / 60 + 2);
  }
  const Denoised closed = denoise(both, {Denoise::cutoff, 0.1}, {{true}});
  EXPECT_LT(fields::max_difference(closed.values, low), 1e-13);
  EXPECT_NEAR(closed.bound, 0.5 / std::sqrt(2), 1e-13);

  const Array noisy = fields::with_noise(heights(45, 64, hills), 0.1);
  const Denoised open = denoise(noisy, {Denoise::cutoff, 0.15});
  EXPECT_NEAR(open.bound, rms_difference(open.values, noisy), 1e-12);
  EXPECT_LT(denoise(noisy, {Denoise::cutoff, 0.5}).max, 1e-12);
  EXPECT_THROW(denoise(noisy, {Denoise::cutoff, 0.6}), OptionError);
}

TEST(PowerSpectrum, LevelsOffAtTheNoise) {
  const PowerSpectrum spectrum =
      power_spectrum(fields::with_noise(heights(128, 128, hills), 0.1), {}, {}, 16);
  ASSERT_GT(spectrum.power.size(), 10U);
  const std::size_t high = spectrum.power.size() - 3;
  EXPECT_NEAR(spectrum.power[high], 0.01, 0.001);
  EXPECT_NEAR(spectrum.floor[high], 0.01, 0.001);
  EXPECT_LT(spectrum.gain[high], 0.1);
  EXPECT_GT(spectrum.gain[1], 0.99);
}

}  // namespace
}  // namespace splinecast
