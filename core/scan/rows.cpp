#include <algorithm>
#include <cmath>

#include "scan/structure.hpp"
#include "spline/dense.hpp"
#include "spline/statistics.hpp"

namespace splinecast {
namespace {

/// The mean of this many cosines at random is 0 to within 0.03, or 0.05 for 200.
constexpr std::size_t kSampledCells = 600, kSampledRows = 200;
/// Mean cosines that show order: far above chance for many cells, and for a handful.
constexpr double kOrderly = 0.25, kOrderlyOfFew = 0.75;

/// Every `stride`th point of a list, read as a grid.
struct RowReading {
  const Samples& list;
  std::size_t rows, columns;
  bool serpentine = false;
  std::size_t stride = 1;

  /// The point at a place in the list's own order.
  Point listed(std::size_t k) const { return list.point(k * stride); }
  Point at(std::size_t i, std::size_t j) const {
    return listed(i * columns + (serpentine && i % 2 == 1 ? columns - 1 - j : j));
  }
};

/// The mean of the values that are numbers.
struct FiniteMean {
  double sum = 0, count = 0;

  void add(double value) {
    if (!std::isfinite(value)) return;
    sum += value;
    count += 1;
  }
  double value_or(double fallback) const { return count > 0 ? sum / count : fallback; }
};

double cosine_between(const Point& a, const Point& b) { return dot(a, b) / (norm(a) * norm(b)); }

/// Mean cosines between a grid's edges, which are near 1 on a smooth grid, and 0 or less among
/// points at random.
struct GridOrder {
  /// From an edge to the next along a column and along a row, and between a cell's opposite edges.
  double down, along, opposite;
  /// The mean sine of a cell's corner.
  double corner;
};

GridOrder order_of(const RowReading& grid) {
  FiniteMean down, along, rungs, rails, corner;
  for (const std::size_t k : sample_indices((grid.rows - 1) * (grid.columns - 1), kSampledCells)) {
    const std::size_t i = k / (grid.columns - 1), j = k % (grid.columns - 1);
    const Point p = grid.at(i, j), below = grid.at(i + 1, j), beside = grid.at(i, j + 1);
    const Point far = grid.at(i + 1, j + 1), du = below - p, dv = beside - p;
    if (i > 0) down.add(cosine_between(p - grid.at(i - 1, j), du));
    if (j > 0) along.add(cosine_between(p - grid.at(i, j - 1), dv));
    rungs.add(cosine_between(du, far - beside));
    rails.add(cosine_between(dv, far - below));
    corner.add(norm(cross(du, dv)) / (norm(du) * norm(dv)));
  }
  return {down.value_or(1), along.value_or(1), std::min(rungs.value_or(0), rails.value_or(0)),
          corner.value_or(0)};
}

/// Whether the list's step into column `j` of row `i` is out of keeping with the steps round it:
/// a jump back to the other side, or a step across to the next ring, which a helix never makes.
/// NaN at a hole.
double breaks_at(const RowReading& grid, std::size_t i, std::size_t j) {
  const std::size_t k = i * grid.columns + j;
  const Point before = grid.listed(k - 1) - grid.listed(k - 2);
  const Point after = grid.listed(k + 1) - grid.listed(k);
  const Point excess = grid.listed(k) - grid.listed(k - 1) - 0.5 * (before + after);
  const std::size_t last = grid.columns - 1;
  Point across = grid.at(i, j) - grid.at(i - 1, j);
  if (!grid.serpentine) {
    across = 0.5 * (across + grid.at(i, (j + last) % grid.columns) -
                    grid.at(i - 1, (j + last) % grid.columns));
  } else if (j == 0) {
    across = grid.listed(k) - grid.listed(k - 1);
  }
  if (!is_finite(excess + across)) return std::nan("");
  const bool jumps = norm(excess) > 1.5 * std::max(norm(before), norm(after));
  return jumps || dot(excess, across) > 0.5 * dot(across, across) ? 1 : 0;
}

/// Whether rows lie side by side. Pieces of one curve lie a whole piece's length apart.
bool rows_lie_abreast(const RowReading& grid) {
  FiniteMean across, along;
  for (const std::size_t k : sample_indices((grid.rows - 1) * (grid.columns - 1), kSampledCells)) {
    const std::size_t i = k / (grid.columns - 1), j = k % (grid.columns - 1);
    across.add(distance(grid.at(i, j), grid.at(i + 1, j)));
    along.add(distance(grid.at(i, j), grid.at(i, j + 1)));
  }
  return across.value_or(0) < 0.5 * static_cast<double>(grid.columns) * along.value_or(0);
}

bool rows_end_there(const RowReading& grid) {
  FiniteMean ends, middles;
  for (const std::size_t i : sample_indices(grid.rows - 1, kSampledRows)) {
    ends.add(breaks_at(grid, i + 1, 0));
    if (grid.columns >= 5) {
      middles.add(breaks_at(grid, i + 1, 2 + scramble_index(i) % (grid.columns - 3)));
    }
  }
  // Most rows must break at their ends, and clearly fewer than half in their middles.
  constexpr double kMostEnds = 0.75, kFewMiddles = 0.4;
  if (middles.value_or(0) > kFewMiddles) return false;
  if (ends.count > 0) return ends.value_or(0) >= kMostEnds;
  // Holes hide every row's end, as round a disc.
  return grid.stride == 1 && grid.rows > 4 && rows_lie_abreast(grid);
}

/// Two rows in one plane are the two sides of a section.
bool is_flat_pair(const RowReading& grid) {
  constexpr double kFlat = 1e-4;  // What coordinates of four or five digits leave of a plane.
  std::vector<Point> points;
  for (std::size_t k = 0; k < 2 * grid.columns; ++k) {
    if (is_finite(grid.listed(k))) points.push_back(grid.listed(k));
  }
  const std::array<double, 3> spreads = principal_axes(points).spreads;
  return spreads[2] < kFlat * spreads[0];
}

/// A few long rows can end by chance where ragged ones do, and then jump back within themselves.
bool holds_shorter_rows(const RowReading& grid) {
  constexpr std::size_t kFewRows = 8;
  constexpr double kStepsBack = 3;
  if (grid.rows > kFewRows) return false;
  std::size_t jumps = 0;
  for (std::size_t k = 2; k + 1 < grid.rows * grid.columns; ++k) {
    const Point before = grid.listed(k - 1) - grid.listed(k - 2),
                step = grid.listed(k) - grid.listed(k - 1);
    const bool runs_on = dot(grid.listed(k + 1) - grid.listed(k), before) > 0;
    jumps += runs_on && dot(step, before) < -kStepsBack * dot(before, before) ? 1 : 0;
  }
  return jumps > 2 * grid.rows;
}

bool is_grid(const RowReading& grid) {
  if (grid.serpentine && (grid.rows < 4 || grid.columns < 3)) return false;
  if (!rows_end_there(grid)) return false;
  const GridOrder order = order_of(grid);
  // Few cells can look orderly by chance, and an outline's two sides can look like a strip.
  const bool slight = grid.rows * grid.columns < 30 || std::min(grid.rows, grid.columns) < 3;
  const double least = slight ? kOrderlyOfFew : kOrderly;
  return std::min(order.down, order.along) > least && order.opposite > least + 0.15 &&
         order.corner > 0.25 && !(grid.rows == 2 && is_flat_pair(grid)) &&
         !holds_shorter_rows(grid);
}

/// The shortest rows that make a grid of `count` points.
std::optional<Rows> shortest_rows(const Samples& list, std::size_t count, std::size_t stride) {
  for (std::size_t columns = 2; count >= 6 && 2 * columns <= count; ++columns) {
    if (count % columns != 0) continue;
    for (const bool serpentine : {false, true}) {
      if (is_grid({list, count / columns, columns, serpentine, stride})) {
        return Rows{{count / columns, columns}, serpentine};
      }
    }
  }
  return {};
}

}  // namespace

std::optional<Rows> find_rows(const Samples& list) {
  std::optional<Rows> rows = shortest_rows(list, list.size(), 1);
  if (!rows || rows->serpentine) return rows;
  const std::size_t count = rows->shape[0], length = rows->shape[1];
  const std::optional<Rows> layers = shortest_rows(list, count, length);
  if (layers && !layers->serpentine) rows->shape = {layers->shape[0], layers->shape[1], length};
  return rows;
}

bool is_serpentine(const Samples& grid) {
  const std::size_t rows = grid.values.shape[0], columns = grid.values.shape[1];
  return order_of({grid, rows, columns, true}).opposite >
         order_of({grid, rows, columns, false}).opposite + 0.5;
}

bool is_scrambled(const Samples& grid) {
  const std::size_t rows = grid.values.shape[0], columns = grid.values.shape[1];
  if (std::min(rows, columns) < 4 || 2 * count_valid(grid) < grid.size()) return false;
  // Noise also spoils the order of neighbours, but not that of cells far apart.
  FiniteMean rungs, rails;
  const std::size_t di = std::max<std::size_t>(rows / 16, 1);
  const std::size_t dj = std::max<std::size_t>(columns / 16, 1);
  const RowReading cells{grid, rows, columns};
  for (const std::size_t k : sample_indices((rows - di) * (columns - dj), kSampledCells)) {
    const std::size_t i = k / (columns - dj), j = k % (columns - dj);
    const Point p = cells.at(i, j), below = cells.at(i + di, j), beside = cells.at(i, j + dj);
    const Point far = cells.at(i + di, j + dj);
    rungs.add(cosine_between(below - p, far - beside));
    rails.add(cosine_between(beside - p, far - below));
  }
  return std::min(rungs.value_or(1), rails.value_or(1)) < kOrderly;
}

}  // namespace splinecast
