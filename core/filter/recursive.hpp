#pragma once

#include <cstddef>

#include <splinecast/filter/cardinal.hpp>

namespace splinecast {

/// The inverse filter in linear time, for a kernel that loses no frequency and two cells or more.
void recursive_inverse(Array& array, std::size_t axis, const Kernel& kernel, Extension extension);

namespace detail {

/// out[i] = in[i] + z out[i - 1] for i from 1, with out[0] given.
void sweep_forward(const double* in, double* out, std::size_t length, double z);

/// out[i] = gain in[i] + z out[i + 1] for i from length - 2 down, with out[length - 1] given.
void sweep_backward(const double* in, double* out, std::size_t length, double z, double gain);

}  // namespace detail
}  // namespace splinecast
