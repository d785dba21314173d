#pragma once

#include <span>
#include <vector>

#include "filter/blocks.hpp"
#include "filter/noise.hpp"

namespace splinecast {

struct Gains {
  std::vector<double> of_block;
  /// How many coefficients' worth of noise gets through, and the energy that is taken away.
  double freedom = 0, removed = 0;
};

/// The Wiener filter C / (C + R), the paper's (31), where C + R is a block's measured power and R
/// is `scale` times the floor.
Gains wiener_gains(std::span<const Block> blocks, const NoiseFloor& floor, double scale);

/// The Wiener filter under the level floor at which it takes `energy` away, or all that there is.
Gains gains_removing(std::span<const Block> blocks, double energy);

/// All of the first block, and nothing else.
Gains window_gains(std::span<const Block> blocks);

}  // namespace splinecast
