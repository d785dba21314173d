#include <algorithm>
#include <array>
#include <cmath>

#include <splinecast/filter/denoise.hpp>

#include "filter/channels.hpp"
#include "filter/harmonics.hpp"
#include "filter/trend.hpp"
#include "filter/wiener.hpp"

namespace splinecast {
namespace {

struct Ring {
  double count = 0, frequency = 0, energy = 0;

  void add(const Ring& other) {
    count += other.count;
    frequency += other.frequency;
    energy += other.energy;
  }
};

/// The rings are even in the root of the frequency, so low frequencies get finer ones.
std::vector<Ring> ring_sums(const Array& harmonics, const Layout& layout, std::size_t count) {
  const std::size_t dimension = harmonics.shape.size();
  std::array<std::vector<double>, 3> squares{{{0}, {0}, {0}}};
  for (std::size_t a = 0; a < dimension; ++a) {
    std::vector<double>& along = squares[a + 3 - dimension];
    along.resize(harmonics.shape[a]);
    for (std::size_t i = 0; i < along.size(); ++i) {
      along[i] = std::pow(harmonic_frequency(i, along.size(), layout.closed(a)), 2);
    }
  }
  const double scale = static_cast<double>(count) / std::sqrt(0.5 * std::sqrt(dimension));
  std::vector<Ring> rings(count);
  const double* value = harmonics.values.data();
  for (const double u : squares[0]) {
    for (const double v : squares[1]) {
      for (const double w : squares[2]) {
        const double frequency = std::sqrt(u + v + w), energy = *value * *value;
        ++value;
        if (frequency == 0) continue;
        rings[std::min(count - 1, static_cast<std::size_t>(scale * std::sqrt(frequency)))].add(
            {1, frequency, energy});
      }
    }
  }
  // The power of a few coefficients scatters over decades.
  const double fewest = std::min(6.0, static_cast<double>(harmonics.cells()) / 24);
  std::vector<Ring> merged;
  for (const Ring& ring : rings) {
    if (ring.count == 0) continue;
    if (merged.empty() || merged.back().count >= fewest) merged.emplace_back();
    merged.back().add(ring);
  }
  if (merged.size() > 1 && merged.back().count < fewest) {
    merged[merged.size() - 2].add(merged.back());
    merged.pop_back();
  }
  return merged;
}

}  // namespace

PowerSpectrum power_spectrum(const Array& values, const DenoiseOptions& options,
                             const Layout& layout, std::size_t rings) {
  validate(options);
  validate_layout(values, layout);
  if (rings == 0) throw OptionError("rings is 0, but must be 1 or more");
  const bool window = options.method == Denoise::cutoff;
  const double valid = measured_share(values, layout);
  const Blocks cuts = window ? Blocks(values.shape, layout, options.cutoff) : Blocks(values.shape);
  PowerSpectrum spectrum;
  for (std::size_t c = 0; c < values.channels; ++c) {
    const NoiseFloor floor = noise_floor(values, c, options, layout);
    add_channel(spectrum.noise, floor);
    Array harmonics = detrended_harmonics(values, c, layout, Trend::Detail::coarse);
    const std::vector<Ring> before = ring_sums(harmonics, layout, rings);
    if (options.method != Denoise::off) {
      const std::vector<Block> blocks = cuts.measure(harmonics);
      cuts.scale(harmonics,
                 (window ? window_gains(blocks) : wiener_gains(blocks, floor, valid)).of_block);
    }
    const std::vector<Ring> after = ring_sums(harmonics, layout, rings);
    for (auto* row : {&spectrum.frequency, &spectrum.power, &spectrum.floor, &spectrum.gain}) {
      row->resize(before.size());
    }
    for (std::size_t r = 0; r < before.size(); ++r) {
      spectrum.frequency[r] = before[r].frequency / before[r].count;
      spectrum.power[r] += before[r].energy / (before[r].count * valid);
      spectrum.gain[r] += after[r].energy / (before[r].count * valid);
      spectrum.floor[r] += floor.power_at(spectrum.frequency[r]);
    }
  }
  for (std::size_t r = 0; r < spectrum.gain.size(); ++r) {
    spectrum.gain[r] = spectrum.power[r] > 0 ? std::sqrt(spectrum.gain[r] / spectrum.power[r]) : 1;
  }
  return spectrum;
}

}  // namespace splinecast
