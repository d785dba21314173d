// The labels that spreadsheets and data frames put along a matrix's top and down its side.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include <splinecast/option_name.hpp>

#include "scan/layout.hpp"

namespace splinecast::reading {
namespace {

using Line = std::vector<double>;

constexpr const char* kSideSkipped = "The first column was skipped: it labels the rows.";

Line matrix_row(const Array& matrix, std::size_t row, std::size_t from_column) {
  return {matrix.cell(row * matrix.shape[1] + from_column),
          matrix.cell((row + 1) * matrix.shape[1])};
}

bool is_evenly_stepped(const Line& line) {
  // Three values are in step by chance too often. Labels are rounded, as 0.33 and 0.67 are.
  constexpr std::size_t kFewest = 4;
  constexpr double kRounding = 0.04;
  if (line.size() < kFewest || !can_be_positions(line)) return false;
  const double step = (line.back() - line[0]) / static_cast<double>(line.size() - 1);
  return std::ranges::adjacent_find(line, [&](double a, double b) {
           return std::abs((b - a) / step - 1) > kRounding;
         }) == line.end();
}

/// 0, 1, 2 or 1, 2, 3: such labels tell nothing of the spacing.
bool only_counts(const Line& labels) {
  for (std::size_t i = 0; i < labels.size(); ++i) {
    if (labels[i] != static_cast<double>(i) + (labels[0] == 1 ? 1 : 0)) return false;
  }
  return true;
}

/// Whether the first of three neighbouring lines is much further from the second than the third is.
bool stands_apart(const Line& edge, const Line& next, const Line& third) {
  double outer = 0, inner = 0;
  for (std::size_t i = 0; i < edge.size(); ++i) {
    if (std::isnan(next[i] + third[i])) continue;
    outer += std::abs(edge[i] - next[i]);
    inner += std::abs(next[i] - third[i]);
  }
  return outer > 5 * inner;
}

bool first_column_stands_apart(const Array& matrix, std::size_t top) {
  return matrix.shape[1] >= 3 &&
         stands_apart(matrix_column(matrix, 0, top), matrix_column(matrix, 1, top),
                      matrix_column(matrix, 2, top));
}

bool stands_over(const Line& labels, const Array& matrix, std::size_t top, std::size_t left) {
  return matrix.shape[0] >= top + 2 &&
         stands_apart(labels, matrix_row(matrix, top, left), matrix_row(matrix, top + 1, left));
}

Line numbers_of(const text::Table& table, const std::optional<std::string_view>& line) {
  Line numbers;
  for (const text::Cell& cell : table.cells(line.value_or(""))) {
    if (cell.is_number()) numbers.push_back(cell.value);
  }
  return numbers;
}

/// Numbers on both edges. The top line is in the heading if its corner is a word or absent, and is
/// the first row otherwise.
bool take_both_edges(Job& job, Array& matrix, const text::Table& table, Heading& heading,
                     MatrixLabels& labels) {
  const std::size_t top = heading.doubtful ? 0 : 1;
  if (matrix.shape[0] < top + 2 || matrix.shape[1] < 3) return false;
  const Line x = top == 1 ? matrix_row(matrix, 0, 1) : numbers_of(table, heading.doubtful);
  const Line y = matrix_column(matrix, 0, top);
  if (x.size() + 1 != matrix.shape[1] || !can_be_positions(x) || !can_be_positions(y)) return false;
  const bool x_apart = stands_over(x, matrix, top, 1);
  const bool y_apart = first_column_stands_apart(matrix, top);
  const std::vector<text::Cell> line = table.cells(heading.doubtful.value_or(""));
  const bool worded = !line.empty() && line[0].is_text() && !line[0].resembles_number();
  const bool cornerless = top == 0 || std::isnan(matrix.values[0]);
  const bool even = is_evenly_stepped(x) && is_evenly_stepped(y);
  if (!worded && !(cornerless ? x_apart || y_apart || even : x_apart && y_apart)) return false;
  crop_matrix(matrix, top, 1, matrix.shape[1]);
  job.note("The first row was read as x, and the first column as y.");
  heading.doubtful.reset();
  labels = {x, y};
  return true;
}

/// The places in labels such as "WL 0.5", unless they only count.
Line places_in(Job& job, const std::vector<std::string>& labels, const text::Dialect& dialect,
               std::size_t axis) {
  const std::optional<text::Series> series = text::series_of(labels, dialect);
  if (!series || !can_be_positions(series->numbers)) return {};
  if (series->millimetres) job.frame.millimetres[axis] = series->millimetres;
  return series->millimetres || !only_counts(series->numbers) ? series->numbers : Line();
}

std::vector<std::string> names_from(const Heading& heading, std::size_t first, std::size_t count) {
  std::vector<std::string> names;
  for (std::size_t c = first; c < std::min(first + count, heading.names.size()); ++c)
    names.push_back(heading.names[c].text);
  return names;
}

/// The words in the first column. A first row without one is the top line, and is left out.
std::vector<std::string> row_labels(const text::Table& table) {
  std::vector<std::string> labels;
  for (std::string_view rest = table.body; !rest.empty();) {
    const std::vector<text::Cell> row = table.cells(io::take_line(rest));
    if (!row.empty() && !row[0].text.empty()) labels.emplace_back(row[0].text);
  }
  return labels;
}

void take_worded_side(Job& job, Array& matrix, const text::Table& table, const Heading& heading,
                      MatrixLabels& labels) {
  std::vector<std::string> words = row_labels(table);
  const Line top = matrix_row(matrix, 0, 0);
  const bool corner = words.size() + 1 == matrix.shape[0] && table.sample[0][0].text.empty();
  const bool odd_first = words.size() == matrix.shape[0] &&
                         !text::series_of(words, table.dialect) &&
                         text::series_of({words.begin() + 1, words.end()}, table.dialect);
  if (!heading.doubtful && can_be_positions(top) &&
      (corner || odd_first || stands_over(top, matrix, 1, 0))) {
    job.note("The first row was read as x.");
    labels.x = top;
    crop_matrix(matrix, 1, 0, matrix.shape[1]);
    if (!corner) words.erase(words.begin());
  }
  const auto names = [&](std::size_t k) {
    return text::column_names(words[k], table.dialect).at(0).role ==
           static_cast<text::ColumnName::Role>(k);
  };
  const std::size_t rows = matrix.shape[0];
  if (words.size() == rows && (rows == 2 || rows == 3) &&
      text::names_coordinates(words[0] + "\t" + words[1], {'\t'}) && names(0) && names(1) &&
      (rows == 2 || names(2))) {
    for (std::size_t k = 0; k < rows; ++k)
      job.frame.millimetres[k] = text::column_names(words[k], table.dialect)[0].millimetres;
    labels.point_columns = true;
    return;
  }
  if (words.size() == rows) labels.y = places_in(job, words, table.dialect, 1);
  job.note(labels.y.empty() ? kSideSkipped : "The numbers in the rows' labels were read as y.");
}

/// Whether the name over the first column sets it apart from the others.
bool names_side(const Heading& heading, std::size_t first, std::size_t count,
                const text::Dialect& dialect) {
  if (first >= heading.names.size()) return false;
  const text::ColumnName& name = heading.names[first];
  return name.text.empty() || name.letter ||
         io::is_one_of(name.bare, {"station", "stations", "sta", "stn", "section", "frame", "row",
                                   "index", "id", "no", "nr", "line", "profile", "unnamed0"}) ||
         (!text::series_of(names_from(heading, first, count), dialect) &&
          text::series_of(names_from(heading, first + 1, count - 1), dialect));
}

/// Returns whether the first column was labels.
bool take_numbered_side(Job& job, Array& matrix, const text::Table& table, const Heading& heading,
                        std::size_t first, MatrixLabels& labels) {
  const Line y = matrix_column(matrix, 0, 0);
  const bool named = names_side(heading, first, matrix.shape[1], table.dialect);
  // Whole numbers beside decimals were written by another hand.
  const auto is_whole = [&](std::size_t c) {
    return std::ranges::all_of(table.sample, [&](const std::vector<text::Cell>& row) {
      return !io::contains(row[c].text, {&table.dialect.decimal, 1});
    });
  };
  const bool apart = first_column_stands_apart(matrix, 0);
  const bool evident = heading.names.empty() ? is_evenly_stepped(y) : can_be_positions(y);
  if (!named && !(evident && apart)) {
    if (is_evenly_stepped(y) && is_whole(first) && !is_whole(first + 1))
      job.warn("the first column was read as heights, though it may label the rows");
    return false;
  }
  crop_matrix(matrix, 0, 1, matrix.shape[1]);
  const bool index = only_counts(y) && (!named || heading.names[first].bare.empty());
  if (can_be_positions(y) && !index) labels.y = y;
  if (named && heading.names[first].millimetres)
    job.frame.millimetres[1] = heading.names[first].millimetres;
  if (named) {
    job.note(labels.y.empty() ? kSideSkipped : "The first column was read as y.");
  } else {
    job.warn(labels.y.empty() ? "the first column was skipped, as it seems to label the rows"
                              : "the first column was read as y, as it seems to label the rows");
  }
  return true;
}

void take_numbered_top(Job& job, Array& matrix, const text::Table& table, MatrixLabels& labels) {
  const Line x = matrix_row(matrix, 0, 0);
  if (!is_evenly_stepped(x) || !stands_over(x, matrix, 1, 0)) return;
  crop_matrix(matrix, 1, 0, matrix.shape[1]);
  if (!only_counts(x)) {
    labels.x = x;
    job.warn("the first row was read as x, as it seems to label the columns");
  } else if (table.dialect.separator == ',' && x[0] == 0) {
    // As pandas writes them.
    job.note("The first row was skipped: it numbers the columns.");
  } else {
    job.warn("the first row was skipped, as it seems to number the columns");
  }
}

}  // namespace

bool can_be_positions(const Line& labels) {
  const auto always = [&](auto in_order) {
    return std::ranges::adjacent_find(labels, std::not_fn(in_order)) == labels.end();
  };
  return labels.size() >= 2 && (always(std::less()) || always(std::greater()));
}

void crop_matrix(Array& matrix, std::size_t rows, std::size_t first, std::size_t last) {
  const std::size_t height = matrix.shape[0], width = matrix.shape[1];
  if (rows == 0 && last - first == width) return;
  std::size_t next = 0;
  for (std::size_t i = rows; i < height; ++i) {
    for (std::size_t j = first; j < last; ++j) matrix.values[next++] = matrix.values[i * width + j];
  }
  matrix.values.resize(next);
  matrix.shape = {height - rows, last - first};
}

Line matrix_column(const Array& matrix, std::size_t column, std::size_t from_row) {
  Line values;
  for (std::size_t i = from_row; i < matrix.shape[0]; ++i) {
    values.push_back(matrix.values[i * matrix.shape[1] + column]);
  }
  return values;
}

MatrixLabels take_labels(Job& job, Array& matrix, std::size_t first, const text::Table& table,
                         Heading& heading) {
  MatrixLabels labels;
  if (matrix.shape[0] < 2 || matrix.shape[1] < 2 || heading.extent[0]) return labels;
  if (table.columns[0] == text::Cell::Type::text) {
    take_worded_side(job, matrix, table, heading, labels);
    if (const Line x = numbers_of(table, heading.doubtful);
        x.size() == matrix.shape[1] && can_be_positions(x)) {
      job.note("The first row was read as x.");
      heading.doubtful.reset();
      labels.x = x;
    }
  } else if (take_both_edges(job, matrix, table, heading, labels)) {
    return labels;
  } else {
    if (take_numbered_side(job, matrix, table, heading, first, labels)) ++first;
    if (heading.names.empty() && !heading.doubtful) take_numbered_top(job, matrix, table, labels);
  }
  const std::vector<std::string> names = names_from(heading, first, matrix.shape[1]);
  if (names.size() < matrix.shape[1] || !labels.x.empty() || labels.point_columns) return labels;
  labels.x = places_in(job, names, table.dialect, 0);
  if (!labels.x.empty()) {
    job.note("The numbers in the columns' labels were read as x.");
  } else if (!text::series_of(names, table.dialect) && job.options.spacing.empty()) {
    job.warn(fmt::format("the columns {} to {} were all read as heights; for points, give {}",
                         io::quote(names.front()), io::quote(names.back()),
                         option_name("columns")));
  }
  return labels;
}

}  // namespace splinecast::reading
