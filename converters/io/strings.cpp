#include "io/strings.hpp"

#include <cstdint>

namespace splinecast::io {
namespace {

void decode_wide(std::string_view bytes, std::size_t width, bool big_endian, std::string& out) {
  const auto unit = [&](std::size_t at) {
    std::uint32_t code = 0;
    for (std::size_t k = 0; k < width; ++k) {
      code = (code << 8) | static_cast<unsigned char>(bytes[at + (big_endian ? k : width - 1 - k)]);
    }
    return code;
  };
  out.clear();
  out.reserve(bytes.size() / width);
  for (std::size_t i = 0; i + width <= bytes.size(); i += width) {
    std::uint32_t code = unit(i);
    if (width == 2 && (code >> 10) == 0x36 && i + 4 <= bytes.size() &&
        (unit(i + 2) >> 10) == 0x37) {
      i += 2;
      code = 0x10000 + ((code & 0x3FF) << 10) + (unit(i) & 0x3FF);
    }
    append_character(out, code);
  }
}

/// UTF-16 without a mark shows in a zero beside nearly every character.
bool has_zero_at_every_other(std::string_view bytes, std::size_t parity) {
  const std::size_t pairs = std::min<std::size_t>(bytes.size(), 1024) / 2;
  std::size_t hits = 0;
  for (std::size_t i = 0; i < pairs; ++i) {
    if (bytes[2 * i + parity] == 0 && bytes[2 * i + 1 - parity] != 0) ++hits;
  }
  return pairs >= 4 && 4 * hits >= 3 * pairs;
}

}  // namespace

std::string_view trim(std::string_view text) {
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

std::vector<std::string_view> words_of(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> words;
  std::size_t start = 0;
  for (std::size_t i = 0; i <= text.size(); ++i) {
    if (i < text.size() && !is_space(text[i]) && !contains(separators, text.substr(i, 1))) continue;
    if (i > start) words.push_back(text.substr(start, i - start));
    start = i + 1;
  }
  return words;
}

std::string narrowed(std::string_view text) {
  std::string result;
  for (; !text.empty(); text.remove_prefix(1)) {
    // U+FF01 to U+FF5E mirror 0x21 to 0x7E.
    if (text.size() >= 3 && (text.starts_with("\xEF\xBC") || text.starts_with("\xEF\xBD"))) {
      result += static_cast<char>(0x20 + ((text[1] & 1) << 6) + (text[2] & 0x3F));
      text.remove_prefix(2);
    } else {
      result += text[0];
    }
  }
  return result;
}

std::string quote(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 48);
  while (length > 44 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;
  std::string result = to_utf8(text.substr(0, length));
  for (char& c : result) {
    if (static_cast<unsigned char>(c) < ' ' || c == 0x7F) c = c == '\t' ? ' ' : '?';
  }
  return '"' + result + (length < text.size() ? "...\"" : "\"");
}

std::string_view decode_text(std::string_view bytes, std::string& storage) {
  using namespace std::string_view_literals;
  const auto widen = [&](std::size_t width, bool big_endian) {
    decode_wide(bytes, width, big_endian, storage);
    bytes = storage;
  };
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv)) {
    widen(4, bytes[0] == 0);
  } else if (bytes.starts_with("\xFF\xFE") || has_zero_at_every_other(bytes, 1)) {
    widen(2, false);
  } else if (bytes.starts_with("\xFE\xFF") || has_zero_at_every_other(bytes, 0)) {
    widen(2, true);
  }
  while (bytes.starts_with("\xEF\xBB\xBF")) bytes.remove_prefix(3);
  while (bytes.ends_with('\0') || bytes.ends_with('\x1A')) bytes.remove_suffix(1);
  return bytes;
}

std::string_view take_line(std::string_view& text) {
  std::size_t end = 0;
  while (end < text.size() && !is_line_end(text[end])) ++end;
  const std::string_view line = text.substr(0, end);
  text.remove_prefix(end);
  const std::size_t ending = text.starts_with("\r\r\n") ? 3 : (text.starts_with("\r\n") ? 2 : 1);
  text.remove_prefix(std::min(ending, text.size()));
  return line;
}

std::string line_at(std::string_view text, const char* position) {
  std::size_t number = 1;
  for (take_line(text); !text.empty() && text.data() <= position; take_line(text)) ++number;
  return "line " + std::to_string(number);
}

}  // namespace splinecast::io

namespace splinecast {}  // namespace splinecast
