#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "scan/job.hpp"
#include "text/names.hpp"
#include "text/table.hpp"

// What the columns of delimited text stand for.
namespace splinecast::reading {

/// What the lines above a table say about it.
struct Heading {
  /// A name a column, if a line has them.
  std::vector<text::ColumnName> names{};
  /// The lengths of the units of x, y and z, as settings such as "Units: mm" give them.
  std::array<std::optional<double>, 3> millimetres{};
  /// A height map's whole width and height, as Gwyddion states them.
  std::array<std::optional<double>, 2> extent{};
  /// A line just above the rows that holds numbers, and so needs an explanation.
  std::optional<std::string_view> doubtful{};
  /// Whether that line stands where only a row could: first, or under the columns' names.
  bool doubtful_among_rows = false;
};

Heading read_heading(const text::Table& table);

/// Notes the heading, and warns of numbers in it. Fails if it holds a table of its own.
void report_heading(Job& job, const text::Table& table, const Heading& heading);

/// Reports the doubtful line, as an error if it must have been meant as a row.
void report_doubtful_line(Job& job, const text::Table& table, const Heading& heading);

/// Fails if a column of text, which would be skipped, holds numbers that cannot be read.
void refuse_garbled_column(Job& job, const text::Table& table, std::size_t column);

/// Reads the rows, and notes the lines among them that are none.
text::Rows read_table_rows(Job& job, const text::Table& table, const text::RowOptions& options);

/// What a matrix's edges say about it.
struct MatrixLabels {
  /// The places of the columns and of the rows; empty where the labels give none.
  std::vector<double> x{}, y{};
  /// Whether the rows are called x, y and perhaps z.
  bool point_columns = false;
};

/// Whether there are several, which all rise or all fall.
bool can_be_positions(const std::vector<double>& labels);

/// Drops the first `rows` rows, and keeps the columns from `first` up to `last`.
void crop_matrix(Array& matrix, std::size_t rows, std::size_t first, std::size_t last);
std::vector<double> matrix_column(const Array& matrix, std::size_t column, std::size_t from_row);

/// Takes the labels off a matrix that starts at the table's column `first`, and says so. Clears the
/// heading's doubtful line if that is labels.
MatrixLabels take_labels(Job& job, Array& matrix, std::size_t first, const text::Table& table,
                         Heading& heading);

void read_height_matrix(Job& job, const text::Table& table, Heading heading);
void read_point_rows(Job& job, const text::Table& table, const Heading& heading);

}  // namespace splinecast::reading
