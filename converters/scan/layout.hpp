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

/// Reports the doubtful line, as an error if it must have been meant as a row.
void report_doubtful_line(Job& job, const text::Table& table, const Heading& heading);

void read_height_matrix(Job& job, const text::Table& table, const Heading& heading);
void read_point_rows(Job& job, const text::Table& table, const Heading& heading);

}  // namespace splinecast::reading
