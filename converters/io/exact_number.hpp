#pragma once

#include <array>
#include <charconv>
#include <ostream>

namespace splinecast::io {

/// Writes the shortest text that reads back as the same double, whatever the stream's locale.
inline void write_exact(std::ostream& out, double value) {
  std::array<char, 32> text{};
  const char* end = std::to_chars(text.data(), text.data() + text.size(), value).ptr;
  out.write(text.data(), end - text.data());
}

}  // namespace splinecast::io
