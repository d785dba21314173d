#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "io/limits.hpp"
#include "text/table.hpp"

namespace splinecast::text {
namespace {

using Row = std::vector<Cell>;

/// The whole of a short text; else lines from all over it, since a heading can be long.
std::vector<std::string_view> sample_lines(const Source& source) {
  constexpr std::size_t kBudget = 1 << 14, kPlaces = 128, kFewest = 8;
  const std::string_view text = source.text;
  std::vector<std::string_view> lines;
  std::size_t bytes = 0;
  const auto take = [&](std::string_view& rest) {
    const std::string_view line = io::take_line(rest);
    if (line.size() > io::kMaxLine) {
      source.fail(line, fmt::format("is longer than the limit of {} MiB", io::kMaxLine >> 20));
    }
    bytes += line.size();
    if (!line.empty()) lines.push_back(line);
  };
  std::string_view rest = text;
  if (text.size() <= kBudget) {
    while (!rest.empty()) take(rest);
    return lines;
  }
  take(rest);
  // Steps of the golden ratio cover the text evenly, however soon the budget ends.
  for (std::size_t k = 1; k <= kPlaces && (bytes < 4 * kBudget || k <= kFewest); ++k) {
    rest = text.substr(text.size() / 1024 * (k * 633 % 1024));
    io::take_line(rest);
    while (!rest.empty() && io::is_line_end(rest[0])) rest.remove_prefix(1);
    take(rest);
  }
  const auto start = [](std::string_view line) { return line.data(); };
  std::ranges::sort(lines, {}, start);
  const auto same = [](std::string_view a, std::string_view b) { return a.data() == b.data(); };
  lines.erase(std::unique(lines.begin(), lines.end(), same), lines.end());
  return lines;
}

bool holds_value(const Cell& cell) { return cell.is_number() || cell.type == Cell::Type::missing; }

/// The number of cells up to the last value.
std::size_t extent_of(const Row& row) {
  return static_cast<std::size_t>(row.rend() - std::find_if(row.rbegin(), row.rend(), holds_value));
}

/// The lines of the commonest length under one dialect, and how much of them it can read.
struct Trial {
  Dialect dialect{};
  std::vector<Row> rows{};
  double score = 0;
  std::size_t bytes = 0;
};

Trial try_dialect(const std::vector<std::string_view>& lines, const Dialect& dialect) {
  std::map<std::size_t, Trial> by_length;
  std::vector<std::size_t> order;
  Row row;
  for (const std::string_view line : lines) {
    split_line(line, dialect, row);
    const auto values = static_cast<double>(std::ranges::count_if(row, holds_value));
    const auto texts = static_cast<double>(std::ranges::count_if(row, &Cell::is_text));
    const bool spaced = dialect.separator == ' ';
    if (values < 2 && !(values == 1 && texts == 0 && (spaced || row.size() > 1))) continue;
    const std::size_t length = spaced ? extent_of(row) : row.size();
    if (!by_length.contains(length)) order.push_back(length);
    Trial& trial = by_length[length];
    trial.dialect = dialect;
    // A lone number is more often a count than a row.
    trial.score += values / (values + texts) * (row.size() == 1 ? 0.75 : 1);
    trial.bytes += line.size() + 1;
    trial.rows.push_back(row);
  }
  Trial best;
  for (const std::size_t length : order) {
    if (by_length[length].score > best.score) best = std::move(by_length[length]);
  }
  return best;
}

/// Whether a number shows that the mark which is not decimal groups thousands, as "1,234.5" does.
bool shows_grouping(const std::vector<Row>& rows, const Dialect& dialect) {
  const char other_mark = dialect.decimal == '.' ? ',' : '.';
  return std::ranges::any_of(rows, [&](const Row& row) {
    return std::ranges::any_of(row, [&](const Cell& cell) {
      return cell.is_number() && cell.text.find(other_mark) != std::string_view::npos;
    });
  });
}

Trial best_dialect(const std::vector<std::string_view>& lines, bool brackets) {
  const auto occurs = [&](char c) {
    return std::ranges::any_of(
        lines, [c](std::string_view line) { return line.find(c) != std::string_view::npos; });
  };
  Trial best;
  for (const char decimal : {'.', ','}) {
    if (decimal == ',' && !occurs(',')) continue;
    for (const char separator : {'\t', ';', ',', '|', ' '}) {
      if ((separator != ' ' && !occurs(separator)) || (separator == decimal && !occurs('"')))
        continue;
      Trial trial = try_dialect(lines, {separator, decimal, false, brackets});
      if (shows_grouping(trial.rows, trial.dialect)) {
        trial = try_dialect(lines, {separator, decimal, true, brackets});
      }
      if (trial.score > best.score) best = std::move(trial);
    }
  }
  return best;
}

/// Brackets are signs if no number has another. Whole numbers in them all down the first or the
/// last column name the rows.
bool shows_bracketed_negatives(const std::vector<Row>& rows) {
  bool bracketed = false;
  for (const Row& row : rows) {
    for (const Cell& cell : row) {
      if (cell.value < 0 && !cell.is_bracketed()) return false;
      bracketed = bracketed || (cell.is_number() && cell.is_bracketed());
    }
  }
  const auto names_rows = [&](bool first) {
    return std::ranges::all_of(rows, [&](const Row& row) {
      const Cell& cell = first ? row.front() : row.back();
      return cell.is_bracketed() && cell.text.find_first_of(".,") == std::string_view::npos;
    });
  };
  return bracketed && !names_rows(true) && !names_rows(false);
}

Trial best_dialect(const std::vector<std::string_view>& lines) {
  if (std::ranges::any_of(lines, [](std::string_view line) { return io::contains(line, "("); })) {
    Trial trial = best_dialect(lines, true);
    if (shows_bracketed_negatives(trial.rows)) return trial;
  }
  return best_dialect(lines, false);
}

void type_columns(Table& table) {
  const bool spaced = table.dialect.separator == ' ';
  const std::size_t count = spaced ? extent_of(table.sample[0]) : table.sample[0].size();
  for (std::size_t c = 0; c < count; ++c) {
    std::size_t values = 0, texts = 0;
    for (const Row& row : table.sample) {
      values += holds_value(row[c]) ? 1 : 0;
      texts += row[c].is_text() ? 1 : 0;
    }
    const bool numbers = values > 0 && values >= texts;
    table.columns.push_back(numbers ? Cell::Type::number
                                    : (texts > 0 ? Cell::Type::text : Cell::Type::empty));
    if (numbers) table.width = c + 1;
  }
  const auto longer =
      std::ranges::count_if(table.sample, [&](const Row& row) { return row.size() > count; });
  table.open_ended = longer > 1;
}

/// Looks further than the sample if that holds only whole numbers, and notes a doubt.
void confirm_decimal(Table& table, std::string_view text) {
  Dialect& dialect = table.dialect;
  Dialect thousands = dialect;
  thousands.decimal = '.';
  thousands.grouped = true;
  bool seen = false, certain = false;
  for (const Row& row : table.sample) {
    for (const Cell& cell : row) {
      if (!cell.is_number() || cell.text.find(dialect.decimal) == std::string_view::npos) continue;
      seen = true;
      certain = certain || dialect.decimal == '.' || dialect.grouped ||
                !read_cell(cell.text, thousands).is_number();
    }
  }
  table.doubtful_decimal = seen && !certain;
  if (seen || dialect.separator == ',' || dialect.grouped) return;
  text.remove_prefix(static_cast<std::size_t>(table.sample[0][0].text.data() - text.data()));
  if (decimal_mark_of(text) == ',') dialect.decimal = ',';
}

}  // namespace

Table sniff_table(const Source& source) {
  Trial best = best_dialect(sample_lines(source));
  Table table{.dialect = best.dialect, .sample = std::move(best.rows)};
  if (table.sample.empty()) return table;
  table.estimated_rows = static_cast<double>(source.text.size() * table.sample.size()) /
                         static_cast<double>(best.bytes);
  type_columns(table);
  confirm_decimal(table, source.text);
  return table;
}

}  // namespace splinecast::text
