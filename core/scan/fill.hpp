#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include <splinecast/fit/sites.hpp>
#include <splinecast/progress.hpp>

namespace splinecast {

/// A flag for each cell that is a hole. Empty if none is.
std::vector<std::uint8_t> flag_holes(const Samples& samples);

/// Gives the holes of a grid, or of each layer of a volume, the values of a thin plate in tension
/// through the valid cells. Planes are continued exactly.
void fill_holes(Array& values, const std::vector<Sites>& sites, std::span<const std::uint8_t> holes,
                const Progress& progress = {});

}  // namespace splinecast
