#include "text/table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "text/names.hpp"

namespace splinecast::text {
namespace {

/// Moves the lines before the next row from the body to the heading.
void take_heading(Table& table) {
  const std::vector<std::size_t> used = table.number_columns();
  std::vector<Cell> row;
  for (std::string_view rest = table.body; !rest.empty(); table.body = rest) {
    const std::string_view line = io::take_line(rest);
    split_line(line, table.dialect, row);
    // Dashes under the names stand for "no unit".
    const bool no_units = !table.heading.empty() &&
                          std::ranges::all_of(row, [](const Cell& c) { return c.text == "-"; }) &&
                          names_coordinates(table.heading.back(), table.dialect);
    if (!is_blank(row) && !no_units && table.fault(row, used).empty()) return;
    if (!is_blank(row) || comment_of(line)) table.heading.push_back(line);
  }
}

/// An instrument's heading may hold a few lines that pass for rows. The table proper then starts
/// under the names of the coordinates, or under a line that announces the data.
void skip_numbers_in_heading(const Source& source, Table& table,
                             std::vector<std::string>& warnings) {
  constexpr int kMostRows = 32, kMostLines = 1000;
  if (table.heading.empty() || names_coordinates(table.heading.back(), table.dialect)) return;
  const std::vector<std::size_t> used = table.number_columns();
  std::string_view rest = table.body;
  for (int lines = 0, rows = 0; lines < kMostLines && rows <= kMostRows && !rest.empty(); ++lines) {
    const std::string_view from_here = rest;
    const std::string_view line = io::take_line(rest);
    const std::vector<Cell> row = table.cells(line);
    if (is_blank(row)) continue;
    if (table.fault(row, used).empty()) {
      ++rows;
    } else if (rest.size() > table.body.size() - from_here.size() &&
               std::ranges::none_of(row, &Cell::is_number) &&
               (names_coordinates(line, table.dialect) || announces_data(line))) {
      warnings.push_back(
          fmt::format("the numbers from {} up to {} were taken as part of the heading",
                      source.line_of(table.body), source.line_of(line)));
      table.body = from_here;
      take_heading(table);
      return;
    }
  }
}

/// "Mean" or "Total" in a column of labels heads a spreadsheet's sums.
bool is_summary(const std::vector<Cell>& row) {
  const auto label = std::ranges::find_if(row, [](const Cell& cell) { return !cell.text.empty(); });
  const std::vector<std::string_view> words = io::words_of(label->text, ":.");
  return !words.empty() &&
         io::is_one_of(lower_case(words[0]),
                       {"total", "totals", "sum", "summe", "mean", "average", "avg", "mittelwert",
                        "median", "min", "minimum", "max", "maximum", "std", "stdev", "count"});
}

/// Takes notes off the body's end. Whatever may be a damaged row stays, to be reported.
void take_footer(const Source& source, Table& table, std::vector<std::string>& warnings) {
  const std::vector<std::size_t> used = table.number_columns();
  std::string_view first_skipped, body = table.body;
  // Lines without words are notes only below words, and only if they are too few for a table.
  constexpr int kMostLinesOfNumbers = 2;
  int lines_of_numbers = 0;
  bool unexplained = false;
  for (std::string_view rest = body; !rest.empty(); body = unexplained ? body : rest) {
    const std::string_view line = rest.substr(rest.find_last_of("\r\n") + 1);
    rest.remove_suffix(std::min(line.size() + 1, rest.size()));
    const std::vector<Cell> row = table.cells(line);
    if (row.empty() && comment_of(line)) table.remarks_below.push_back(line);
    if (is_blank(row)) continue;
    const bool has_words = std::ranges::any_of(row, [](const Cell& cell) {
      return cell.is_text() && (!cell.resembles_number() || cell.is_date());
    });
    const bool is_row = table.fault(row, used).empty();
    unexplained =
        !has_words && !is_row && (row.size() == 1 || ++lines_of_numbers <= kMostLinesOfNumbers);
    if (unexplained) continue;
    if (!is_summary(row) && (!has_words || is_row || table.is_mistyped(row))) break;
    if (io::is_one_of(lower_case(row[0].text), {"end", "eof"})) {
      table.remarks_below.push_back(line);
    } else {
      first_skipped = line;
    }
  }
  table.body = body;
  if (first_skipped.empty()) return;
  warnings.push_back(fmt::format("the text from {} on was skipped: {}",
                                 source.line_of(first_skipped), io::quote(first_skipped)));
}

/// A text that stops inside its last number still parses. It shows where the other rows have a
/// fixed number of decimals.
void refuse_cut_number(const Source& source, const Table& table) {
  constexpr std::size_t kFewestRows = 8, kFewestDecimals = 2;
  const std::string_view line = source.text.substr(source.text.find_last_of("\r\n") + 1);
  const std::vector<Cell> row = table.cells(line);
  if (row.size() != table.width || !row.back().is_number() || !line.ends_with(row.back().text))
    return;
  const auto decimals = [&](const Cell& cell) {
    const std::size_t mark = cell.text.find(table.dialect.decimal);
    return mark == std::string_view::npos ? 0 : cell.text.size() - mark - 1;
  };
  std::vector<std::size_t> usual;
  for (const std::vector<Cell>& other : table.sample) {
    const Cell& cell = other[row.size() - 1];
    if (cell.is_number() && cell.text.data() != row.back().text.data())
      usual.push_back(decimals(cell));
  }
  if (usual.size() < kFewestRows) return;
  const auto [fewest, most] = std::ranges::minmax(usual);
  if (fewest < kFewestDecimals || fewest < most || decimals(row.back()) >= fewest) return;
  source.fail(line, fmt::format("the file stops at {}, which has fewer decimals than the rows "
                                "above; it may be cut short (if it is whole, end this line)",
                                io::quote(row.back().text)));
}

}  // namespace

std::vector<Cell> Table::cells(std::string_view line) const {
  std::vector<Cell> row;
  split_line(line, dialect, row);
  return row;
}

std::vector<std::size_t> Table::number_columns() const {
  std::vector<std::size_t> result;
  for (std::size_t c = 0; c < columns.size(); ++c) {
    if (columns[c] == Cell::Type::number) result.push_back(c);
  }
  return result;
}

std::size_t Table::cell_count() const {
  std::size_t count = 0;
  for (const std::vector<Cell>& row : sample) count = std::max(count, row.size());
  return count;
}

std::string Table::fault(const std::vector<Cell>& row, const std::vector<std::size_t>& used) const {
  for (const std::size_t c : used) {
    if (c >= row.size() || !row[c].is_text()) continue;
    if (row[c].is_bracketed() && row[c].is_garbled_number()) {
      return fmt::format("{} in column {} is in brackets, which may or may not be a minus sign",
                         io::quote(row[c].text), c + 1);
    }
    const bool other_mark =
        read_cell(row[c].text, {';', dialect.decimal == '.' ? ',' : '.'}).is_number();
    return fmt::format(
        "{} in column {} is not a number{}", io::quote(row[c].text), c + 1,
        other_mark ? fmt::format(" (the other rows' decimal mark is \"{}\")", dialect.decimal)
                   : "");
  }
  bool ragged = row.size() < width;
  if (row.size() > columns.size()) {
    const auto extra = row.begin() + static_cast<std::ptrdiff_t>(width);
    ragged = dialect.separator == ' '
                 ? !open_ended || extra->is_number()
                 : std::any_of(extra, row.end(), std::mem_fn(&Cell::is_number));
  }
  if (!ragged) return {};
  return fmt::format("has {} value{}, but the other rows have {}", row.size(),
                     row.size() == 1 ? "" : "s", row.size() < width ? width : columns.size());
}

bool Table::is_mistyped(const std::vector<Cell>& row) const {
  std::size_t numbers = 0, slips = 0, words = 0;
  for (const std::size_t c : number_columns()) {
    if (c >= row.size() || row[c].type == Cell::Type::empty) continue;
    ++(!row[c].is_text() ? numbers : (row[c].resembles_number() ? slips : words));
  }
  if (numbers == 0 || slips + words == 0) return false;
  return words == 0 || (row[0].is_number() && row.size() >= width && numbers > slips + words);
}

std::optional<std::string> with_quoted_lines_joined(std::string_view text) {
  constexpr std::size_t kLongestCell = 4096, kNone = std::string_view::npos;
  const auto at_border = [&](std::size_t i) {
    return i >= text.size() || io::contains(",;\t\r\n", text.substr(i, 1));
  };
  std::optional<std::string> joined;
  std::size_t row_start = 0, previous_row_end = 0;
  for (std::size_t open = text.find('"'); open != kNone; open = text.find('"', open + 1)) {
    if (!at_border(open - 1)) continue;
    std::size_t close = text.find('"', open + 1);
    while (close != kNone && text.substr(close).starts_with("\"\""))
      close = text.find('"', close + 2);
    if (close == kNone) break;
    if (close - open > kLongestCell || !at_border(close + 1)) continue;
    if (std::ranges::any_of(text.substr(open, close - open), io::is_line_end)) {
      if (!joined) joined = text;
      const std::size_t row_end = std::min(text.find_first_of("\r\n", close), text.size());
      // The line ends of an earlier cell of this row now stand just before this cell's first.
      if (open >= previous_row_end) row_start = open;
      std::stable_partition(joined->data() + row_start, joined->data() + row_end,
                            std::not_fn(io::is_line_end));
      previous_row_end = row_end;
    }
    open = close;
  }
  return joined;
}

Table find_table(const Source& source, std::vector<std::string>& warnings) {
  Table table = sniff_table(source);
  table.body = source.text;
  if (table.width > 0) {
    take_heading(table);
    skip_numbers_in_heading(source, table, warnings);
    take_footer(source, table, warnings);
  }
  if (table.width == 0 || table.body.empty()) {
    std::string_view rest = io::trim(source.text);
    const std::string_view first = io::take_line(rest);
    source.fail(first, "no rows of numbers here or below: " + io::quote(first));
  }
  refuse_cut_number(source, table);
  if (table.doubtful_decimal) {
    warnings.emplace_back("commas were read as decimal marks, but could also mark thousands");
  }
  return table;
}

}  // namespace splinecast::text
