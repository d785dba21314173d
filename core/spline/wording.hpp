#pragma once

#include <array>
#include <charconv>
#include <string>

namespace splinecast {

/// A number for a sentence, whatever the locale.
inline std::string figure(double value, int digits = 3) {
  std::array<char, 32> text{};
  const auto end =
      std::to_chars(text.begin(), text.end(), value, std::chars_format::general, digits);
  return {text.data(), end.ptr};
}

}  // namespace splinecast
