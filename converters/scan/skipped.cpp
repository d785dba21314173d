// Says which of a table's lines and columns were not read, and refuses those that must be data.
#include <fmt/core.h>

#include <algorithm>

#include "scan/layout.hpp"

namespace splinecast::reading {
namespace {

/// The count of a line's numbers if it could be a row of some table: numbers alone, or a point's
/// with one word. Else 0.
std::size_t row_numbers(const std::vector<text::Cell>& row) {
  const auto words = std::ranges::count_if(row, &text::Cell::is_text);
  const auto numbers = static_cast<std::size_t>(std::ranges::count_if(row, &text::Cell::is_number));
  return words == 0 || (words == 1 && numbers >= 3) ? numbers : 0;
}

}  // namespace

void report_heading(Job& job, const text::Table& table, const Heading& heading) {
  // Fewer lines of numbers may be settings, such as the ranges of x and y.
  constexpr std::size_t kShortestTable = 3;
  if (table.heading.empty()) return;
  const text::Source& source = job.source();
  std::vector<std::string_view> numeric;
  std::string_view run_start, run_key, other_table;
  std::size_t run = 0, width = 0;
  for (const std::string_view line : table.heading) {
    const std::vector<text::Cell> row = table.cells(line);
    if (row.empty()) continue;
    const std::size_t count = row_numbers(row);
    const std::string_view key = row[0].is_text() ? row[0].text : "";
    run = count > 1 && count == width && key == run_key ? run + 1 : 1;
    run_key = key;
    width = count;
    if (run == 1) run_start = line;
    if (count > 0 && !(heading.doubtful && heading.doubtful->data() == line.data()))
      numeric.push_back(line);
    if (run == kShortestTable && other_table.empty()) other_table = run_start;
    // What stands above the names of the columns is a heading, whatever it holds.
    if (count == 0 && (text::names_coordinates(line, table.dialect) || text::announces_data(line)))
      other_table = {};
  }
  if (!other_table.empty()) {
    source.fail(other_table,
                fmt::format("these rows of numbers are not like the {} columns from {} on; a file "
                            "can hold one table only",
                            table.width, source.line_of(table.body)));
  }
  job.note("The text above " + source.line_of(table.body) + " was taken as a heading.");
  if (numeric.empty()) return;
  job.warn(fmt::format("the numbers in {} were taken as part of the heading: {}",
                       source.line_of(numeric[0]), io::quote(numeric[0])));
}

void report_doubtful_line(Job& job, const text::Table& table, const Heading& heading) {
  if (!heading.doubtful) return;
  const std::string_view line = *heading.doubtful;
  if (heading.doubtful_among_rows) {
    job.source().fail(line, table.fault(table.cells(line), table.number_columns()));
  }
  job.warn(fmt::format("{} was taken as a heading, not as a row: {}", job.source().line_of(line),
                       io::quote(line)));
}

void refuse_garbled_column(Job& job, const text::Table& table, std::size_t column) {
  for (const std::vector<text::Cell>& row : table.sample) {
    if (column >= row.size() || !row[column].is_garbled_number()) continue;
    // Words that run on at the end of a row have no columns.
    if (column > table.columns.size()) return;
    const std::string_view cell = row[column].text;
    const std::size_t split = std::min(cell.find_first_not_of("0123456789.,+-"), cell.size());
    job.source().fail(
        cell, split > 0 && text::length_unit(cell.substr(split))
                  ? io::quote(cell) + " is not a number; a unit belongs in the column's name"
                  : table.fault(row, {column}));
  }
}

text::Rows read_table_rows(Job& job, const text::Table& table, const text::RowOptions& options) {
  text::Rows rows = text::read_rows(job.source(), table, options, job.progress);
  const std::size_t skipped = rows.skipped + table.remarks_below.size();
  if (skipped > 0) {
    job.note(fmt::format(
        "{} line{} of comments or repeated headings {} skipped, from {} on.", skipped,
        skipped == 1 ? "" : "s", skipped == 1 ? "was" : "were",
        job.source().line_of(rows.skipped > 0 ? rows.first_skipped : table.remarks_below.back())));
  }
  if (table.dialect.bracketed_negatives) job.note("Numbers in brackets were read as negative.");
  return rows;
}

}  // namespace splinecast::reading
