#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include <splinecast/jobs/wording.hpp>
#include <splinecast/text.hpp>

namespace splinecast::cli {

using wording::counted, wording::length_text, wording::listed, wording::suggestion;

/// The pieces between any of the `separators`, empty ones included.
std::vector<std::string_view> split(std::string_view text, std::string_view separators);

/// "17 x 16".
std::string by(const std::vector<std::size_t>& extents);

/// The word as a POSIX shell reads it back.
std::string shell_quoted(std::string_view word);

/// The text with the control characters that could drive a terminal replaced by '?'.
std::string printable(std::string_view text);

}  // namespace splinecast::cli
