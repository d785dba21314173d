#pragma once

#include <cstddef>
#include <vector>

#include <splinecast/spline/array.hpp>

namespace splinecast::io {

/// An array with room for its shape but no values yet. A reader adds them as the file yields them,
/// so a false header costs address space only. Throws std::bad_alloc past the machine's memory.
Array reserve_array(std::vector<std::size_t> shape, std::size_t channels);

}  // namespace splinecast::io
