#include "plot/markup.hpp"

#include <fmt/core.h>

#include <cmath>

#include <splinecast/text.hpp>

namespace splinecast::plot {

std::string escape(std::string_view text) {
  constexpr std::string_view kSpecial = "&<>\"'";
  constexpr std::string_view kEntities[] = {"&amp;", "&lt;", "&gt;", "&quot;", "&#39;"};
  std::string out;
  while (!text.empty()) {
    const std::size_t special = kSpecial.find(text[0]);
    const char32_t code = take_character(text).value_or(0);
    const bool control = code < ' ' ? code != '\n' && code != '\t' : code >= 0x7F && code < 0xA0;
    if (special != std::string_view::npos) {
      out += kEntities[special];
    } else {
      append_character(out, control || code == 0xFFFE || code == 0xFFFF ? 0xFFFD : code);
    }
  }
  return out;
}

std::string number(double value, int digits) {
  if (value == 0) return "0";
  const double size = std::abs(value);
  if (size >= std::pow(10.0, digits) - 0.5 && size < 1e12) return fmt::format("{:.0f}", value);
  return fmt::format("{:.{}g}", value, digits);
}

}  // namespace splinecast::plot
