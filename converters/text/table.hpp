#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <splinecast/progress.hpp>
#include <splinecast/spline/array.hpp>

#include "text/cells.hpp"
#include "text/source.hpp"

namespace splinecast::text {

/// The block of numbers in a text file, as a sample of its lines shows it.
struct Table {
  Dialect dialect{};
  /// Each column is of type number, empty or text.
  std::vector<Cell::Type> columns{};
  /// The cells that a row must have: up to the last column of numbers.
  std::size_t width = 0;
  /// Whether words follow the numbers, in rows that white space separates.
  bool open_ended = false;
  /// Whether the decimal comma could also be a thousands mark, as in "1,250".
  bool doubtful_decimal = false;
  /// Some of the rows, in order.
  std::vector<std::vector<Cell>> sample{};
  double estimated_rows = 0;

  /// The lines before the first row, comments included, but no blank ones.
  std::vector<std::string_view> heading{};
  /// From the first row to the last.
  std::string_view body{};
  /// The comments below the last row, from the bottom up.
  std::vector<std::string_view> remarks_below{};

  std::vector<Cell> cells(std::string_view line) const;
  /// Why the cells are not a row whose `used` columns can be read; empty if they are.
  std::string fault(const std::vector<Cell>& row, const std::vector<std::size_t>& used) const;
  std::vector<std::size_t> number_columns() const;
  /// The most cells in a row of the sample.
  std::size_t cell_count() const;
  /// Whether a line that is not a row was surely meant as one.
  bool is_mistyped(const std::vector<Cell>& row) const;
};

/// A spreadsheet cell in quotes may hold line ends. If any does, returns the text with each row on
/// one line, followed by blank lines that keep the later lines' numbers.
std::optional<std::string> with_quoted_lines_joined(std::string_view text);

/// Finds the dialect and the columns, and leaves `heading` and `body` empty. `width` is 0 if no
/// line holds numbers.
Table sniff_table(const Source& source);

/// The same, with the heading and the body. Throws FileError if there are no rows.
Table find_table(const Source& source, std::vector<std::string>& warnings);

struct RowOptions {
  /// The columns to read, in the order of the result's channels.
  std::vector<std::size_t> columns{};
  /// Channels after those, left at zero.
  std::size_t padding = 0;
  /// Whether a line of bare separators is a row of holes.
  bool keep_empty_rows = false;
  /// Whether a lone count may stand between the rows, as between the scans of a PTS file.
  bool counted = false;
};

struct Rows {
  Array values;
  /// The sum of the counts between the rows.
  double promised = 0;
  /// The comments and repeated headings between the rows.
  std::size_t skipped = 0;
  std::string_view first_skipped{};
};

/// Throws FileError for the first line of the body that is not a row.
Rows read_rows(const Source& source, const Table& table, const RowOptions& options,
               const Progress& progress);

}  // namespace splinecast::text
