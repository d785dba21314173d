#include "scan/plate.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <splinecast/parallel.hpp>

#include "spline/statistics.hpp"

namespace splinecast {
namespace {

/// One node's row of an axis's energy matrices, over the nodes from two before it to two after.
struct PlateRow {
  std::array<std::size_t, 5> nodes{};
  /// The sums of squared slopes, and of squared curvatures with the tension's share of slopes.
  std::array<double, 5> stretch{}, bend{};
  /// The length that the node stands for, and the tension's pull on a line of unit slope.
  double width = 0, pull = 0;
  double stretch_size = 0, bend_size = 0;
};

std::vector<PlateRow> plate_rows(const PlateAxis& axis, double tension) {
  std::vector<PlateRow> rows(axis.size());
  for (std::size_t i = 0; i < axis.size(); ++i) {
    PlateRow& row = rows[i];
    for (int k = -2; k <= 2; ++k) row.nodes[k + 2] = axis.node(i, k);
    for (const int side : {-1, 1}) {
      if (!axis.has(i, side)) continue;
      const double step = std::abs(axis.reach(i, side));
      row.width += step / 2;
      row.stretch[2] += 1 / step;
      row.stretch[2 + side] -= 1 / step;
      row.pull -= tension * side;
    }
  }
  for (std::size_t i = 0; i < axis.size(); ++i) {
    if (!axis.has(i, -1) || !axis.has(i, 1)) continue;
    const PlateRow& centre = rows[i];
    for (std::size_t a = 1; a <= 3; ++a) {
      for (std::size_t b = 1; b <= 3; ++b) {
        rows[centre.nodes[a]].bend[2 + b - a] +=
            centre.stretch[a] * centre.stretch[b] / centre.width;
      }
    }
  }
  for (PlateRow& row : rows) {
    for (std::size_t k = 0; k < 5; ++k) {
      row.bend[k] += tension * row.stretch[k];
      row.stretch_size += std::abs(row.stretch[k]);
      row.bend_size += std::abs(row.bend[k]);
    }
  }
  return rows;
}

/// A slope is trusted about as far as slopes persist among the known nodes: across a smooth dome,
/// but only a few nodes into rough terrain.
double plate_tension(const PlateGrid& grid, const PlateTrend& trend) {
  constexpr double kPersistence = 3;
  double slopes = 0, curvatures = 0;
  const std::size_t columns = grid.axes[1].size();
  for (const std::size_t k : sample_indices(grid.holes.size(), 8192)) {
    const std::array at{k / columns, k % columns};
    for (std::size_t a = 0; a < 2 && grid.holes[k] == 0; ++a) {
      const PlateAxis& axis = grid.axes[a];
      if (!axis.has(at[a], -1) || !axis.has(at[a], 1)) continue;
      auto before = at, after = at;
      before[a] = axis.node(at[a], -1);
      after[a] = axis.node(at[a], 1);
      if (!grid.known(before[0], before[1]) || !grid.known(after[0], after[1])) continue;
      const double here = grid.at(at[0], at[1]);
      const double back = axis.reach(at[a], -1), ahead = axis.reach(at[a], 1);
      const double in = (grid.at(before[0], before[1]) - here) / back;
      const double out = (grid.at(after[0], after[1]) - here) / ahead;
      slopes += std::pow(0.5 * (in + out) - trend.slope[a], 2);
      curvatures += std::pow(2 * (out - in) / (ahead - back), 2);
    }
  }
  const double tension = curvatures / (kPersistence * kPersistence * slopes);
  return std::isfinite(tension) ? std::min(tension, 4.0) : 0;
}

/// Sorts square blocks of nodes by the relaxation that their holes need.
class PlateBlocks {
 public:
  enum Need : std::uint8_t { none, brief, thorough };

  explicit PlateBlocks(const PlateGrid& grid)
      : rows_((grid.axes[0].size() + kSide - 1) / kSide),
        columns_((grid.axes[1].size() + kSide - 1) / kSide),
        needs_(rows_ * columns_, thorough) {
    if (!grid.is_large()) return;
    std::vector<std::size_t> holes(needs_.size()), nodes(needs_.size());
    for (std::size_t i = 0; i < grid.axes[0].size(); ++i) {
      for (std::size_t j = 0; j < grid.axes[1].size(); j += kSide) {
        const auto run =
            grid.holes.subspan(grid.index(i, j), std::min(kSide, grid.axes[1].size() - j));
        holes[block(i, j)] += std::accumulate(run.begin(), run.end(), std::size_t{0});
        nodes[block(i, j)] += run.size();
      }
    }
    for (std::size_t k = 0; k < needs_.size(); ++k) {
      bool deep = true;
      for (std::size_t near = 0; near < 9; ++near) {
        const std::size_t i = (k / columns_ + rows_ + near / 3 - 1) % rows_;
        const std::size_t j = (k % columns_ + columns_ + near % 3 - 1) % columns_;
        deep = deep && holes[i * columns_ + j] == nodes[i * columns_ + j];
      }
      needs_[k] = deep ? none : (4 * holes[k] < nodes[k] ? brief : thorough);
    }
  }
  Need need(std::size_t i, std::size_t j) const { return needs_[block(i, j)]; }

 private:
  static constexpr std::size_t kSide = 8;
  std::size_t block(std::size_t i, std::size_t j) const { return i / kSide * columns_ + j / kSide; }

  std::size_t rows_, columns_;
  std::vector<Need> needs_;
};

class PlateRelaxer {
 public:
  PlateRelaxer(const PlateGrid& grid, const PlateTrend& trend) : grid_(grid), trend_(trend) {
    const double tension = plate_tension(grid, trend);
    for (std::size_t a = 0; a < 2; ++a) rows_[a] = plate_rows(grid.axes[a], tension);
  }

  /// Picks the holes that the next iteration moves.
  void select(const PlateBlocks& blocks, PlateBlocks::Need least) {
    starts_ = {0};
    columns_.clear();
    for (std::size_t i = 0; i < rows_[0].size(); ++i) {
      for (std::size_t j = 0; j < rows_[1].size(); ++j) {
        if (!grid_.known(i, j) && blocks.need(i, j) >= least) {
          columns_.push_back(static_cast<std::uint32_t>(j));
        }
      }
      starts_.push_back(columns_.size());
    }
    moves_.assign(columns_.size(), 0);
  }

  /// Chebyshev iteration on the eigenvalues from `lowest` to 1 (Saad, "Iterative Methods for Sparse
  /// Linear Systems", algorithm 12.1). It needs no sums over the grid, and no second copy of it.
  void iterate(int steps, double lowest, const Progress& progress) {
    const double centre = (1 + lowest) / 2, radius = (1 - lowest) / 2;
    const std::size_t rows = rows_[0].size(), chunk = 1 + 8192 * rows / (1 + moves_.size());
    double rho = radius / centre, keep = 0, gain = 1 / centre;
    for (int step = 0; step < steps; ++step) {
      advance(progress, "filling holes", static_cast<double>(step) / steps);
      parallel_for(rows, chunk, [&](std::size_t begin, std::size_t end) {
        for (std::size_t i = begin; i < end; ++i) plan_row(i, keep, gain);
      });
      parallel_for(rows, 4 * chunk, [&](std::size_t begin, std::size_t end) {
        for (std::size_t i = begin; i < end; ++i) {
          double* row = &grid_.at(i, 0);
          for (std::size_t k = starts_[i]; k < starts_[i + 1]; ++k) {
            row[columns_[k] * grid_.stride] += moves_[k];
          }
        }
      });
      const double next = 1 / (2 * centre / radius - rho);
      keep = next * rho;
      gain = 2 * next / radius;
      rho = next;
    }
  }

 private:
  /// Each force is divided by the absolute sum of its row, so that no eigenvalue passes 1.
  void plan_row(std::size_t i, double keep, double gain) {
    const PlateRow& u = rows_[0][i];
    std::array<const double*, 5> lines{};
    for (std::size_t a = 0; a < 5; ++a) lines[a] = &grid_.at(u.nodes[a], 0);
    const std::size_t stride = grid_.stride;
    for (std::size_t k = starts_[i]; k < starts_[i + 1]; ++k) {
      const PlateRow& v = rows_[1][columns_[k]];
      const std::size_t j = columns_[k] * stride;
      const std::size_t left = v.nodes[1] * stride, right = v.nodes[3] * stride;
      const double here = lines[2][j];
      double down = -u.pull * trend_.slope[0], along = -v.pull * trend_.slope[1], twist = 0;
      for (const std::size_t a : {0, 1, 3, 4}) {
        down += u.bend[a] * (lines[a][j] - here);
        along += v.bend[a] * (lines[2][v.nodes[a] * stride] - here);
      }
      for (std::size_t a = 1; a <= 3; ++a) {
        twist += u.stretch[a] * (v.stretch[1] * (lines[a][left] - lines[a][j]) +
                                 v.stretch[3] * (lines[a][right] - lines[a][j]));
      }
      const double force = v.width * down + u.width * along + 2 * twist;
      const double size =
          v.width * u.bend_size + u.width * v.bend_size + 2 * u.stretch_size * v.stretch_size;
      moves_[k] = keep * moves_[k] - gain * force / size;
    }
  }

  const PlateGrid& grid_;
  PlateTrend trend_;
  std::array<std::vector<PlateRow>, 2> rows_;
  /// The holes of row i are `columns_` from `starts_[i]` to `starts_[i + 1]`.
  std::vector<std::size_t> starts_;
  std::vector<std::uint32_t> columns_;
  std::vector<double> moves_;
};

}  // namespace

PlateTrend plate_trend(const PlateGrid& grid) {
  const std::size_t columns = grid.axes[1].size();
  std::vector<std::size_t> cells = sample_indices(grid.holes.size(), 16384);
  std::erase_if(cells, [&](std::size_t k) { return grid.holes[k] != 0; });
  if (cells.size() < 64) {
    cells.clear();
    for (std::size_t k = 0; k < grid.holes.size(); ++k) {
      if (grid.holes[k] == 0) cells.push_back(k);
    }
  }
  PlaneFit plane;
  for (const std::size_t k : cells) {
    const PlateAxis &u = grid.axes[0], &v = grid.axes[1];
    plane.add({u.period > 0 ? 0 : u.at[k / columns], v.period > 0 ? 0 : v.at[k % columns],
               grid.values[k * grid.stride]});
  }
  return {plane.height(0, 0), plane.slope()};
}

void relax_plate(const PlateGrid& grid, const PlateTrend& trend, const Progress& progress) {
  PlateRelaxer relaxer(grid, trend);
  const PlateBlocks blocks(grid);
  relaxer.select(blocks, PlateBlocks::thorough);
  // Steps are cheap on the coarsest grids, and those shape the widest holes.
  const bool coarse = grid.holes.size() < 4096 && grid.axes[0].at[1] + grid.axes[1].at[1] > 6;
  relaxer.iterate(coarse ? 200 : 32, coarse ? 1e-4 : 1.0 / 300, progress);
  relaxer.select(blocks, PlateBlocks::brief);
  relaxer.iterate(10, 1.0 / 12, progress);
}

}  // namespace splinecast
