#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>

// Errors, warnings and notes name an option in words that suit any front: `max_poles`, or
// `as=cloud` with a value. A front with a spelling of its own, such as flags, respells them.

namespace splinecast {

namespace detail {
/// An invisible word joiner (U+2060) tells these backticks from any in a user's own text.
inline constexpr std::string_view kOptionStart = "\xE2\x81\xA0`", kOptionEnd = "`\xE2\x81\xA0";
}  // namespace detail

/// An option, and perhaps its value, for a message. `name` has underscores between its words.
inline std::string option_name(std::string_view name, std::string_view value = {}) {
  std::string text(detail::kOptionStart);
  text += name;
  if (!value.empty()) text.append("=").append(value);
  return text.append(detail::kOptionEnd);
}

/// How a front writes an option. The value is empty where the message gives none.
using OptionSpelling = std::function<std::string(std::string_view name, std::string_view value)>;

/// The message with each option_name() in the front's spelling, and all else as it was.
inline std::string respell_options(std::string_view message, const OptionSpelling& spelling) {
  using detail::kOptionEnd, detail::kOptionStart;
  constexpr std::size_t kNone = std::string_view::npos;
  std::string text;
  while (true) {
    const std::size_t start = message.find(kOptionStart);
    if (start == kNone) break;
    const std::size_t first = start + kOptionStart.size(), end = message.find(kOptionEnd, first);
    if (end == kNone) break;
    const std::string_view option = message.substr(first, end - first);
    const std::size_t equals = option.find('=');
    text += message.substr(0, start);
    text += spelling(option.substr(0, equals), equals == kNone ? "" : option.substr(equals + 1));
    message.remove_prefix(end + kOptionEnd.size());
  }
  return text.append(message);
}

}  // namespace splinecast
