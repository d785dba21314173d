#pragma once

#include <array>
#include <vector>

#include <splinecast/spline/trim.hpp>

namespace splinecast {

/// Where each axis of a surface is cut, both ends of its domain included.
using Cuts = std::array<std::vector<double>, 2>;

/// The loops as clamped pieces without corners, each running with the face on its left.
/// Throws DataError if one is not a closed chain of curves.
std::vector<Loop> normalize_loops(const std::vector<Loop>& loops);

/// The part of a trimmed face in one cell between cuts.
struct TrimmedCell {
  std::size_t row = 0, column = 0;
  std::vector<Loop> loops;
};

/// Cuts normalized loops. A cell gives one entry for each separate part of the face in it.
std::vector<TrimmedCell> cut_loops(const std::vector<Loop>& loops, const Cuts& cuts);

}  // namespace splinecast
