#pragma once

#include <vector>

#include "shape/data.hpp"

namespace splinecast::occt {

/// Makes one body of those that share a name. Its loose faces become solids if they close up.
std::vector<Body> merge_by_name(const std::vector<Body>& bodies);

}  // namespace splinecast::occt
