#pragma once

#include <cstdint>
#include <vector>

#include <splinecast/fit/options.hpp>
#include <splinecast/fit/sites.hpp>

#include "fit/cloud/sheet.hpp"

namespace splinecast::cloud {

/// A surface sampled as a grid, several cells to a span, with holes where the sheet has no points.
class SheetGrid {
 public:
  SheetGrid(const Sheet& sheet, const SheetSurface& surface);

  /// The axes on which fit_tolerance() holds the grid, with the surface's degrees.
  std::vector<Axis> axes_within(double tolerance, const Progress& progress) const;

 private:
  Samples grid_;
  std::vector<Sites> sites_;
  std::vector<std::uint8_t> holes_;
  std::vector<int> degrees_;
};

}  // namespace splinecast::cloud
