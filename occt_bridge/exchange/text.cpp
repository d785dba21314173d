#include "exchange/text.hpp"

#include <array>
#include <bit>
#include <charconv>
#include <cstdint>

namespace splinecast::occt {
namespace {

bool is_character(std::uint32_t code) {
  return code < 0xD800 || (code > 0xDFFF && code < 0x110000);
}

std::uint32_t take_character(std::string_view& text) {
  const auto lead = static_cast<unsigned char>(text.front());
  const auto length = static_cast<std::size_t>(std::countl_one(lead));
  bool valid = length >= 2 && length <= 4 && length <= text.size();
  std::uint32_t code = lead & (0x7FU >> length);
  for (std::size_t i = 1; valid && i < length; ++i) {
    valid = (text[i] & 0xC0) == 0x80;
    code = code << 6 | (text[i] & 0x3F);
  }
  valid = valid && is_character(code) && code >= std::array{0x80U, 0x800U, 0x10000U}[length - 2];
  text.remove_prefix(valid ? length : 1);
  return valid ? code : lead;
}

void append_utf8(std::string& out, std::uint32_t code) {
  const int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
  out += static_cast<char>(std::array{0U, 0xC0U, 0xE0U, 0xF0U}[more] | code >> 6 * more);
  for (int i = more; i-- > 0;) out += static_cast<char>(0x80 | (code >> 6 * i & 0x3F));
}

std::string escaped_text(std::string_view text, bool step) {
  std::string out;
  int open = 0;
  const auto switch_to = [&](int digits) {
    if (digits != open && open != 0) out += "\\X0\\";
    if (digits != open && digits != 0) out += digits == 4 ? "\\X2\\" : "\\X4\\";
    open = digits;
  };
  while (!text.empty()) {
    const bool like_escape = !step && text.starts_with("\\X");
    const std::uint32_t code = take_character(text);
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
    if (std::from_chars(at, at + digits, code, 16).ptr != at + digits || !is_character(code)) {
      return false;
    }
    append_utf8(decoded, code);
  }
  out += decoded;
  text.remove_prefix(end + 4);
  return true;
}

}  // namespace

std::string step_text(std::string_view utf8) { return escaped_text(utf8, true); }
std::string iges_text(std::string_view utf8) { return escaped_text(utf8, false); }

std::string from_iges_text(std::string_view text) {
  std::string out;
  while (!text.empty()) {
    if (!take_escape(text, out)) append_utf8(out, take_character(text));
  }
  return out;
}

std::string repaired_utf8(std::string_view text) {
  std::string out;
  while (!text.empty()) append_utf8(out, take_character(text));
  return out;
}

}  // namespace splinecast::occt
