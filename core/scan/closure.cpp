#include "scan/closure.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "spline/angle.hpp"
#include "spline/statistics.hpp"

namespace splinecast {
namespace {

/// Finds a cell from its line along an axis and its layer.
struct LayerIndex {
  std::size_t length, lines = 1, inner = 1;

  LayerIndex(const std::vector<std::size_t>& shape, std::size_t axis) : length(shape[axis]) {
    for (std::size_t a = 0; a < shape.size(); ++a) {
      if (a != axis) lines *= shape[a];
      if (a > axis) inner *= shape[a];
    }
  }
  std::size_t operator()(std::size_t line, std::size_t layer) const {
    return (line / inner * length + layer) * inner + line % inner;
  }
};

/// The sum of the products of two steps between layers, over the lines that have both.
struct StepProducts {
  const Samples& grid;
  LayerIndex cell;
  std::vector<std::size_t> lines = sample_indices(cell.lines, 256);
  using Step = std::array<std::size_t, 2>;

  /// a·a, a·b and b·b.
  Point operator()(const Step& a, const Step& b) const {
    Point sums;
    for (const std::size_t line : lines) {
      const Point p = grid.point(cell(line, a[1])) - grid.point(cell(line, a[0]));
      const Point q = grid.point(cell(line, b[1])) - grid.point(cell(line, b[0]));
      if (is_finite(p + q)) sums += {dot(p, p), dot(p, q), dot(q, q)};
    }
    return sums;
  }
  /// NaN where holes hide it.
  double angle(const Step& a, const Step& b) const {
    const Point sums = (*this)(a, b);
    return std::acos(std::clamp(sums.y / std::sqrt(sums.x * sums.z), -1.0, 1.0));
  }
};

/// Whether the ring of `count` layers turns far more at its seam than anywhere else. Long steps
/// keep noise out of the angles.
bool folds_at_seam(const StepProducts& products, std::size_t count) {
  const std::size_t stride = std::max<std::size_t>(count / 48, 1);
  const auto turn = [&](std::size_t at) {
    return products.angle({(at + count - stride) % count, at}, {at, (at + stride) % count});
  };
  double elsewhere = 0;
  for (std::size_t at = 2 * stride; at + 2 * stride <= count; at += (stride + 1) / 2) {
    elsewhere = std::max(elsewhere, turn(at));
  }
  const double seam = std::fmax(turn(0), turn(count - 1));
  return count > 3 &&
         seam > std::min(1.5 * elsewhere + 15 * kRadiansPerDegree, 135 * kRadiansPerDegree);
}

}  // namespace

Seam examine_seam(const Samples& grid, std::size_t axis) {
  const LayerIndex cell(grid.values.shape, axis);
  if (grid.lattice || cell.length < 4) return {};
  const StepProducts products{grid, cell};
  const std::size_t last = cell.length - 1, stride = std::max<std::size_t>(last / 48, 1);
  const StepProducts::Step gap{last, 0};
  // The gap in units of the steps on either side: its length, and its part along the way.
  const Point before = products(gap, {last - 1, last}), after = products(gap, {0, 1});
  const double length = std::sqrt(std::fmin(before.x / before.z, after.x / after.z));
  const Point ahead = products(gap, {last - stride, stride});
  const double advance = ahead.y / ahead.z * static_cast<double>(2 * stride + 1);
  // A dome's or a lens's ends are far apart too, but a strip's never return to each other.
  const Point span = products(gap, {0, last / 2});
  if (!(length < 1.5 && span.x < 1.01 * span.z)) return {};

  Seam seam;
  seam.repeated = length < 0.02 || (std::abs(advance) < 0.25 && length < 0.9 &&
                                    !(products.angle(gap, {last - stride, stride}) < 0.5));
  seam.sharp = folds_at_seam(products, seam.repeated ? last : last + 1);
  // Across a blunt trailing edge the gap follows neither side, and it stays open.
  const double turn = std::fmin(products.angle({last - 1, last}, gap), products.angle(gap, {0, 1}));
  seam.closed = seam.sharp ? length < 0.02 || turn < 0.5 : seam.repeated || advance > 0;
  seam.repeated = seam.repeated && seam.closed;
  for (std::size_t line = 0; seam.repeated && line < cell.lines; ++line) {
    seam.mismatch =
        std::max(seam.mismatch, distance(grid.point(cell(line, 0)), grid.point(cell(line, last))));
  }
  return seam;
}

Samples take_layers(const Samples& samples, std::size_t axis,
                    const std::vector<std::size_t>& layers) {
  std::vector<std::size_t> shape = samples.values.shape;
  const LayerIndex from(shape, axis);
  shape[axis] = layers.size();
  Samples taken{samples.kind, Array(shape, samples.values.channels), samples.lattice, samples.name};
  const std::size_t run = from.inner * samples.values.channels;
  double* out = taken.values.values.data();
  for (std::size_t line = 0; line < from.lines; line += from.inner) {
    const double* first = samples.values.cell(from(line, 0));
    for (const std::size_t layer : layers) out = std::copy_n(first + layer * run, run, out);
  }
  if (samples.lattice && taken.lattice) {
    std::vector<double>& positions = taken.lattice->positions[axis];
    positions.clear();
    for (const std::size_t layer : layers) {
      positions.push_back(samples.lattice->positions[axis][layer]);
    }
  }
  return taken;
}

Samples merge_seam(const Samples& grid, std::size_t axis) {
  const LayerIndex from(grid.values.shape, axis);
  std::vector<std::size_t> layers(from.length - 1);
  std::iota(layers.begin(), layers.end(), 0);
  Samples merged = take_layers(grid, axis, layers);
  const LayerIndex to(merged.values.shape, axis);
  for (std::size_t line = 0; line < from.lines; ++line) {
    const std::size_t first = from(line, 0), last = from(line, from.length - 1);
    if (!grid.valid(last)) continue;
    const Point mean = 0.5 * (grid.point(grid.valid(first) ? first : last) + grid.point(last));
    for (std::size_t c = 0; c < 3; ++c) merged.values.cell(to(line, 0))[c] = mean[c];
  }
  return merged;
}

std::vector<std::size_t> occupied_layers(const Samples& samples, std::size_t axis) {
  const LayerIndex cell(samples.values.shape, axis);
  const auto empty = [&](std::size_t layer) {
    for (std::size_t line = 0; line < cell.lines; ++line) {
      if (samples.valid(cell(line, layer))) return false;
    }
    return true;
  };
  std::size_t first = 0, end = cell.length;
  while (first < end && empty(first)) ++first;
  while (first < end && empty(end - 1)) --end;
  std::vector<std::size_t> layers(end - first);
  std::iota(layers.begin(), layers.end(), first);
  return layers;
}

std::vector<std::array<std::size_t, 2>> collapsed_borders(const Samples& grid,
                                                          const std::vector<bool>& periodic) {
  // A ragged border is short without being a point, so it is compared with its own neighbours.
  constexpr double kPoint = 1e-3;
  std::vector<std::array<std::size_t, 2>> found;
  for (std::size_t axis = 0; axis < 2 && !grid.lattice && periodic.size() == 2; ++axis) {
    const LayerIndex cell(grid.values.shape, axis);
    for (std::size_t end = 0; end < 2 && !periodic[axis]; ++end) {
      Box border, beside;
      for (std::size_t line = 0; line < cell.lines; ++line) {
        const std::size_t outer = cell(line, end == 1 ? cell.length - 1 : 0);
        const std::size_t inner = cell(line, end == 1 ? cell.length - 2 : 1);
        if (!grid.valid(outer)) continue;
        border.add(grid.point(outer));
        if (grid.valid(inner)) beside.add(grid.point(inner));
      }
      if (border.diagonal() < kPoint * beside.diagonal()) found.push_back({axis, end});
    }
  }
  return found;
}

}  // namespace splinecast
