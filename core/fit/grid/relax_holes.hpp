#pragma once

#include <cstddef>
#include <vector>

#include "fit/grid/system.hpp"

// Each function moves the fill of some holes until it no longer pulls on a plain least-squares fit,
// which is then that of the valid cells.
namespace splinecast::grid {

/// For the fit along all axes. Conjugate gradients settle what the valid cells determine, and leave
/// the middle of a large hole near its fill.
void relax_holes(Array& values, const std::vector<std::size_t>& holes, const System& system);

/// For the fit along one axis, exactly, a line at a time.
void relax_holes(Array& values, const std::vector<std::size_t>& holes, const AxisSystem& system,
                 std::size_t axis);

}  // namespace splinecast::grid
