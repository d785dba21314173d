#pragma once

#include <cstddef>
#include <functional>
#include <span>

#include <splinecast/spline/array.hpp>

#include "filter/fft.hpp"

namespace splinecast {

/// Throws DataError unless the array has one to three axes, none empty, and values to fill them.
void validate_cells(const Array& array);

/// Runs a real, linear operation on every line along `axis`, two lines at a time as the real and
/// imaginary parts of one, so that a complex transform does the work of two real ones.
///
/// Element i is laid at `line[load[i]]` and taken back from `line[store[i]]`; an empty table means
/// `line[i]`. `line` and `scratch` hold `size` numbers each, and suit Fft::run().
void along_pairs(Array& array, std::size_t axis, std::size_t size,
                 std::span<const std::size_t> load, std::span<const std::size_t> store,
                 const std::function<void(Complex* line, Complex* scratch)>& operation);

}  // namespace splinecast
