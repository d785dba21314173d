#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include <splinecast/fit/sites.hpp>
#include <splinecast/progress.hpp>

namespace splinecast::cloud {

/// The net of distinct poles that is closest to a grid's valid cells. Across holes the net goes on
/// as it does round them, which carries a rib or a step through. Beyond the outline it keeps to the
/// smooth fill that the cells flagged in `holes` hold.
Array least_squares_between_holes(const Array& values, const std::vector<Sites>& sites,
                                  const std::vector<Axis>& axes,
                                  std::span<const std::uint8_t> holes, const Progress& progress);

}  // namespace splinecast::cloud
