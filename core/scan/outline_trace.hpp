#pragma once

#include <array>
#include <vector>

#include "scan/outline.hpp"
#include "scan/outline_mask.hpp"

namespace splinecast {

/// The outline of a mask's set nodes. `nodes` holds the parameters of its rows and columns, from
/// one end of the domain to the other (so one more than the mask has along a periodic axis).
/// `footprint` and `slack` are those of TrimDomain.
Outline trace_outline(const Mask& mask, const std::array<std::vector<double>, 2>& nodes,
                      double footprint, double slack, const Progress& progress);

}  // namespace splinecast
