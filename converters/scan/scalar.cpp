#include "scan/scalar.hpp"

#include <cmath>
#include <limits>

namespace splinecast::reading {
namespace {

/// IEEE 754 binary16.
double from_half(std::uint16_t bits) {
  const int exponent = (bits >> 10) & 31, fraction = bits & 1023;
  if (exponent == 31) return std::numeric_limits<double>::quiet_NaN();
  const double size =
      exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(fraction + 1024, exponent - 25);
  return (bits >> 15) != 0 ? -size : size;
}

template <class Unsigned>
double load_integer(const char* bytes, const Scalar& scalar) {
  const auto bits = load<Unsigned>(bytes, scalar.big_endian);
  return scalar.type == 'u' ? static_cast<double>(bits)
                            : static_cast<double>(static_cast<std::make_signed_t<Unsigned>>(bits));
}

}  // namespace

double Scalar::read(const char* bytes) const {
  if (type == 'f') {
    if (size == 2) return from_half(load<std::uint16_t>(bytes, big_endian));
    return size == 4 ? load<float>(bytes, big_endian) : load<double>(bytes, big_endian);
  }
  if (size == 1) return load_integer<std::uint8_t>(bytes, *this);
  if (size == 2) return load_integer<std::uint16_t>(bytes, *this);
  return size == 4 ? load_integer<std::uint32_t>(bytes, *this)
                   : load_integer<std::uint64_t>(bytes, *this);
}

}  // namespace splinecast::reading
