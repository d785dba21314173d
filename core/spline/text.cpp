#include <splinecast/text.hpp>

#include <array>
#include <bit>
#include <cstddef>

namespace splinecast {
namespace {

bool is_character(char32_t code) { return code < 0xD800 || (code > 0xDFFF && code < 0x110000); }

}  // namespace

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& c : result) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return result;
}

std::optional<char32_t> take_character(std::string_view& text) {
  const auto lead = static_cast<unsigned char>(text.front());
  const auto length = static_cast<std::size_t>(std::countl_one(lead));
  bool valid = length >= 2 && length <= 4 && length <= text.size();
  char32_t code = lead & (0x7FU >> length);
  for (std::size_t i = 1; valid && i < length; ++i) {
    valid = (text[i] & 0xC0) == 0x80;
    code = code << 6 | (text[i] & 0x3F);
  }
  valid = valid && is_character(code) && code >= std::array{0x80U, 0x800U, 0x10000U}[length - 2];
  text.remove_prefix(valid ? length : 1);
  return valid || length == 0 ? std::optional(code) : std::nullopt;
}

void append_character(std::string& text, char32_t code) {
  if (!is_character(code)) code = 0xFFFD;
  const int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
  text += static_cast<char>(std::array{0U, 0xC0U, 0xE0U, 0xF0U}[more] | code >> 6 * more);
  for (int i = more; i-- > 0;) text += static_cast<char>(0x80 | (code >> 6 * i & 0x3F));
}

std::string to_utf8(std::string_view text) {
  bool valid = true;
  for (std::string_view rest = text; valid && !rest.empty();)
    valid = take_character(rest).has_value();
  if (valid) return std::string(text);
  // Where Windows-1252 differs from Latin-1: the bytes 0x80 to 0x9F.
  constexpr std::u16string_view kWindows = u"€�‚ƒ„…†‡ˆ‰Š‹Œ�Ž��‘’“”•–—˜™š›œ�žŸ";
  static_assert(kWindows.size() == 32);
  std::string result;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    append_character(result, byte >= 0x80 && byte < 0xA0 ? kWindows[byte - 0x80] : byte);
  }
  return result;
}

}  // namespace splinecast
