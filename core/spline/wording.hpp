#pragma once

#include <array>
#include <charconv>
#include <string>

#include <splinecast/point.hpp>

namespace splinecast {

/// A number for a sentence, whatever the locale.
inline std::string figure(double value, int digits = 3) {
  std::array<char, 32> text{};
  const auto end =
      std::to_chars(text.begin(), text.end(), value, std::chars_format::general, digits);
  return {text.data(), end.ptr};
}

/// "(1, 2, 3)", with enough digits to find the place.
inline std::string coordinates_of(const Point& place, int digits = 6) {
  std::string text = "(";
  for (std::size_t c = 0; c < 3; ++c) text += figure(place[c], digits) + (c < 2 ? ", " : ")");
  return text;
}

/// "1 hole stays" or "3 holes stay".
inline std::string count_of(std::size_t count, const std::string& one, const std::string& many) {
  return std::to_string(count) + " " + (count == 1 ? one : many);
}

}  // namespace splinecast
