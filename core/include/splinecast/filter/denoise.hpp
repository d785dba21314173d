#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include <splinecast/filter/options.hpp>
#include <splinecast/progress.hpp>
#include <splinecast/spline/array.hpp>

// Noise estimates and filters, after Gross and Kleiner, "Wiener Splines". Each channel is treated
// on its own. Frequencies are in cycles a sample.
namespace splinecast {

/// How the cells of a curve, grid or volume lie. An empty member means open axes, even spacing, or
/// no holes.
struct Layout {
  std::vector<bool> periodic{};
  /// Each axis's parameters, which rise from 0 to 1 (short of 1 on a periodic axis).
  std::vector<std::vector<double>> sites{};
  /// A flag a cell. Such a cell holds a smooth fill, which has no noise.
  std::span<const std::uint8_t> holes{};

  bool closed(std::size_t axis) const { return axis < periodic.size() && periodic[axis]; }
};

struct Noise {
  /// The standard deviation in each channel. Zero where the samples are too few to tell, or show
  /// no floor beneath their detail.
  std::vector<double> channels;
  /// The largest of them: for noise on z alone, or alike in x, y and z, its standard deviation.
  double sigma = 0;
  /// For each channel whose noise is the staircase that rounding leaves on a smooth shape, the
  /// step; else zero.
  std::vector<double> steps{};
  /// For each channel, the standard deviation where the noise is strongest, if it varies over the
  /// cells; else the one in `channels`.
  std::vector<double> loudest{};
};

/// Cells that hold NaN count as holes.
Noise estimate_noise(const Array& values, const Layout& layout = {},
                     NoiseRule rule = NoiseRule::automatic);

struct Denoised {
  Array values;
  Noise noise{};
  /// How far the valid cells moved. The L2 error is `rms` times the root of their number.
  double rms = 0, max = 0;
  /// What is kept (about its mean) over what is removed, in decibels; infinite if nothing is.
  double snr = 0;
  /// Cut-off: the bound on `rms` that follows from the dropped coefficients.
  double bound = 0;
  /// The noise's RMS times the root of the share of the degrees of freedom that pass. For the
  /// Wiener filter under white noise, it estimates the RMS distance to the true values.
  double noise_left = 0;
  /// A sentence for the user that says what was done.
  std::string note{};
};

/// The cut-off window or, for `automatic` too, the Wiener filter. Every cell must hold a value.
Denoised denoise(const Array& values, const DenoiseOptions& options = {}, const Layout& layout = {},
                 const Progress& progress = {});

/// Means over rings of equal frequency, summed over the channels. White noise of standard
/// deviation σ in one channel has the power σ² everywhere.
struct PowerSpectrum {
  std::vector<double> frequency, power;
  /// The noise's power, and the share of each ring's amplitude that the filter keeps.
  std::vector<double> floor, gain;
  Noise noise{};
};

/// The spectrum after a cubic trend is taken out, in at most `rings` rings. Cells may hold NaN.
PowerSpectrum power_spectrum(const Array& values, const DenoiseOptions& options = {},
                             const Layout& layout = {}, std::size_t rings = 128);

}  // namespace splinecast
