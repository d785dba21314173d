#pragma once

#include <algorithm>
#include <cstddef>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include <splinecast/text.hpp>

// Unlike <cctype>, none of this depends on the locale.
namespace splinecast::io {

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
inline bool is_line_end(char c) { return c == '\n' || c == '\r'; }
inline bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

inline bool is_one_of(std::string_view word, std::initializer_list<std::string_view> choices) {
  return std::find(choices.begin(), choices.end(), word) != choices.end();
}

inline bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

std::string_view trim(std::string_view text);

/// The runs of characters that are neither white space nor among `separators`.
std::vector<std::string_view> words_of(std::string_view text, std::string_view separators = {});

/// East Asian keyboards give full-width digits, letters and brackets; this makes them ASCII.
std::string narrowed(std::string_view text);

/// A piece of a file for a message: in quotes, shortened, and without control characters.
std::string quote(std::string_view text);

/// A text file's content without its byte-order mark and its end-of-file padding. UTF-16 and UTF-32
/// become UTF-8 in `storage`; any other encoding is left as it is.
std::string_view decode_text(std::string_view bytes, std::string& storage);

/// "line 7" for the line of `text` that holds `position`. CR, LF, CR LF and CR CR LF end a line.
std::string line_at(std::string_view text, const char* position);

/// Takes the first line off `text`, and returns it without its end.
std::string_view take_line(std::string_view& text);

}  // namespace splinecast::io
