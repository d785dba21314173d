#include <algorithm>

#include "scan/layout.hpp"

namespace splinecast::reading {
namespace {

/// Reads "10.00 µm" into the heading's extent and unit along `axis`.
bool read_extent(std::string_view value, std::size_t axis, Heading& heading) {
  const std::size_t split = std::min(value.find_first_not_of("0123456789.,+-eE"), value.size());
  const text::Cell number = text::read_lone_cell(value.substr(0, split));
  const std::optional<double> unit = text::length_unit(value.substr(split));
  if (!(number.value > 0) || !unit) return false;
  heading.extent[axis] = number.value;
  heading.millimetres[axis] = unit;
  return true;
}

void read_settings(const text::Table& table, Heading& heading) {
  std::vector<text::Setting> settings;
  for (const std::string_view line : table.heading) {
    if (const auto setting = text::setting_of(line)) settings.push_back(*setting);
  }
  // Gwyddion translates its four keys, but keeps their order.
  if (Heading trial; settings.size() == 4 && table.heading.size() == 4 && table.width > 3 &&
                     read_extent(settings[1].value, 0, trial) &&
                     read_extent(settings[2].value, 1, trial)) {
    settings[1].key = "width";
    settings[2].key = "height";
    settings[3].key = "valueunits";
  }
  for (auto& [key, value] : settings) {
    if (key == "width" || key == "height") read_extent(value, key == "width" ? 0 : 1, heading);
  }
  if (!heading.extent[0] || !heading.extent[1]) heading = {};
  for (auto& [key, value] : settings) {
    const std::optional<double> unit = text::length_unit(value);
    if (key.ends_with("unitsin")) key.resize(key.size() - 2);
    if (key.ends_with("units")) key.pop_back();
    const bool all =
        io::is_one_of(key, {"unit", "lengthunit", "linearunit", "einheit", "coordinatesin",
                            "dimensionsin", "alldimensionsin", "allvaluesin"});
    const bool plane = all || io::is_one_of(key, {"xyunit", "lateralunit"});
    if (!unit) continue;
    if ((plane || key == "xunit") && !heading.extent[0]) heading.millimetres[0] = unit;
    if ((plane || key == "yunit") && !heading.extent[1]) heading.millimetres[1] = unit;
    if (all || io::is_one_of(key, {"zunit", "valueunit", "heightunit"}))
      heading.millimetres[2] = unit;
  }
}

/// Whether a line has a name, and no number, over each column of numbers.
bool fits_columns(const std::vector<text::ColumnName>& names, const text::Table& table) {
  if (names.size() < table.width) return false;
  if (table.dialect.separator == ' ' && !table.open_ended && names.size() > table.width)
    return false;
  std::size_t blanks = 0;
  for (const std::size_t c : table.number_columns()) {
    if (text::read_cell(names[c].text, table.dialect).is_number()) return false;
    blanks += names[c].text.empty() && c > 0 ? 1 : 0;
  }
  return blanks + 1 < std::max<std::size_t>(table.number_columns().size(), 2);
}

/// The names in a line, lined up with the columns.
std::vector<text::ColumnName> names_over_columns(std::string_view line, const text::Table& table) {
  std::vector<text::ColumnName> names = text::column_names(line, table.dialect);
  // "# columns: x y z"
  if (names.size() == table.width + 1 && names[0].text.ends_with(':')) names.erase(names.begin());
  // R has no name over its row numbers, which it puts in quotes.
  if (names.size() + 1 == table.width && table.body.starts_with("\"1\"")) {
    names.insert(names.begin(), {.role = text::ColumnName::Role::extra});
  }
  return names;
}

bool is_unit_row(const std::vector<text::ColumnName>& names, const text::Table& table) {
  const auto units = std::ranges::count_if(
      names, [](const text::ColumnName& name) { return name.millimetres && name.bare.empty(); });
  return names.size() >= table.width && units >= (table.width == 1 ? 1 : 2);
}

/// Takes the nearest line that names coordinates; else the last line, if it can be names at all.
void read_names(const text::Table& table, Heading& heading) {
  constexpr std::size_t kReach = 6;
  std::vector<text::ColumnName> units;
  const std::size_t count = table.heading.size();
  for (std::size_t back = 1; back <= std::min(kReach, count); ++back) {
    const std::string_view line = table.heading[count - back];
    std::vector<text::ColumnName> names = names_over_columns(line, table);
    const bool last = back == (units.empty() ? 1U : 2U);
    if (text::names_coordinates(line, table.dialect)) {
      if (!fits_columns(names, table) && !(last && names.size() <= 3)) continue;
      heading.names = std::move(names);
      break;
    }
    if (units.empty() && is_unit_row(names, table)) {
      units = std::move(names);
    } else if (last && !text::comment_of(line) && fits_columns(names, table)) {
      heading.names = std::move(names);
    }
  }
  heading.names.resize(std::max(heading.names.size(), units.size()));
  for (std::size_t c = 0; c < units.size(); ++c) {
    if (units[c].millimetres) heading.names[c].millimetres = units[c].millimetres;
  }
}

void find_doubtful_line(const text::Table& table, Heading& heading) {
  std::vector<std::string_view> lines = table.heading;
  std::erase_if(lines, [&](std::string_view line) {
    return std::ranges::all_of(table.cells(line),
                               [](const text::Cell& c) { return c.text == "-"; });
  });
  if (lines.empty()) return;
  const std::vector<text::Cell> row = table.cells(lines.back());
  const auto numbers = static_cast<std::size_t>(std::ranges::count_if(row, &text::Cell::is_number));
  const bool wordless = std::ranges::none_of(
      row, [](const text::Cell& cell) { return cell.is_text() && !cell.resembles_number(); });
  const bool under_names =
      lines.size() > 1 && text::names_coordinates(lines[lines.size() - 2], table.dialect);
  const bool nearly_a_row = row.size() >= table.width && numbers + 1 >= table.width &&
                            (table.width > 2 || row[0].is_number() || under_names);
  if (numbers == 0 ? !(wordless && under_names)
                   : !(wordless || nearly_a_row || table.is_mistyped(row)))
    return;
  heading.doubtful = lines.back();
  heading.doubtful_among_rows = under_names || table.is_mistyped(row) ||
                                (lines.size() == 1 && (wordless || (nearly_a_row && numbers >= 3)));
}

}  // namespace

Heading read_heading(const text::Table& table) {
  Heading heading;
  read_settings(table, heading);
  read_names(table, heading);
  find_doubtful_line(table, heading);
  return heading;
}

}  // namespace splinecast::reading
