#pragma once

#include "scan/job.hpp"
#include "text/tokens.hpp"

// Text in which each line starts with a keyword, as in STL and OBJ.
namespace splinecast::reading {

/// Calls `take(keyword, tokens)` for each line, with the keyword in lower case. A comment starts at
/// '#', and a backslash at a line's end joins the next to it.
template <class Take>
void for_each_statement(Job& job, const Take& take) {
  const text::Source& source = job.source();
  std::size_t lines = 0;
  for (std::string_view rest = source.text; !rest.empty();) {
    if (++lines % (1 << 16) == 0) {
      advance(job.progress, "reading",
              1 - static_cast<double>(rest.size()) / static_cast<double>(source.text.size()));
    }
    std::string_view line = io::take_line(rest);
    // A name may end in a backslash too, but a list of numbers is all that runs on.
    while (line.ends_with('\\') && line.starts_with("f ") && !rest.empty()) {
      const std::string_view more = io::take_line(rest);
      line = {line.data(), more.data() + more.size()};
    }
    line = line.substr(0, line.find('#'));
    text::Tokens tokens(source, line, text::decimal_mark_of(line));
    take(lower_case(tokens.word()), tokens);
  }
}

inline Point read_vertex(text::Tokens& tokens) {
  Point p;
  for (std::size_t k = 0; k < 3; ++k) {
    if (tokens.done()) tokens.fail("a vertex needs three coordinates");
    p[k] = tokens.number();
  }
  return p;
}

}  // namespace splinecast::reading
