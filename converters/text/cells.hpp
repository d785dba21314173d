#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

namespace splinecast::text {

/// How a table is spelled.
struct Dialect {
  /// A space stands for any run of white space.
  char separator = ' ';
  char decimal = '.';
  /// Whether the other mark is known to group thousands, so that "1,234" can be read.
  bool grouped = false;
  /// Whether "(1.5)" is -1.5, as in accounts.
  bool bracketed_negatives = false;
};

struct Cell {
  /// `missing` is a word for "no value", such as NaN or n/a.
  enum class Type { number, missing, empty, text };

  /// Without quotes and surrounding space.
  std::string_view text{};
  Type type = Type::empty;
  /// NaN unless the cell is a number.
  double value = 0;

  bool is_number() const { return type == Type::number; }
  bool is_text() const { return type == Type::text; }
  bool is_count() const;
  /// Whether a text looks like a number with a slip of the finger.
  bool resembles_number() const;
  /// Whether a text is a measured number with marks or a unit about it, and so no label.
  bool is_garbled_number() const;
  /// Whether a text is three groups of digits, as in 14/03/2011.
  bool is_date() const;
  bool is_bracketed() const { return text.starts_with('(') && text.ends_with(')'); }
};

Cell read_cell(std::string_view text, const Dialect& dialect = {});

/// A cell that stands in no table, so that a comma in it can only be a decimal mark.
Cell read_lone_cell(std::string_view text);

/// A comma if a text of numbers has commas and no points.
char decimal_mark_of(std::string_view text);

bool is_blank(const std::vector<Cell>& row);

/// Replaces `cells` by those of a line. Comments, rules and blank lines have none.
void split_line(std::string_view line, const Dialect& dialect, std::vector<Cell>& cells);

/// What follows the comment mark, if the line starts with one.
std::optional<std::string_view> comment_of(std::string_view line);

/// Reads a line of exactly `count` plain, finite numbers, and returns where it ends; null for any
/// other line. This is the fast way to the result that split_line() gives.
const char* read_plain_line(const char* first, const char* last, const Dialect& dialect,
                            double* values, std::size_t count);

}  // namespace splinecast::text
