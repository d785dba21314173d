#include "filter/wiener.hpp"

#include <cmath>

namespace splinecast {

Gains wiener_gains(std::span<const Block> blocks, const NoiseFloor& floor, double scale) {
  // Less than this is within what the floor's own estimate may be off by.
  constexpr double kLeastGain = 0.06;
  Gains gains;
  for (const Block& block : blocks) {
    // The margin is about the scatter of a block of pure noise, so that few such blocks pass.
    const double noise = scale * floor.power_at(block.frequency) *
                         (1 + 1.5 * floor.unevenness / std::sqrt(block.count));
    double gain = block.power > noise ? 1 - noise / block.power : 0;
    if (gain < kLeastGain + 0.8 * floor.unevenness / (1 + std::sqrt(block.count))) gain = 0;
    gains.of_block.push_back(gain);
    // The gain depends on the block itself, which adds the second term to the divergence.
    if (gain > 0) gains.freedom += gain * block.count + 2 * (1 - gain);
    gains.removed += std::pow(1 - gain, 2) * block.power * block.count;
  }
  return gains;
}

Gains gains_removing(std::span<const Block> blocks, double energy) {
  double count = 0;
  for (const Block& block : blocks) count += block.count;
  double low = 1e-3 * energy / count, high = 4 * energy;
  while (high > 1.02 * low) {
    const double level = std::sqrt(low) * std::sqrt(high);
    (wiener_gains(blocks, {1}, level).removed > energy ? high : low) = level;
  }
  return wiener_gains(blocks, {1}, low);
}

Gains window_gains(std::span<const Block> blocks) {
  Gains gains{std::vector<double>(blocks.size()), blocks[0].count};
  gains.of_block[0] = 1;
  for (const Block& block : blocks.subspan(1)) gains.removed += block.power * block.count;
  return gains;
}

}  // namespace splinecast
