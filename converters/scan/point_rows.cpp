#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <splinecast/option_name.hpp>

#include "scan/layout.hpp"
#include "scan/section_layouts.hpp"

namespace splinecast::reading {
namespace {

using Role = text::ColumnName::Role;
using Columns = std::vector<std::size_t>;

Columns columns_asked_for(Job& job, const text::Table& table, const Heading& heading) {
  Columns columns;
  for (const std::string& asked : job.options.columns) {
    const auto named = std::ranges::find_if(heading.names, [&](const text::ColumnName& name) {
      return lower_case(name.text) == lower_case(asked) || name.bare == lower_case(asked);
    });
    const text::Cell number = text::read_cell(asked);
    std::size_t column = number.is_count() ? static_cast<std::size_t>(number.value) - 1 : SIZE_MAX;
    if (named != heading.names.end())
      column = static_cast<std::size_t>(named - heading.names.begin());
    if (column >= table.columns.size()) {
      std::string known = fmt::format("1 to {}", table.columns.size());
      for (const text::ColumnName& name : heading.names) known += ", " + io::quote(name.text);
      job.fail(fmt::format("{} names {}, but the columns are {}", option_name("columns"),
                           io::quote(asked), known));
    }
    columns.push_back(column);
  }
  return columns;
}

/// Whether a column numbers the rows, as far as the first ones show.
bool counts_rows(const text::Table& table, std::size_t column) {
  constexpr std::size_t kEnough = 4;
  double previous = -1;
  for (const std::vector<text::Cell>& row : table.sample) {
    const double value = row[column].value;
    if (!(value > previous) || !std::ranges::all_of(row[column].text, io::is_digit)) return false;
    previous = value;
  }
  return table.sample.size() >= kEnough &&
         previous - table.sample[0][column].value < 2 * table.estimated_rows;
}

/// Without a name that says otherwise, a column of "12.5 mm", or of words and numbers, is a
/// coordinate that cannot be read, unless three come before it.
void refuse_lost_coordinates(Job& job, const text::Table& table, const Heading& heading,
                             const Columns& columns) {
  const bool whole = columns.size() == 3;
  const std::size_t end = whole ? std::ranges::max(columns) : table.columns.size() + 1;
  for (std::size_t c = 0; c < std::min(end, table.cell_count()); ++c) {
    if (c < table.columns.size() && table.columns[c] != text::Cell::Type::text) continue;
    if (c < heading.names.size() && heading.names[c].role == Role::extra) continue;
    refuse_garbled_column(job, table, c);
    if (whole || c >= table.columns.size()) continue;
    if (std::ranges::any_of(table.sample, [&](const auto& row) { return row[c].is_number(); })) {
      const auto word =
          std::ranges::find_if(table.sample, [&](const auto& row) { return row[c].is_text(); });
      job.source().fail((*word)[c].text, table.fault(*word, {c}));
    }
  }
}

/// Says which columns were read, if others hold anything.
void report_columns(Job& job, const text::Table& table, const Columns& columns, bool guessed) {
  const auto filled = static_cast<std::size_t>(std::ranges::count_if(
      table.columns, [](text::Cell::Type type) { return type != text::Cell::Type::empty; }));
  if (filled <= columns.size() && !table.open_ended) return;
  const std::string sentence =
      fmt::format("Columns {} of {} were read as {} (see {}).",
                  columns.size() == 3
                      ? fmt::format("{}, {} and {}", columns[0] + 1, columns[1] + 1, columns[2] + 1)
                      : fmt::format("{} and {}", columns[0] + 1, columns[1] + 1),
                  table.columns.size() + (table.open_ended ? 1 : 0),
                  columns.size() == 3 ? "x, y and z" : "x and y", option_name("columns"));
  guessed ? job.warn(sentence) : job.note(sentence);
}

/// The columns whose names make them x, y and z; the gaps are filled from the others, in order.
Columns columns_by_name(Job& job, const text::Table& table, const Heading& heading) {
  const auto name_of_column = [&](std::size_t c) {
    return c < heading.names.size() ? heading.names[c] : text::ColumnName{};
  };
  std::array<std::optional<std::size_t>, 3> found;
  Columns unknown;
  for (std::size_t c = 0; c < table.columns.size(); ++c) {
    const text::ColumnName name = name_of_column(c);
    // A column of words that is called x must be reported, not passed over.
    if (table.columns[c] != text::Cell::Type::number && !name.letter) continue;
    if (name.role == Role::unknown) unknown.push_back(c);
    if (name.role > Role::z) continue;
    std::optional<std::size_t>& slot = found[static_cast<std::size_t>(name.role)];
    if (slot && name.letter == name_of_column(*slot).letter) {
      job.warn(fmt::format("columns {} and {} both name {}; the first was read ({} picks another)",
                           *slot + 1, c + 1, "xyz"[static_cast<std::size_t>(name.role)],
                           option_name("columns")));
    }
    if (!slot || (name.letter && !name_of_column(*slot).letter)) slot = c;
  }
  const auto gaps = static_cast<std::size_t>(std::count(found.begin(), found.end(), std::nullopt));
  if (gaps == 3 && unknown.size() < 2) unknown = table.number_columns();
  const bool choice = gaps > 0 && unknown.size() > gaps;
  const bool numbered = choice && counts_rows(table, unknown[0]);
  if (numbered) unknown.erase(unknown.begin());
  Columns columns;
  std::size_t next = 0;
  for (const std::optional<std::size_t>& slot : found) {
    if (slot || next < unknown.size()) columns.push_back(slot ? *slot : unknown[next++]);
  }
  if (gaps > 0) refuse_lost_coordinates(job, table, heading, columns);
  if (columns.size() >= 2)
    report_columns(job, table, columns, choice && (numbered || !heading.names.empty()));
  return columns;
}

void take_meaning(Job& job, const text::Table& table, const Heading& heading,
                  const Columns& columns) {
  Frame& frame = job.frame;
  frame.millimetres = heading.millimetres;
  if (columns.size() == 2) {
    frame.height = 1;
    if (!frame.millimetres[1]) frame.millimetres[1] = frame.millimetres[2];
    frame.millimetres[2].reset();
  }
  std::size_t geographic = 0;
  for (std::size_t k = 0; k < columns.size(); ++k) {
    // "12.5 mm 3 mm 0.7 mm"
    if (const std::vector<text::Cell>& row = table.sample[0];
        columns[k] + 1 < row.size() && row[columns[k] + 1].is_text() && heading.names.empty()) {
      if (const auto unit = text::length_unit(row[columns[k] + 1].text))
        frame.millimetres[k] = unit;
    }
    if (columns[k] >= heading.names.size()) continue;
    const text::ColumnName& name = heading.names[columns[k]];
    if (name.millimetres) frame.millimetres[k] = name.millimetres;
    if (name.geographic && !name.millimetres && name.role == static_cast<Role>(k)) ++geographic;
  }
  if (geographic == 2) frame.degrees = 1;
}

/// Drops the fourth channel, and makes a hole of each point for which it is zero.
void apply_flags(Array& points, std::size_t coordinates) {
  const std::size_t count = points.cells();
  for (std::size_t i = 0; i < count; ++i) {
    const double* row = points.cell(i);
    Point p{row[0], row[1], coordinates == 3 ? row[2] : 0};
    if (row[coordinates] == 0) p[coordinates - 1] = kHole;
    for (std::size_t k = 0; k < 3; ++k) points.values[3 * i + k] = p[k];
  }
  points.channels = 3;
  points.values.resize(3 * count);
}

/// The product of the counts in a line that holds nothing else, such as "1200" or "40 30".
std::optional<double> stated_count(const text::Table& table, const Heading& heading) {
  if (!heading.doubtful) return std::nullopt;
  std::vector<double> counts;
  for (const text::Cell& cell : table.cells(*heading.doubtful)) {
    if (cell.type == text::Cell::Type::empty) continue;
    if (!cell.is_count()) return std::nullopt;
    counts.push_back(cell.value);
  }
  if (counts.size() == 1) return counts[0];
  if (counts.size() == 2 && std::min(counts[0], counts[1]) > 1) return counts[0] * counts[1];
  return std::nullopt;
}

}  // namespace

void read_point_rows(Job& job, const text::Table& table, const Heading& heading) {
  job.scan.format = "delimited text";
  const Columns columns = job.options.columns.empty() ? columns_by_name(job, table, heading)
                                                      : columns_asked_for(job, table, heading);
  if (columns.size() < 2)
    job.fail("only one of its columns is a coordinate; " + option_name("columns") +
             " names two or three");
  take_meaning(job, table, heading, columns);

  const std::optional<double> stated = stated_count(table, heading);
  if (!stated) report_doubtful_line(job, table, heading);
  text::RowOptions options{columns, 3 - columns.size()};
  options.counted = stated && heading.doubtful && table.cells(*heading.doubtful).size() == 1;
  const auto flag = static_cast<std::size_t>(
      std::ranges::find(heading.names, Role::flag, &text::ColumnName::role) -
      heading.names.begin());
  const bool flagged = flag < std::min(heading.names.size(), table.columns.size()) &&
                       table.columns[flag] == text::Cell::Type::number &&
                       std::ranges::find(columns, flag) == columns.end();
  if (flagged) options.columns.push_back(flag);

  text::Rows rows = read_table_rows(job, table, options);
  if (flagged) apply_flags(rows.values, columns.size());
  const double promised = stated.value_or(0) + rows.promised;
  if (stated && promised != static_cast<double>(rows.values.cells())) {
    if (options.counted && heading.doubtful && heading.doubtful_among_rows) {
      job.source().fail(*heading.doubtful, fmt::format("promises {} points, but the file holds {}",
                                                       promised, rows.values.cells()));
    }
    report_doubtful_line(job, table, heading);
  }
  // A larger list is a scan, which is not worth a second pass.
  constexpr std::size_t kMostSectionPoints = 500000;
  if (rows.values.cells() <= kMostSectionPoints || job.options.structure.form == Form::sections)
    job.section_starts = rows_after_breaks(table, rows.values.cells());
  Samples& patch = job.add_points(std::move(rows.values));
  if (columns.size() == 2 && !job.options.structure.kind) patch.kind = Kind::curve;
}

}  // namespace splinecast::reading
