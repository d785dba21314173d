#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>

namespace splinecast::reading {

/// The value at `bytes`, which need not be aligned.
template <class T>
T load(const char* bytes, bool big_endian = false) {
  std::array<char, sizeof(T)> copy{};
  std::memcpy(copy.data(), bytes, sizeof(T));
  if (big_endian != (std::endian::native == std::endian::big)) std::ranges::reverse(copy);
  return std::bit_cast<T>(copy);
}

/// How a binary file stores a number.
struct Scalar {
  /// 'i' signed, 'u' unsigned, 'f' floating point.
  char type = 'f';
  std::size_t size = 8;
  bool big_endian = false;

  bool known() const {
    const bool integer = type == 'i' || type == 'u';
    return (integer || type == 'f') &&
           (size == 2 || size == 4 || size == 8 || (integer && size == 1));
  }

  double read(const char* bytes) const;
};

}  // namespace splinecast::reading
