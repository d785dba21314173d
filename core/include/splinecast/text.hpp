#pragma once

#include <optional>
#include <string>
#include <string_view>

// Names and messages are UTF-8. Nothing here depends on the locale.

namespace splinecast {

/// Changes A to Z alone.
std::string lower_case(std::string_view text);

/// Makes a name fit for a Model. Text that is not valid UTF-8 is taken as Windows-1252.
std::string to_utf8(std::string_view text);

/// Takes one character off the front of a text that is not empty. Where there is none, it takes one
/// byte and returns nothing.
std::optional<char32_t> take_character(std::string_view& text);

/// A code that is no character becomes U+FFFD.
void append_character(std::string& text, char32_t code);

}  // namespace splinecast
