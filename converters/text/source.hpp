#pragma once

#include <string>
#include <string_view>

#include <splinecast/error.hpp>

#include "io/strings.hpp"

namespace splinecast::text {

/// A file's text, with what it takes to point at a place in it.
struct Source {
  std::string name;
  std::string_view text;

  std::string line_of(std::string_view part) const { return io::line_at(text, part.data()); }

  [[noreturn]] void fail(std::string_view part, const std::string& cause) const {
    throw FileError(name, line_of(part), cause);
  }
};

}  // namespace splinecast::text
