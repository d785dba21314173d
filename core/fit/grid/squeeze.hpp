#pragma once

#include <splinecast/progress.hpp>

#include "fit/grid/sheet.hpp"

namespace splinecast::grid {

/// Moves the poles until no error on a calibrated sheet is above `goal`, by up to `steps`
/// Douglas-Rachford steps between the splines and the slab round the data. Each step is one
/// separable solve. Leaves the best net seen, and returns its largest error.
double squeeze(const Sheet& sheet, const System& system, Array& net, double goal, int steps,
               const Progress& progress);

}  // namespace splinecast::grid
