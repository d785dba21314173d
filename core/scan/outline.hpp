#pragma once

#include <vector>

#include <splinecast/fit/sites.hpp>
#include <splinecast/progress.hpp>
#include <splinecast/spline/model.hpp>
#include <splinecast/spline/samples.hpp>

namespace splinecast {

/// The faces that the valid samples cover, an `Item::trim` each, the largest first. None if they
/// cover the whole domain.
///
/// Loops are simple, apart from one another, and inside the domain. A face's first loop runs
/// anticlockwise and its holes clockwise. A loop that meets the domain's border, or a periodic
/// axis's seam, follows it in straight pieces.
using Outline = std::vector<std::vector<Loop>>;

/// The outline of a grid with its holes, for a surface that was fitted at these sites.
Outline outline_grid(const Samples& grid, const std::vector<Sites>& sites,
                     const Progress& progress = {});

/// The outline of the points' feet on a surface.
Outline outline_cloud(const Samples& cloud, const Spline& surface, const Progress& progress = {});

}  // namespace splinecast
