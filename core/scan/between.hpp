#pragma once

#include <array>

#include "fit/grid/goals.hpp"
#include "scan/outline.hpp"

// A surface between the points of its grid.

namespace splinecast {

/// The gaps between an axis's sites, counted on round a periodic one.
struct Gaps {
  using Index = std::ptrdiff_t;

  const Sites& sites;
  Index rows = std::ssize(sites.at), count = sites.periodic ? rows : rows - 1;

  bool has(Index gap) const { return sites.periodic || (gap >= 0 && gap < count); }
  Index wrap(Index row) const { return row >= 0 && row < rows ? row : (row % rows + rows) % rows; }
  double width(Index gap) const {
    const Index i = wrap(gap);
    return (i + 1 < rows ? sites.at[i + 1] : 1) - sites.at[i];
  }
};

struct GridCheck {
  Between between;
  /// Along each axis, a flag for each gap between two rows: the surface leaves its chord there by
  /// more than the turns at the gap's own ends explain. Unlike a fault, that includes the ripples
  /// that any spline through the points has beside a step.
  std::array<std::vector<bool>, 2> rippled{};
};

/// The surface may miss the points by `level`.
GridCheck check_between(const engine::Grid& grid, const engine::PatchResult& surface,
                        const Outline& outline, double level, const Progress& progress);

/// A grid with three more rows in some gaps of one axis, on curves that keep close to their chords.
/// A spline that is held to those rows too does not overshoot.
struct RefinedGrid {
  Samples samples;
  std::vector<Sites> sites;
  std::vector<std::uint8_t> holes;

  void refine(std::size_t axis, const std::vector<bool>& chosen, int parts);
};

}  // namespace splinecast
