#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "fit/grid/system.hpp"

namespace splinecast::grid {

/// Least squares on a surface's cells, of which `holes` weigh only `fill_weight`, by one banded
/// solve for the whole net. Empty if the net is too large for that to be quick.
std::optional<Array> project_masked(const System& system, const Array& values,
                                    const std::vector<std::size_t>& holes, double fill_weight);

}  // namespace splinecast::grid
