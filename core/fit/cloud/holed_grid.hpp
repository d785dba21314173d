#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include <splinecast/fit/sites.hpp>
#include <splinecast/progress.hpp>

namespace splinecast::cloud {

/// The net of distinct poles that is closest to a grid's valid cells. The smooth fill in the cells
/// that `holes` flags settles only what the valid ones leave open.
Array least_squares_between_holes(const Array& values, const std::vector<Sites>& sites,
                                  const std::vector<Axis>& axes,
                                  std::span<const std::uint8_t> holes, const Progress& progress);

}  // namespace splinecast::cloud
