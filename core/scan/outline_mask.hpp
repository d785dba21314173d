#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace splinecast {

/// A flag at each node of a lattice over the parameter plane: rows along u, columns along v.
struct Mask {
  std::size_t rows = 0, columns = 0;
  std::array<bool, 2> periodic{};
  std::vector<std::uint8_t> set{};

  static constexpr std::size_t kOutside = SIZE_MAX;
  /// The index of a node, wrapped on periodic axes, or kOutside.
  std::size_t index(std::ptrdiff_t row, std::ptrdiff_t column) const {
    const auto r = static_cast<std::ptrdiff_t>(rows), c = static_cast<std::ptrdiff_t>(columns);
    if (periodic[0] && (row < 0 || row >= r)) row = (row % r + r) % r;
    if (periodic[1] && (column < 0 || column >= c)) column = (column % c + c) % c;
    return row < 0 || row >= r || column < 0 || column >= c ? kOutside : row * c + column;
  }
  bool at(std::ptrdiff_t row, std::ptrdiff_t column) const {
    const std::size_t i = index(row, column);
    return i != kOutside && set[i] != 0;
  }
};

/// Sets every node that no empty disc of this radius, in nodes, can cover.
void close_gaps(Mask& mask, double radius);

/// The connected parts of the nodes with one flag. Set nodes connect diagonally too.
struct MaskParts {
  /// A number from 1 for each node with the flag, else 0.
  std::vector<std::uint32_t> labels;
  /// The nodes with each label.
  std::vector<std::size_t> sizes;
};
MaskParts connected_parts(const Mask& mask, bool flag);

/// Fills the holes, and then clears the islands (but the largest), of fewer than `least` nodes.
void drop_small_parts(Mask& mask, std::size_t least);

/// Fills the gaps that lie wholly within `depth` nodes of an open border.
void fill_margins(Mask& mask, std::size_t depth);

/// The mask with each periodic axis cut open, and its first row or column repeated at its end.
Mask cut_at_seams(const Mask& mask);

}  // namespace splinecast
