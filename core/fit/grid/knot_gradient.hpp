#pragma once

#include <cstddef>
#include <vector>

#include "fit/grid/system.hpp"

namespace splinecast::grid {

/// The gradient of a function of the fitted values with respect to each break of one axis, when the
/// poles follow the knots by least squares. `pull` is the function's gradient at this axis's sites,
/// already taken to the poles of the other axes.
std::vector<double> knot_gradient(const AxisSystem& system, const Sites& sites, std::size_t axis,
                                  Array pull, const Array& net);

}  // namespace splinecast::grid
