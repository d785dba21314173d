#pragma once

#include <algorithm>
#include <cstddef>

#include <splinecast/filter/denoise.hpp>

namespace splinecast {

/// The noise in one channel.
struct NoiseFloor {
  double sigma = 0;
  /// Its power is the line `level` + `slope` * frequency.
  double level = sigma * sigma, slope = 0;
  /// If not zero, the noise is a staircase left by rounding to this step, and is far from white.
  double step = 0;
  /// The standard deviation in the noisiest tenth of the cells, over `sigma`.
  double unevenness = 1;

  double power_at(double frequency) const {
    return std::max(level + slope * frequency, 0.05 * sigma * sigma);
  }
};

/// White noise, from high differences of neighbouring cells.
NoiseFloor noise_from_differences(const Array& values, std::size_t channel, const Layout& layout);

/// The step to which a smooth channel was rounded, or zero.
double rounding_step(const Array& values, std::size_t channel, const Layout& layout);

/// Noise that an instrument has smoothed is white only below some frequency. Returns the standard
/// deviation of the white noise that is as strong there, or zero unless a grid shows such noise
/// well above its `white` floor.
double correlated_noise(const Array& values, std::size_t channel, const Layout& layout,
                        double white);

/// The floor that the options ask for.
NoiseFloor noise_floor(const Array& values, std::size_t channel, const DenoiseOptions& options,
                       const Layout& layout);

void add_channel(Noise& noise, const NoiseFloor& floor);

}  // namespace splinecast
