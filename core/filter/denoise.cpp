#include <splinecast/filter/denoise.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include <splinecast/parallel.hpp>

#include "filter/channels.hpp"
#include "filter/harmonics.hpp"
#include "filter/line_pairs.hpp"
#include "filter/trend.hpp"
#include "filter/wiener.hpp"
#include "spline/wording.hpp"

namespace splinecast {
namespace {

/// The noise's power in the spectrum over its power in a valid cell. A large hole adds none. A
/// small one is filled from its neighbours, and so counts their noise again.
double power_with_holes(const Array& values, const Layout& layout) {
  const std::span<const std::uint8_t> holes = layout.holes;
  const double valid = holes.empty() ? 1 : measured_share(values, layout);
  if (valid == 1) return 1;
  std::vector<std::size_t> strides;
  for (std::size_t a = 0; a < values.shape.size(); ++a) strides.push_back(values.stride(a));
  double rim = 0;
  for (std::size_t i = 0; i < holes.size(); ++i) {
    const auto touches = [&](std::size_t step) {
      return (i >= step && holes[i - step] == 0) ||
             (i + step < holes.size() && holes[i + step] == 0);
    };
    if (holes[i] != 0 && std::ranges::any_of(strides, touches)) rim += 1;
  }
  return std::pow(valid + rim / static_cast<double>(holes.size()), 2) / valid;
}

/// One channel less its trend, as harmonics.
struct Analysis {
  const Layout& layout;
  Array harmonics;
  Trend trend;
  Blocks cuts;
  std::vector<Block> blocks{};

  Analysis(Array channel, const Layout& where, Trend::Detail detail, Blocks partition)
      : layout(where),
        harmonics(std::move(channel)),
        trend(harmonics, where, detail),
        cuts(std::move(partition)) {
    trend.add_to(harmonics, -1);
    to_harmonics(harmonics, layout);
    blocks = cuts.measure(harmonics);
  }

  Array restore(Array coefficients, const Gains& gains) const {
    cuts.scale(coefficients, gains.of_block);
    from_harmonics(coefficients, layout);
    trend.add_to(coefficients, 1);
    return coefficients;
  }
};

/// A staircase has no level floor, but its energy is known and no true value is more than half a
/// step from its sample. So the filter takes that energy away, and less while it breaks the limit.
Array smooth_staircase(const Analysis& analysis, const Array& samples, double step, double valid,
                       Gains& gains, const Progress& progress) {
  Array result;
  double energy = 0.9 * valid * static_cast<double>(samples.cells()) * step * step / 12;
  for (int attempt = 0; attempt < 8; ++attempt, energy *= 0.7) {
    advance(progress, "denoising", 0.5);
    gains = gains_removing(analysis.blocks, energy);
    result = analysis.restore(analysis.harmonics, gains);
    double excess = 0;
    for (std::size_t i = 0; i < result.values.size(); ++i) {
      if (!is_measured(samples, analysis.layout, i)) continue;
      const double held =
          std::clamp(result.values[i], samples.values[i] - step / 2, samples.values[i] + step / 2);
      excess += std::pow(result.values[i] - held, 2);
      result.values[i] = held;
    }
    if (excess <= 0.01 * gains.removed) break;
  }
  return result;
}

/// Sets how far the valid cells moved, and the ratio of what is kept to that.
void measure_change(const Array& before, const Layout& layout, Denoised& result) {
  struct Sums {
    double moved = 0, most = 0, count = 0, kept = 0;
    std::vector<double> totals;
  };
  constexpr std::size_t kChunk = 1 << 16;
  const std::size_t channels = before.channels;
  const double* origin = result.values.cell(0);
  std::vector<Sums> parts(before.cells() / kChunk + 1, {.totals = std::vector<double>(channels)});
  parallel_for(before.cells(), kChunk, [&](std::size_t begin, std::size_t end) {
    const std::uint8_t* holes = layout.holes.empty() ? nullptr : layout.holes.data();
    const double *from = before.values.data(), *to = result.values.values.data();
    Sums& part = parts[begin / kChunk];
    std::vector<double> squares(channels > 1 ? end - begin : 0);
    for (std::size_t c = 0; c < channels; ++c) {
      double moved = 0, most = 0, kept = 0, total = 0;
      std::size_t count = 0;
      for (std::size_t i = begin; i < end; ++i) {
        if (holes != nullptr && holes[i] != 0) continue;
        const double value = to[i * channels + c] - origin[c];
        const double change = to[i * channels + c] - from[i * channels + c];
        moved += change * change;
        most =
            std::max(most, channels > 1 ? squares[i - begin] += change * change : change * change);
        kept += value * value;
        total += value;
        ++count;
      }
      part.moved += moved;
      part.kept += kept;
      part.most = most;
      part.count = static_cast<double>(count);
      part.totals[c] = total;
    }
  });
  Sums all{.totals = std::vector<double>(channels)};
  for (const Sums& part : parts) {
    all.moved += part.moved;
    all.kept += part.kept;
    all.count += part.count;
    all.most = std::max(all.most, part.most);
    for (std::size_t c = 0; c < channels; ++c) all.totals[c] += part.totals[c];
  }
  for (const double total : all.totals) all.kept -= total * total / all.count;
  result.rms = std::sqrt(all.moved / all.count);
  result.max = std::sqrt(all.most);
  result.snr = all.moved > 0 ? 10 * std::log10(std::max(all.kept, 0.0) / all.moved)
                             : std::numeric_limits<double>::infinity();
}

std::string denoise_note(const Denoised& result, const DenoiseOptions& options) {
  const bool window = options.method == Denoise::cutoff;
  const std::string filter = window
                                 ? "The cut-off at " + figure(options.cutoff) + " cycles a sample"
                                 : "The Wiener filter";
  if (result.max == 0) return filter + " found nothing to remove.";
  return filter + " moved the points by " + figure(result.rms) + " RMS" +
         (window ? " (bound " + figure(result.bound) + ")" : "") + " and at most " +
         figure(result.max) + "; signal to noise " + figure(result.snr) + " dB.";
}

}  // namespace

Denoised denoise(const Array& values, const DenoiseOptions& options, const Layout& layout,
                 const Progress& progress) {
  validate(options);
  validate_layout(values, layout);
  const bool window = options.method == Denoise::cutoff;
  const double valid = layout.holes.empty() ? 1 : measured_share(values, layout);
  const double scale = power_with_holes(values, layout);
  const auto cells = static_cast<double>(values.cells());
  Denoised result{values.channels > 1 ? values : Array{}};
  // The trend passes a cut-off, so it must hold no detail near that frequency.
  const double fine_reach = 1.5 / std::sqrt(std::ranges::min(values.shape));
  double removed = 0;
  for (std::size_t c = 0; c < values.channels; ++c) {
    advance(progress, "denoising", static_cast<double>(c) / static_cast<double>(values.channels));
    const NoiseFloor floor = noise_floor(values, c, options, layout);
    add_channel(result.noise, floor);
    Array channel = channel_of(values, c);
    double freedom = cells;
    if (window || (options.method != Denoise::off && floor.sigma > 0)) {
      Analysis analysis(
          std::move(channel), layout,
          window && options.cutoff < fine_reach ? Trend::Detail::coarse : Trend::Detail::fine,
          window ? Blocks(values.shape, layout, options.cutoff) : Blocks(values.shape));
      advance(progress, "denoising",
              (static_cast<double>(c) + 0.5) / static_cast<double>(values.channels));
      Gains gains =
          window ? window_gains(analysis.blocks) : wiener_gains(analysis.blocks, floor, scale);
      channel = !window && floor.step > 0 ? smooth_staircase(analysis, channel_of(values, c),
                                                             floor.step, valid, gains, progress)
                                          : analysis.restore(std::move(analysis.harmonics), gains);
      freedom = std::min(cells, gains.freedom + static_cast<double>(analysis.trend.terms()));
      removed += gains.removed;
    }
    result.noise_left = std::hypot(result.noise_left, floor.sigma * std::sqrt(freedom / cells));
    if (values.channels == 1) {
      result.values = std::move(channel);
    } else {
      for (std::size_t i = 0; i < values.cells(); ++i) result.values.cell(i)[c] = channel.values[i];
    }
  }
  measure_change(values, layout, result);
  if (window) result.bound = std::sqrt(removed / (valid * cells));
  result.note = denoise_note(result, options);
  return result;
}

}  // namespace splinecast
