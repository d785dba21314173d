#pragma once

#include <cstddef>

#include <splinecast/filter/denoise.hpp>

// An orthonormal, real transform whose coefficients stand in the order of their frequency: cosines
// along an open axis (the mirrored extension), and a cosine and a sine in turn along a closed one.
namespace splinecast {

void to_harmonics(Array& array, std::size_t axis, bool closed);
void to_harmonics(Array& array, const Layout& layout);
void from_harmonics(Array& array, const Layout& layout);

/// In cycles a sample.
inline double harmonic_frequency(std::size_t index, std::size_t length, bool closed) {
  return static_cast<double>(closed ? index + index % 2 : index) / static_cast<double>(2 * length);
}

}  // namespace splinecast
