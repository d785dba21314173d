#include "exchange/text.hpp"

#include <charconv>
#include <cstdint>

namespace splinecast::occt {
namespace {

std::string escaped_text(std::string_view given, bool step) {
  const std::string utf8 = to_utf8(given);
  std::string_view text = utf8;
  std::string out;
  int open = 0;
  const auto switch_to = [&](int digits) {
    if (digits != open && open != 0) out += "\\X0\\";
    if (digits != open && digits != 0) out += digits == 4 ? "\\X2\\" : "\\X4\\";
    open = digits;
  };
  while (!text.empty()) {
    const bool like_escape = !step && text.starts_with("\\X");
    const char32_t code = take_character(text).value_or(0);
    const bool plain = code >= ' ' && code <= '~' && !like_escape;
    switch_to(plain ? 0 : code < 0x10000 ? 4 : 8);
    if (plain) out.append(step && (code == '\'' || code == '\\') ? 2 : 1, static_cast<char>(code));
    for (int i = open; i-- > 0;) out += "0123456789ABCDEF"[code >> 4 * i & 15];
  }
  switch_to(0);
  return out;
}

/// Reads one escape off the front of `text`, if one stands there.
bool take_escape(std::string_view& text, std::string& out) {
  const std::size_t digits = text.starts_with("\\X2\\") ? 4 : text.starts_with("\\X4\\") ? 8 : 0;
  const std::size_t end = digits == 0 ? std::string_view::npos : text.find("\\X0\\", 4);
  if (end == std::string_view::npos || (end - 4) % digits != 0) return false;
  std::string decoded;
  for (const char* at = &text[4]; at < &text[end]; at += digits) {
    std::uint32_t code = 0;
    if (std::from_chars(at, at + digits, code, 16).ptr != at + digits) return false;
    append_character(decoded, code);
  }
  out += decoded;
  text.remove_prefix(end + 4);
  return true;
}

}  // namespace

std::string step_text(std::string_view utf8) { return escaped_text(utf8, true); }
std::string iges_text(std::string_view utf8) { return escaped_text(utf8, false); }

std::string from_iges_text(std::string_view given) {
  const std::string utf8 = to_utf8(given);
  std::string out;
  for (std::string_view text = utf8; !text.empty();) {
    if (!take_escape(text, out)) append_character(out, take_character(text).value_or(0));
  }
  return out;
}

}  // namespace splinecast::occt
