#include <algorithm>
#include <atomic>
#include <cmath>
#include <limits>
#include <utility>

#include <splinecast/parallel.hpp>

#include "scan/structure.hpp"

namespace splinecast {
namespace {

constexpr double kNoPosition = std::numeric_limits<double>::quiet_NaN();

/// Gives lines without any point a place between or beyond the others. False unless the positions
/// then rise or fall strictly.
bool complete_positions(std::vector<double>& positions) {
  std::vector<std::size_t> known;
  for (std::size_t i = 0; i < positions.size(); ++i) {
    if (std::isfinite(positions[i])) known.push_back(i);
  }
  if (known.size() < 2) return false;
  std::size_t k = 0;
  for (std::size_t i = 0; i < positions.size(); ++i) {
    while (k + 2 < known.size() && known[k + 1] < i) ++k;
    if (std::isfinite(positions[i])) continue;
    const std::size_t a = known[k], b = known[k + 1];
    const double share =
        (static_cast<double>(i) - static_cast<double>(a)) / static_cast<double>(b - a);
    positions[i] = positions[a] + share * (positions[b] - positions[a]);
  }
  return std::ranges::adjacent_find(positions, std::less_equal<>()) == positions.end() ||
         std::ranges::adjacent_find(positions, std::greater_equal<>()) == positions.end();
}

/// What arithmetic in doubles may have done to coordinates of this size.
double position_rounding(const std::vector<double>& positions) {
  return 8 * std::numeric_limits<double>::epsilon() *
         std::max(std::abs(positions.front()), std::abs(positions.back()));
}

/// `slow` is the coordinate that changes from row to row.
std::optional<Samples> heights_over(const Array& points, std::size_t rows, std::size_t columns,
                                    std::size_t slow) {
  const std::size_t fast = 1 - slow;
  Lattice lattice{{std::vector(rows, kNoPosition), std::vector(columns, kNoPosition)}, slow};
  auto& [down, across] = lattice.positions;
  const auto placed = [&](std::size_t i, std::size_t j) {
    const double* p = points.cell(i * columns + j);
    return std::isfinite(p[0]) && std::isfinite(p[1]) ? p : nullptr;
  };
  for (std::size_t i = 0; i < rows; ++i) {
    for (std::size_t j = 0; j < columns && std::isnan(down[i]); ++j) {
      if (const double* p = placed(i, j)) down[i] = p[slow];
    }
  }
  for (std::size_t j = 0; j < columns; ++j) {
    for (std::size_t i = 0; i < rows && std::isnan(across[j]); ++i) {
      if (const double* p = placed(i, j)) across[j] = p[fast];
    }
  }
  if (!complete_positions(down) || !complete_positions(across)) return {};

  const std::array slack{position_rounding(down), position_rounding(across)};
  const auto on_lattice = [&](std::size_t i, std::size_t j) {
    const double* p = points.cell(i * columns + j);
    return !(std::abs(p[slow] - lattice.positions[0][i]) > slack[0] ||
             std::abs(p[fast] - lattice.positions[1][j]) > slack[1]);
  };
  if (!on_lattice(rows / 2, columns / 2) || !on_lattice(rows - 1, columns - 1)) return {};
  Array heights({rows, columns}, 1);
  std::atomic<bool> off_lattice = false;
  parallel_for(rows, 1 + 65536 / columns, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end && !off_lattice; ++i) {
      for (std::size_t j = 0; j < columns; ++j) {
        const double* p = placed(i, j);
        if (p != nullptr && !on_lattice(i, j)) off_lattice = true;
        heights.values[i * columns + j] = p != nullptr ? p[2] : kNoPosition;
      }
    }
  });
  if (off_lattice) return {};
  return Samples{Kind::grid, std::move(heights), std::move(lattice)};
}

}  // namespace

std::optional<Samples> as_height_field(const Samples& grid) {
  const std::size_t rows = grid.values.shape[0], columns = grid.values.shape[1];
  std::optional<Samples> heights = heights_over(grid.values, rows, columns, 0);
  if (!heights) heights = heights_over(grid.values, rows, columns, 1);
  if (heights) heights->name = grid.name;
  return heights;
}

std::optional<Samples> find_whole_lattice(const Samples& list) {
  const std::size_t count = list.size();
  for (std::size_t slow = 0; slow < 2 && count >= 4; ++slow) {
    std::size_t columns = 1;
    while (columns < count && list.values.cell(columns)[slow] == list.values.values[slow]) {
      ++columns;
    }
    if (columns < 2 || columns == count || count % columns != 0) continue;
    auto heights = heights_over(list.values, count / columns, columns, slow);
    if (heights) return heights;
  }
  return {};
}

}  // namespace splinecast
