#include <cmath>

#include "scan/between.hpp"

namespace splinecast {
namespace {

using Index = Gaps::Index;

}  // namespace

// Cubic Hermite curves. A row's slope is a mean of its two chords' slopes, with Akima's weights: a
// chord counts for more where the one before it ran the same way. A long chord counts for more too,
// since it would swing furthest. All lines share the weights, so the new rows are as smooth as the
// old.
void RefinedGrid::refine(std::size_t axis, const std::vector<bool>& chosen, int parts) {
  const Gaps gaps{sites[axis]};
  const Array& values = samples.values;
  Stencil chords{std::size_t(gaps.rows), 2, {}, {}};
  for (Index g = 0; g < gaps.count; ++g) {
    chords.first.push_back(g);
    chords.weights.insert(chords.weights.end(), {-1 / gaps.width(g), 1 / gaps.width(g)});
  }
  const Array slopes = multiply(chords, values, axis);
  std::vector<double> turns(gaps.rows);
  for (std::size_t k = 0, step = slopes.stride(axis); k < slopes.cells(); ++k) {
    const Index g = k / step % gaps.count;
    if (!gaps.has(g - 1)) continue;
    const std::size_t before = k + (gaps.wrap(g - 1) - g) * step;
    turns[g] = std::hypot(turns[g],
                          distance(engine::value_at(slopes, k), engine::value_at(slopes, before)));
  }
  // The share of the chord after a row in its slope.
  const auto share_after = [&](Index row) {
    if (!gaps.has(row - 1) || !gaps.has(row)) return gaps.has(row) ? 1.0 : 0.0;
    const auto turn = [&](Index at) {
      return turns[gaps.wrap(gaps.has(at - 1) && gaps.has(at) ? at : row)] +
             1e-6 * turns[gaps.wrap(row)] + 1e-300;
    };
    const double after = turn(row - 1) * std::pow(gaps.width(row), 2);
    return after / (after + turn(row + 1) * std::pow(gaps.width(row - 1), 2));
  };
  Stencil curves{std::size_t(gaps.rows), 4, {}, {}};
  Sites finer{{}, gaps.sites.periodic};
  std::vector<std::array<Index, 2>> parents;
  for (Index g = 0; g < gaps.rows; ++g) {
    for (int part = 0; part < (g < gaps.count && chosen[g] ? parts : 1); ++part) {
      const double t = 1.0 * part / parts, h = part > 0 ? gaps.width(g) : 0;
      // The chord, plus what the slopes at its ends differ from it by.
      const double start = t * (1 - t) * (1 - t) * (1 - share_after(g)),
                   end = -t * t * (1 - t) * share_after(g + 1);
      const double before = gaps.has(g - 1) ? start * h / gaps.width(g - 1) : 0;
      const double after = gaps.has(g + 1) ? end * h / gaps.width(g + 1) : 0,
                   own = t - start - (part > 0 ? end : 0);
      curves.first.push_back(gaps.wrap(g - 1));
      curves.weights.insert(curves.weights.end(), {-before, 1 + before - own, own - after, after});
      finer.at.push_back(gaps.sites.at[g] + t * h);
      parents.push_back({g, part > 0 ? gaps.wrap(g + 1) : g});
    }
  }
  Array refined = multiply(curves, values, axis);
  std::vector<std::uint8_t> flags(holes.empty() ? 0 : refined.cells());
  for (std::size_t k = 0; k < flags.size(); ++k) {
    std::array place{k / refined.shape[1], k % refined.shape[1]};
    for (const Index parent : parents[place[axis]]) {
      place[axis] = parent;
      flags[k] |= holes[place[0] * values.shape[1] + place[1]];
    }
  }
  if (samples.lattice) {
    std::vector<double>& positions = samples.lattice->positions[axis];
    const double first = positions.front(), last = positions.back();
    positions = finer.at;
    for (double& position : positions) position = std::lerp(first, last, position);
  }
  samples.values = std::move(refined);
  sites[axis] = std::move(finer);
  holes = std::move(flags);
}

}  // namespace splinecast
