#include "fit/cloud/sheet_grid.hpp"

#include <algorithm>
#include <cmath>

#include <splinecast/fit/tolerance.hpp>
#include <splinecast/spline/evaluate.hpp>

namespace splinecast::cloud {

SheetGrid::SheetGrid(const Sheet& sheet, const SheetSurface& surface) {
  constexpr std::size_t kCellsPerSpan = 4;
  for (const Axis& axis : surface.axes) {
    sites_.push_back({span_parameters(axis, kCellsPerSpan)});
    degrees_.push_back(axis.degree);
  }
  const std::size_t rows = sites_[0].at.size(), columns = sites_[1].at.size();
  grid_ = make_samples(Kind::grid,
                       evaluate_grid(sheet_spline(surface, sheet), {sites_[0].at, sites_[1].at}),
                       {rows, columns});

  const SheetBasis basis(surface.axes);
  const std::size_t across = columns / kCellsPerSpan;
  std::vector<std::uint8_t> occupied(rows / kCellsPerSpan * across);
  for (const Place& place : sheet.at) {
    const auto [i, j] = basis.cell(place);
    occupied[i * across + j] = 1;
  }
  holes_.assign(rows * columns, 1);
  for (std::size_t k = 0; k < occupied.size(); ++k) {
    for (std::size_t a = 0; a <= kCellsPerSpan && occupied[k] != 0; ++a) {
      const std::size_t first =
          (k / across * kCellsPerSpan + a) * columns + k % across * kCellsPerSpan;
      std::fill_n(&holes_[first], kCellsPerSpan + 1, 0);
    }
  }
  if (std::ranges::count(holes_, 1) == 0) holes_.clear();
}

std::vector<Axis> SheetGrid::axes_within(double tolerance, const Progress& progress) const {
  FitOptions options;
  options.tolerance = tolerance;
  options.degree = degrees_;
  return fit_tolerance(grid_, sites_, options, holes_, progress).spline.axes;
}

}  // namespace splinecast::cloud
