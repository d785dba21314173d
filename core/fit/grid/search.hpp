#pragma once

#include <splinecast/progress.hpp>

#include "fit/grid/sheet.hpp"

namespace splinecast::grid {

/// Knots and poles, with their largest error on the cells that were looked at.
struct Candidate {
  Layout layout;
  Array net{};
  double error = 0;
};

/// The fewest spans on which every axis is valid.
Layout smallest_layout(const Problem& problem);

/// Grows `from` to about the smallest net whose errors, on a sample of the cells, are within the
/// problem's tolerance. `density` multiplies the size of that sample.
Candidate search(const Problem& problem, Layout from, std::size_t density,
                 const Progress& progress);

}  // namespace splinecast::grid
