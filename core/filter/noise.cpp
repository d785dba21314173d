#include "filter/noise.hpp"

#include <cmath>
#include <limits>
#include <vector>

#include "filter/blocks.hpp"
#include "filter/channels.hpp"
#include "filter/harmonics.hpp"
#include "filter/line_pairs.hpp"
#include "filter/trend.hpp"

namespace splinecast {
namespace {

/// The mean power at each whole number of cycles round a closed axis.
std::vector<double> power_by_cycles(Array& channel, std::size_t axis) {
  to_harmonics(channel, axis, true);
  const std::size_t length = channel.shape[axis], stride = channel.stride(axis);
  std::vector<double> power(length / 2 + 1), counts(power.size());
  for (std::size_t i = 0; i < channel.values.size(); ++i) {
    const std::size_t cycles = (i / stride % length + 1) / 2;
    power[cycles] += channel.values[i] * channel.values[i];
    counts[cycles] += 1;
  }
  for (std::size_t k = 0; k < power.size(); ++k) power[k] /= counts[k];
  return power;
}

/// The blocks above a share of the highest frequency, less those that stand far out of the floor,
/// as the arms along a grid's axes do.
std::vector<Block> top_blocks(std::span<const Block> blocks, double share) {
  std::vector<Block> top(blocks.begin(), blocks.end());
  std::erase_if(top, [&](const Block& b) { return b.frequency < share * blocks.back().frequency; });
  std::ranges::sort(top, {}, &Block::power);
  const double typical = top[top.size() / 4].power;
  std::erase_if(top, [&](const Block& block) { return block.power > 4 * typical; });
  return top;
}

/// The regression line through the top of a spectrum. `valid` is the share of cells with noise.
NoiseFloor noise_from_line(std::span<const Block> blocks, bool sloped, double valid) {
  const std::vector<Block> top = top_blocks(blocks, sloped ? 0.5 : 0.7);
  double count = 0, frequency = 0, power = 0, spread = 0, tilt = 0;
  for (const Block& block : top) {
    count += block.count;
    frequency += block.count * block.frequency;
    power += block.count * block.power / valid;
  }
  frequency /= count;
  NoiseFloor floor{std::sqrt(power / count)};
  for (const Block& block : top) {
    spread += block.count * std::pow(block.frequency - frequency, 2);
    tilt += block.count * (block.frequency - frequency) * block.power / valid;
  }
  if (!sloped || spread < 1e-12) return floor;
  floor.slope = tilt / spread;
  floor.level -= floor.slope * frequency;
  count = power = 0;
  for (const Block& block : blocks) {
    count += block.count;
    power += block.count * floor.power_at(block.frequency);
  }
  floor.sigma = std::sqrt(power / count);
  return floor;
}

/// The standard deviation at the zeros of a closed uniform spline's spectrum, the paper's (36).
double noise_from_zeros(Array channel, const Layout& layout) {
  std::size_t axis = 0;
  while (axis < channel.shape.size() && !(layout.closed(axis) && channel.shape[axis] >= 16)) ++axis;
  if (axis == channel.shape.size()) {
    throw DataError("the noise rule 'zeros' needs a closed axis of 16 samples or more");
  }
  bridge_holes(channel);
  const std::vector<double> power = power_by_cycles(channel, axis);
  std::vector<double> logs{0};
  for (const double p : power) logs.push_back(logs.back() + std::log(p + 1e-300));
  const auto mean_log = [&](std::size_t from, std::size_t to) {
    return (logs[to] - logs[from]) / static_cast<double>(to - from);
  };
  // A spline of K spans has no power at K, 2K, ... cycles. Of the K whose multiples all lie on the
  // floor, the one with the deepest dips is taken.
  const double ceiling = 4 * std::exp(mean_log(power.size() / 2, power.size()));
  double best = -std::numeric_limits<double>::infinity(), level = ceiling / 4;
  for (std::size_t spans = 3; 2 * spans < power.size(); ++spans) {
    double sum = 0, depth = 0, count = 0;
    for (std::size_t k = spans; k < power.size(); k += spans) {
      sum += power[k];
      depth +=
          mean_log(k - spans / 2, std::min(k + spans / 2 + 1, power.size())) - mean_log(k, k + 1);
      count += 1;
    }
    // Each lone value dips by chance; the margin keeps a lucky few from winning.
    const double score = (depth - 8) / std::sqrt(count);
    if (sum / count > ceiling || score <= best) continue;
    best = score;
    level = sum / count;
  }
  return std::sqrt(level);
}

}  // namespace

NoiseFloor noise_floor(const Array& values, std::size_t channel, const DenoiseOptions& options,
                       const Layout& layout) {
  if (options.noise) return {*options.noise};
  if (options.rule == NoiseRule::automatic) {
    const NoiseFloor white = noise_from_differences(values, channel, layout);
    const double step = rounding_step(values, channel, layout), rounding = step / std::sqrt(12);
    return white.sigma < 0.9 * rounding ? NoiseFloor{.sigma = rounding, .step = step} : white;
  }
  const double valid = measured_share(values, layout);
  if (options.rule == NoiseRule::zeros) {
    return {noise_from_zeros(channel_of(values, channel), layout) / std::sqrt(valid)};
  }
  const Array harmonics = detrended_harmonics(values, channel, layout, Trend::Detail::fine);
  return noise_from_line(Blocks(values.shape).measure(harmonics), options.rule == NoiseRule::sloped,
                         valid);
}

void add_channel(Noise& noise, const NoiseFloor& floor) {
  noise.channels.push_back(floor.sigma);
  noise.sigma = std::max(noise.sigma, floor.sigma);
  noise.steps.push_back(floor.step);
  noise.loudest.push_back(floor.sigma * floor.unevenness);
}

Noise estimate_noise(const Array& values, const Layout& layout, NoiseRule rule) {
  validate_layout(values, layout);
  Noise noise;
  for (std::size_t c = 0; c < values.channels; ++c) {
    add_channel(noise, noise_floor(values, c, {.rule = rule}, layout));
  }
  return noise;
}

}  // namespace splinecast
