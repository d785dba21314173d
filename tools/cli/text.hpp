#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include <splinecast/text.hpp>

namespace splinecast::cli {

/// The pieces between any of the `separators`, empty ones included.
std::vector<std::string_view> split(std::string_view text, std::string_view separators);

/// "a, b or c", with "or" as the conjunction.
std::string listed(const std::vector<std::string_view>& words, std::string_view conjunction);

/// "1 pole", "12 poles".
std::string counted(std::size_t count, std::string_view noun);

/// "17 x 16".
std::string by(const std::vector<std::size_t>& extents);

/// Ends a sentence about a mistyped word: with ". Did you mean 'PREFIXword'?" if a candidate is
/// close to it, else with a full stop.
std::string suggestion(std::string_view typed, const std::vector<std::string_view>& candidates,
                       std::string_view prefix = "");

/// A library's message with its options as flags: "--max-poles", "--as cloud".
std::string with_flags(std::string_view message);
void use_flags(std::vector<std::string>& messages);

/// The word as a POSIX shell reads it back.
std::string shell_quoted(std::string_view word);

/// The text with the control characters that could drive a terminal replaced by '?'.
std::string printable(std::string_view text);

}  // namespace splinecast::cli
