#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include <splinecast/progress.hpp>

// A thin plate on the nodes of a grid, by finite differences.
namespace splinecast {

/// The nodes along one axis, in units of the finest grid's mean step.
struct PlateAxis {
  std::vector<double> at;
  /// Zero on an open axis.
  double period = 0;

  std::size_t size() const { return at.size(); }
  /// Whether there is a node `offset` places from node `i`.
  bool has(std::size_t i, int offset) const {
    return period > 0 || i + static_cast<std::size_t>(offset) < size();
  }
  /// That node, or `i` if there is none.
  std::size_t node(std::size_t i, int offset) const {
    const std::size_t moved = i + static_cast<std::size_t>(offset);
    if (moved < size()) return moved;
    return period > 0 ? (moved + 2 * size()) % size() : i;
  }
  /// The signed distance to that node.
  double reach(std::size_t i, int offset) const {
    const double step = at[node(i, offset)] - at[i];
    if (i + static_cast<std::size_t>(offset) < size()) return step;
    return step + (offset > 0 ? period : -period);
  }
};

/// One channel of a grid.
struct PlateGrid {
  std::array<PlateAxis, 2> axes;
  double* values = nullptr;
  std::size_t stride = 1;
  std::span<const std::uint8_t> holes{};

  /// On a large grid, coarser ones have already solved for all that lies far from the known nodes.
  bool is_large() const { return holes.size() > 100000; }
  std::size_t index(std::size_t i, std::size_t j) const { return i * axes[1].size() + j; }
  double& at(std::size_t i, std::size_t j) const { return values[index(i, j) * stride]; }
  bool known(std::size_t i, std::size_t j) const { return holes[index(i, j)] == 0; }
};

/// The plane towards which tension pulls the plate's slope.
struct PlateTrend {
  double offset = 0;
  std::array<double, 2> slope{};
};

/// The least-squares plane of the known nodes, level along a periodic axis.
PlateTrend plate_trend(const PlateGrid& grid);

/// Moves the holes towards least bending energy. Errors a few nodes wide die away; wider ones must
/// be taken out on a coarser grid first.
void relax_plate(const PlateGrid& grid, const PlateTrend& trend, const Progress& progress);

}  // namespace splinecast
