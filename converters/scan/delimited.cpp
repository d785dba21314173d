// Any table of numbers: a point a row, or a matrix of heights.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include <splinecast/option_name.hpp>

#include "scan/formats.hpp"
#include "scan/layout.hpp"

namespace splinecast::reading {
namespace {

/// How a table's columns compare, over the sample of its rows.
struct ColumnTraits {
  /// Each column lies near the mean of its neighbours, as on a surface.
  bool smooth = false;
  /// All columns cover about the same range of values.
  bool alike = false;
};

ColumnTraits compare_columns(const text::Table& table, const std::vector<std::size_t>& columns) {
  std::vector<double> low(columns.size(), Box::kFar), high(columns.size(), -Box::kFar);
  double bend = 0, count = 0;
  for (const std::vector<text::Cell>& row : table.sample) {
    const auto at = [&](std::size_t j) { return row[columns[j]].value; };
    for (std::size_t j = 0; j < columns.size(); ++j) {
      low[j] = std::min(low[j], at(j));
      high[j] = std::max(high[j], at(j));
      if (j < 2 || std::isnan(at(j - 2) + at(j - 1) + at(j))) continue;
      bend += std::abs(at(j - 2) - 2 * at(j - 1) + at(j));
      ++count;
    }
  }
  const double range = std::ranges::max(high) - std::ranges::min(low);
  ColumnTraits traits{.smooth = bend <= 0.1 * range * count, .alike = true};
  for (std::size_t j = 0; j < columns.size(); ++j) {
    if (high[j] - low[j] < 0.4 * range) traits.alike = false;
    // Colours and intensities agree with each other, but x, y and z do not.
    if (j > 0 && j < 4 &&
        (std::abs(high[j] - high[j - 1]) > 0.5 * range ||
         high[j] - low[j] > 4 * (high[j - 1] - low[j - 1]) + 0.1 * range)) {
      traits.smooth = false;
    }
  }
  return traits;
}

/// Whether the columns after the first are called as places are: "WL 0", "WL 0.5", "WL 1".
bool has_labelled_columns(const text::Table& table, const Heading& heading) {
  if (heading.names.size() < table.width || table.width < 4) return false;
  std::vector<std::string> names;
  for (std::size_t c = 0; c < table.width; ++c) names.push_back(heading.names[c].text);
  // "V1" to "V6" say nothing, and "x1" to "x3" after a row's number are coordinates.
  const auto series = text::series_of({names.begin() + 1, names.end()}, table.dialect);
  return series && !text::series_of(names, table.dialect) && !names[0].empty() &&
         (table.width > 4 || series->numbers[2] - series->numbers[0] != 2);
}

/// Whether the first two rows are called x and y.
bool has_rows_of_coordinates(const text::Table& table) {
  return table.columns[0] == text::Cell::Type::text && table.width > 4 &&
         table.sample.size() >= 2 &&
         text::names_coordinates(
             fmt::format("{}\t{}", table.sample[0][0].text, table.sample[1][0].text), {'\t'}) &&
         table.sample.size() <= 3;
}

/// Whether places stand over the columns after the first, beside a corner that is no number.
bool has_places_on_top(const text::Table& table, const Heading& heading) {
  std::string_view body = table.body;
  const std::vector<text::Cell> top = table.cells(heading.doubtful.value_or(io::take_line(body)));
  if (table.width <= 4 || top.size() < table.width || top[0].is_number()) return false;
  if (!heading.doubtful && !top[0].text.empty()) return false;
  std::vector<double> places;
  for (std::size_t c = 1; c < table.width; ++c) places.push_back(top[c].value);
  return can_be_positions(places);
}

/// Takes a first row that numbers the columns off the table: pandas writes "0,1,2", or ",0,1,2"
/// over numbered rows. Returns whether it has that corner.
bool take_column_numbers(Job& job, text::Table& table) {
  // Fewer rows with decimals would not show that whole numbers are out of place.
  constexpr std::size_t kFewestRows = 5, kFewestFromOne = 5;
  std::string_view rest = table.body;
  const std::string_view line = io::take_line(rest);
  const std::vector<text::Cell> top = table.cells(line);
  if (!table.heading.empty() || top.size() != table.width || table.width < 3) return false;
  const bool corner = top[0].text.empty(), from_one = top[0].text == "1";
  for (std::size_t c = corner ? 1 : 0; c < top.size(); ++c) {
    if (top[c].text != std::to_string(c + (from_one ? 1 : 0) - (corner ? 1 : 0))) return false;
  }
  std::vector<std::vector<text::Cell>> others = table.sample;
  std::erase_if(others, [&](const auto& row) { return row[0].text.data() < rest.data(); });
  const auto has_decimals = [&](const std::vector<text::Cell>& row) {
    return std::all_of(
        row.begin(), row.begin() + static_cast<std::ptrdiff_t>(table.width),
        [&](const text::Cell& cell) {
          return !cell.is_number() || io::contains(cell.text, {&table.dialect.decimal, 1});
        });
  };
  if (corner) {
    const std::string separator(1, table.dialect.separator);
    std::string_view below = rest;
    if (others.empty() || !io::take_line(below).starts_with("0" + separator) ||
        !below.starts_with("1" + separator)) {
      return false;
    }
    job.note("The first row was skipped: it numbers the columns.");
  } else {
    if (others.size() < kFewestRows || (from_one && table.width < kFewestFromOne) ||
        !std::ranges::all_of(others, has_decimals)) {
      return false;
    }
    job.warn("the first row was skipped, as it seems to number the columns: " + io::quote(line));
  }
  table.body = rest;
  table.sample = std::move(others);
  return corner;
}

bool is_height_matrix(Job& job, const text::Table& table, const Heading& heading) {
  const ReadOptions& options = job.options;
  const std::vector<std::size_t> columns = table.number_columns();
  const auto width = static_cast<double>(columns.size());
  if (!options.columns.empty()) return false;
  if (columns.size() == 1 || has_rows_of_coordinates(table)) return true;
  if (std::ranges::any_of(heading.names,
                          [](const text::ColumnName& name) { return name.letter; }) ||
      std::ranges::count_if(heading.names, [](const text::ColumnName& name) {
        return name.role <= text::ColumnName::Role::z;
      }) >= 2) {
    return false;
  }
  if (heading.extent[0]) return true;
  if (columns.size() > kMostPointColumns && table.sample.size() <= 3) return true;
  if (!options.structure.kind &&
      (has_labelled_columns(table, heading) || has_places_on_top(table, heading)))
    return true;
  if (const std::vector<std::size_t>& shape = options.structure.shape; shape.size() == 2) {
    return shape[1] == columns.size() &&
           table.estimated_rows < std::sqrt(width) * static_cast<double>(shape[0]);
  }
  const bool tall = table.estimated_rows > 3 * width;
  if (columns.size() <= 3) return !options.spacing.empty() && !tall;
  if (!options.spacing.empty()) return true;
  const bool counted = heading.doubtful && table.cells(*heading.doubtful).size() == 1;
  if (counted || options.structure.kind == Kind::curve) return false;

  if (columns.size() > kMostPointColumns) return true;
  const ColumnTraits traits = compare_columns(table, columns);
  const bool point_file = io::is_one_of(job.file.extension(), {".xyz", ".pts", ".xyzn", ".xyzrgb"});
  const bool very_tall = table.estimated_rows > 30 * width;
  if (!tall && !point_file) return true;
  if (traits.smooth && !very_tall) return true;
  // A data frame has no name over the numbers of its rows.
  if (!heading.names.empty() && heading.names[0].text.empty() && columns.size() > 4 && !very_tall &&
      compare_columns(table, {columns.begin() + 1, columns.end()}).smooth) {
    return true;
  }
  if (!traits.smooth && (point_file || !traits.alike || options.structure.kind == Kind::cloud))
    return false;
  if (point_file && very_tall) return false;
  job.source().fail(
      table.body,
      fmt::format("rows of {} numbers can be points with extra columns or a "
                  "matrix of heights; give {} for points, or {} for heights",
                  columns.size(), option_name("columns", "1,2,3"), option_name("spacing")));
}

}  // namespace

bool read_delimited(Job& job) {
  if (auto joined = text::with_quoted_lines_joined(job.source().text))
    job.replace_text(std::move(*joined));
  text::Table table = text::find_table(job.source(), job.scan.warnings);
  const bool numbered_rows = take_column_numbers(job, table);
  Heading heading = read_heading(table);
  if (numbered_rows) heading.names = {{.role = text::ColumnName::Role::extra}};
  report_heading(job, table, heading);
  if (is_height_matrix(job, table, heading)) {
    read_height_matrix(job, table, heading);
  } else {
    read_point_rows(job, table, heading);
  }
  return true;
}

}  // namespace splinecast::reading
