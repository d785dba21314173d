#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "text/cells.hpp"
#include "text/source.hpp"

namespace splinecast::text {

/// Reads words and numbers that white space separates, whatever lines they stand on.
class Tokens {
 public:
  Tokens(const Source& source, std::string_view rest, char decimal = '.')
      : source_(source), rest_(rest), dialect_{' ', decimal} {}

  /// What is not read yet.
  std::string_view rest() const { return rest_; }
  bool done();
  /// Whether the line of the last word holds no more.
  bool at_line_end() const;

  /// Empty at the end.
  std::string_view word();
  std::string_view peek() const { return Tokens(*this).word(); }

  /// NaN for a word that means "no value". Throws FileError for any other word, and at the end.
  double number();
  /// Throws FileError unless the next word is a whole number from 0.
  std::size_t count();
  /// Replaces `values` by the numbers of the next line that has any. Throws FileError unless there
  /// are `expected`; 0 stands for any number.
  void line(std::vector<double>& values, std::size_t expected);

  /// Throws FileError with the line of the last word.
  [[noreturn]] void fail(const std::string& cause) const { source_.fail(rest_, cause); }

 private:
  const Source& source_;
  std::string_view rest_;
  Dialect dialect_;
};

}  // namespace splinecast::text
