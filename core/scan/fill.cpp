#include "scan/fill.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>

#include <splinecast/error.hpp>
#include <splinecast/parallel.hpp>

#include "scan/plate.hpp"
#include "spline/extent.hpp"

// Holes are filled from coarse to fine: each grid takes every second node of the one before, is
// filled itself, and gives its values to the finer grid as the start of a short relaxation.
namespace splinecast {
namespace {

/// The nodes that the next coarser grid keeps.
std::vector<std::size_t> coarser_nodes(const PlateAxis& axis) {
  const bool closed = axis.period > 0;
  const std::size_t step = axis.size() > (closed ? 7 : 3) ? 2 : 1;
  std::vector<std::size_t> kept;
  for (std::size_t i = 0; i < axis.size(); i += step) kept.push_back(i);
  if (!closed && kept.back() + 1 < axis.size()) {
    if (kept.size() > 2) kept.pop_back();
    kept.push_back(axis.size() - 1);
  }
  return kept;
}

/// A node's value, or the value between two known neighbours on opposite sides.
std::optional<double> value_or_between(const PlateGrid& grid, std::size_t i, std::size_t j) {
  if (grid.known(i, j)) return grid.at(i, j);
  for (std::size_t a = 0; a < 2; ++a) {
    const PlateAxis& axis = grid.axes[a];
    std::array before{i, j}, after{i, j};
    const std::size_t own = before[a];
    before[a] = axis.node(own, -1);
    after[a] = axis.node(own, 1);
    if (!grid.known(before[0], before[1]) || !grid.known(after[0], after[1])) continue;
    return std::lerp(grid.at(before[0], before[1]), grid.at(after[0], after[1]),
                     axis.reach(own, -1) / (axis.reach(own, -1) - axis.reach(own, 1)));
  }
  return {};
}

/// The mean of a node's known neighbours, each carried to the node along the trend.
std::optional<double> value_nearby(const PlateGrid& grid, const PlateTrend& trend, std::size_t i,
                                   std::size_t j) {
  const auto& [u, v] = grid.axes;
  double sum = 0, count = 0;
  for (int a = -1; a <= 1; ++a) {
    for (int b = -1; b <= 1; ++b) {
      if (!grid.known(u.node(i, a), v.node(j, b))) continue;
      sum += grid.at(u.node(i, a), v.node(j, b)) - trend.slope[0] * u.reach(i, a) -
             trend.slope[1] * v.reach(j, b);
      count += 1;
    }
  }
  return count > 0 ? std::optional(sum / count) : std::nullopt;
}

struct CoarserGrid {
  std::array<std::vector<std::size_t>, 2> kept;
  std::vector<double> values;
  std::vector<std::uint8_t> holes;
  PlateGrid grid;

  CoarserGrid(const PlateGrid& fine, const PlateTrend& trend) {
    for (std::size_t a = 0; a < 2; ++a) {
      kept[a] = coarser_nodes(fine.axes[a]);
      grid.axes[a].period = fine.axes[a].period;
      for (const std::size_t i : kept[a]) grid.axes[a].at.push_back(fine.axes[a].at[i]);
    }
    values.resize(kept[0].size() * kept[1].size());
    holes.resize(values.size());
    grid.values = values.data();
    grid.holes = holes;
    for (std::size_t i = 0; i < kept[0].size(); ++i) {
      for (std::size_t j = 0; j < kept[1].size(); ++j) {
        const std::optional<double> value = value_or_between(fine, kept[0][i], kept[1][j]);
        grid.at(i, j) = value.value_or(0);
        holes[grid.index(i, j)] = value ? 0 : 1;
      }
    }
    // A lone point or a thin strip between the kept nodes must not vanish.
    std::vector<std::size_t> rescued;
    for (std::size_t k = 0; k < holes.size(); ++k) {
      if (holes[k] == 0) continue;
      const std::size_t i = k / kept[1].size(), j = k % kept[1].size();
      const std::optional<double> value = value_nearby(fine, trend, kept[0][i], kept[1][j]);
      if (!value || value_nearby(grid, trend, i, j)) continue;
      values[k] = *value;
      rescued.push_back(k);
    }
    for (const std::size_t k : rescued) holes[k] = 0;
  }
  CoarserGrid(const CoarserGrid&) = delete;
  CoarserGrid& operator=(const CoarserGrid&) = delete;
};

/// The cubic through the four coarse nodes round a fine one.
struct CoarseTaps {
  std::array<std::size_t, 4> nodes{};
  std::array<double, 4> weights{};
};

std::vector<CoarseTaps> coarse_taps(const PlateAxis& fine, const PlateAxis& coarse) {
  std::vector<CoarseTaps> all(fine.size());
  std::size_t below = 0;
  for (std::size_t i = 0; i < fine.size(); ++i) {
    while (below + 1 < coarse.size() && coarse.at[below + 1] <= fine.at[i]) ++below;
    const double t = fine.at[i] - coarse.at[below];
    for (int k = -1; k <= 2; ++k) {
      all[i].nodes[k + 1] = coarse.node(below, k);
      if (!coarse.has(below, k)) continue;
      double weight = 1;
      for (int m = -1; m <= 2; ++m) {
        if (m == k || !coarse.has(below, m)) continue;
        weight *= (t - coarse.reach(below, m)) / (coarse.reach(below, k) - coarse.reach(below, m));
      }
      all[i].weights[k + 1] = weight;
    }
  }
  return all;
}

void start_from_coarse(const PlateGrid& fine, const PlateGrid& coarse) {
  const std::vector<CoarseTaps> down = coarse_taps(fine.axes[0], coarse.axes[0]);
  const std::vector<CoarseTaps> along = coarse_taps(fine.axes[1], coarse.axes[1]);
  parallel_for(down.size(), 1 + 65536 / along.size(), [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      for (std::size_t j = 0; j < along.size(); ++j) {
        if (fine.known(i, j)) continue;
        double value = 0;
        for (std::size_t a = 0; a < 4; ++a) {
          for (std::size_t b = 0; b < 4; ++b) {
            value += down[i].weights[a] * along[j].weights[b] *
                     coarse.at(down[i].nodes[a], along[j].nodes[b]);
          }
        }
        fine.at(i, j) = value;
      }
    }
  });
}

/// Beyond the outline nothing turns a steep rim back, so heights there are held to the known ones'
/// range and half as much again on either side.
void rein_in_outside(const PlateGrid& grid, const PlateTrend& trend) {
  const auto& [u, v] = grid.axes;
  std::vector<Extent> rows(u.size()), columns(v.size());
  Extent heights;
  for (std::size_t i = 0; i < u.size(); ++i) {
    for (std::size_t j = 0; j < v.size(); ++j) {
      if (!grid.known(i, j)) continue;
      rows[i].add(v.at[j]);
      columns[j].add(u.at[i]);
      heights.add(grid.at(i, j));
    }
  }
  const double margin = 0.5 * (heights.high - heights.low);
  for (std::size_t i = 0; i < u.size(); ++i) {
    for (std::size_t j = 0; j < v.size(); ++j) {
      if (grid.known(i, j) || rows[i].surrounds(v.at[j]) || columns[j].surrounds(u.at[i])) continue;
      Extent allowed{heights.low - margin, heights.high + margin};
      allowed.add(trend.offset + trend.slope[0] * u.at[i] + trend.slope[1] * v.at[j]);
      grid.at(i, j) = std::clamp(grid.at(i, j), allowed.low, allowed.high);
    }
  }
}

void fill_plate(const PlateGrid& grid, const PlateTrend& trend, bool heights,
                const Progress& progress) {
  if (std::ranges::find(grid.holes, 1) == grid.holes.end()) return;
  const auto& [u, v] = grid.axes;
  if (coarser_nodes(u).size() < u.size() || coarser_nodes(v).size() < v.size()) {
    const CoarserGrid coarse(grid, trend);
    fill_plate(coarse.grid, trend, heights, progress);
    start_from_coarse(grid, coarse.grid);
    if (heights && !grid.is_large()) rein_in_outside(grid, trend);
  } else {
    for (std::size_t i = 0; i < u.size(); ++i) {
      for (std::size_t j = 0; j < v.size(); ++j) {
        if (grid.known(i, j)) continue;
        grid.at(i, j) = trend.offset + trend.slope[0] * u.at[i] + trend.slope[1] * v.at[j];
      }
    }
  }
  relax_plate(grid, trend, progress);
}

}  // namespace

std::vector<std::uint8_t> flag_holes(const Samples& samples) {
  std::vector<std::uint8_t> holes;
  for (std::size_t i = 0, size = samples.size(); i < size; ++i) {
    if (samples.valid(i)) continue;
    holes.resize(size);
    holes[i] = 1;
  }
  return holes;
}

void fill_holes(Array& values, const std::vector<Sites>& sites, std::span<const std::uint8_t> holes,
                const Progress& progress) {
  PlateGrid grid;
  for (std::size_t a = 0; a < 2; ++a) {
    const Sites& along = sites[sites.size() - 2 + a];
    const auto steps = static_cast<double>(along.at.size() - (along.periodic ? 0 : 1));
    grid.axes[a] = {along.at, along.periodic ? steps : 0};
    for (double& t : grid.axes[a].at) t *= steps;
  }
  grid.stride = values.channels;
  const std::size_t layer = grid.axes[0].size() * grid.axes[1].size();
  for (std::size_t first = 0; first < holes.size(); first += layer) {
    grid.holes = holes.subspan(first, layer);
    if (std::ranges::find(grid.holes, 0) == grid.holes.end()) {
      throw DataError("layer " + std::to_string(first / layer + 1) + " has no valid point");
    }
    for (std::size_t c = 0; c < values.channels; ++c) {
      grid.values = values.cell(first) + c;
      fill_plate(grid, plate_trend(grid), values.channels == 1, progress);
    }
  }
}

}  // namespace splinecast
