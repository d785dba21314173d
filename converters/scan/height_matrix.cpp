#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "scan/layout.hpp"

namespace splinecast::reading {
namespace {

/// Drops the first `rows` rows, and keeps the columns from `first` up to `last`.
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

std::vector<double> matrix_column(const Array& matrix, std::size_t column, std::size_t from_row) {
  std::vector<double> values;
  for (std::size_t i = from_row; i < matrix.shape[0]; ++i) {
    values.push_back(matrix.values[i * matrix.shape[1] + column]);
  }
  return values;
}

std::vector<double> matrix_row(const Array& matrix, std::size_t row, std::size_t from_column) {
  return {matrix.cell(row * matrix.shape[1] + from_column),
          matrix.cell((row + 1) * matrix.shape[1])};
}

bool can_be_positions(const std::vector<double>& labels) {
  const auto always = [&](auto in_order) {
    return std::ranges::adjacent_find(labels, std::not_fn(in_order)) == labels.end();
  };
  return labels.size() >= 2 && (always(std::less()) || always(std::greater()));
}

/// Whether the first of three neighbouring lines is much further from the second than the third is.
bool stands_apart(const std::vector<double>& edge, const std::vector<double>& next,
                  const std::vector<double>& third) {
  double outer = 0, inner = 0;
  for (std::size_t i = 0; i < edge.size(); ++i) {
    if (std::isnan(next[i] + third[i])) continue;
    outer += std::abs(edge[i] - next[i]);
    inner += std::abs(next[i] - third[i]);
  }
  return outer > 5 * inner;
}

/// Spreadsheets label a matrix with x along its top and y down its side. The top line is in the
/// heading if its corner is a word or absent, and is the first row otherwise.
std::optional<Lattice> take_labels(Array& matrix, const text::Table& table,
                                   const Heading& heading) {
  const std::size_t top = heading.doubtful ? 0 : 1;
  if (matrix.shape[0] < top + 2 || matrix.shape[1] < 3) return std::nullopt;
  std::vector<double> x;
  const std::vector<text::Cell> line =
      heading.doubtful ? table.cells(*heading.doubtful) : std::vector<text::Cell>();
  for (const text::Cell& cell : line) {
    if (cell.is_number()) x.push_back(cell.value);
  }
  if (top == 1) x = matrix_row(matrix, 0, 1);
  const std::vector<double> y = matrix_column(matrix, 0, top);
  if (x.size() + 1 != matrix.shape[1] || !can_be_positions(x) || !can_be_positions(y))
    return std::nullopt;
  const bool x_apart = stands_apart(x, matrix_row(matrix, top, 1), matrix_row(matrix, top + 1, 1));
  const bool y_apart =
      stands_apart(y, matrix_column(matrix, 1, top), matrix_column(matrix, 2, top));
  const bool worded = !line.empty() && line[0].is_text() && !line[0].resembles_number();
  const bool cornerless = top == 0 || std::isnan(matrix.values[0]);
  if (!worded && !(cornerless ? x_apart || y_apart : x_apart && y_apart)) return std::nullopt;
  crop_matrix(matrix, top, 1, matrix.shape[1]);
  return Lattice{{y, x}};
}

/// pandas numbers the columns from 0 unless it is told not to.
bool take_column_numbers(Array& matrix, const text::Table& table) {
  if (matrix.shape[0] < 3) return false;
  const std::vector<double> first = matrix_row(matrix, 0, 0);
  for (std::size_t j = 0; j < first.size(); ++j) {
    if (first[j] != static_cast<double>(j)) return false;
  }
  if (!table.heading.empty() || table.dialect.separator != ',' ||
      !stands_apart(first, matrix_row(matrix, 1, 0), matrix_row(matrix, 2, 0))) {
    return false;
  }
  crop_matrix(matrix, 1, 0, matrix.shape[1]);
  return true;
}

Array read_matrix_cells(Job& job, const text::Table& table) {
  using Type = text::Cell::Type;
  text::RowOptions options;
  for (std::size_t c = 0; c < table.columns.size(); ++c) {
    if (table.columns[c] != Type::text || (c > 0 && c < table.width)) options.columns.push_back(c);
  }
  // Where holes are written as nothing, so is a whole row of them.
  for (std::size_t i = 1; i < table.sample.size(); ++i) {
    for (const std::size_t c : table.number_columns()) {
      if (table.sample[i][c].type == Type::empty) options.keep_empty_rows = true;
    }
  }
  Array matrix = text::read_rows(job.source(), table, options, job.progress).values;
  matrix.shape.push_back(matrix.channels);
  matrix.channels = 1;
  const auto is_margin = [&](std::size_t j) {
    return table.columns[options.columns[j]] == Type::empty &&
           std::ranges::all_of(matrix_column(matrix, j, 0), [](double z) { return std::isnan(z); });
  };
  std::size_t first = 0, last = matrix.shape[1];
  while (is_margin(first)) ++first;
  while (is_margin(last - 1)) --last;
  crop_matrix(matrix, 0, first, last);
  return matrix;
}

bool states_shape(const text::Table& table, const Heading& heading, const Array& matrix) {
  if (!heading.doubtful) return false;
  const std::vector<text::Cell> line = table.cells(*heading.doubtful);
  return line.size() == 2 && line[0].value * line[1].value == static_cast<double>(matrix.cells());
}

/// One column is a profile, or with --grid the cells of a height field in order.
void add_single_column(Job& job, Array heights) {
  const std::vector<std::size_t>& shape = job.options.structure.shape;
  if (shape.size() == 2) {
    if (job.promised(shape) != heights.cells()) {
      job.fail(fmt::format("has {} heights, but --grid asks for {} x {}", heights.cells(), shape[0],
                           shape[1]));
    }
    heights.shape = shape;
    job.add_heights(std::move(heights), 0, 1, 0, 1);
    return;
  }
  if (job.options.spacing.empty()) {
    job.source().fail(
        job.source().text,
        "the rows have one number each; give --spacing for a profile, or --grid for a height map");
  }
  Array points({heights.cells()}, 3);
  for (std::size_t i = 0; i < heights.cells(); ++i) {
    points.cell(i)[0] = static_cast<double>(i) * job.options.spacing[0];
    points.cell(i)[1] = heights.values[i];
  }
  job.frame.height = 1;
  job.frame.millimetres = {std::nullopt, job.frame.millimetres[2], std::nullopt};
  job.add_points(std::move(points)).kind = Kind::curve;
}

}  // namespace

void read_height_matrix(Job& job, const text::Table& table, const Heading& heading) {
  job.scan.format = "height matrix";
  job.frame.millimetres = heading.millimetres;
  Array matrix = read_matrix_cells(job, table);
  if (std::optional<Lattice> labels = take_labels(matrix, table, heading)) {
    job.note("The first row was read as x, and the first column as y.");
    job.add_heights(std::move(matrix), 0, 1, 0, 1).lattice = std::move(labels);
    return;
  }
  if (!states_shape(table, heading, matrix)) report_doubtful_line(job, table, heading);
  if (take_column_numbers(matrix, table))
    job.note("The first row was skipped: it numbers the columns.");
  if (heading.extent[0] && heading.extent[1]) {
    const double dx = *heading.extent[0] / static_cast<double>(matrix.shape[1]);
    const double dy = *heading.extent[1] / static_cast<double>(matrix.shape[0]);
    job.add_heights(std::move(matrix), 0, dx, 0, dy);
    return;
  }
  job.frame.unspaced = true;
  if (matrix.shape[1] == 1) {
    if (!heading.names.empty() && heading.names[0].millimetres)
      job.frame.millimetres[2] = heading.names[0].millimetres;
    return add_single_column(job, std::move(matrix));
  }
  job.add_heights(std::move(matrix), 0, 1, 0, 1);
}

}  // namespace splinecast::reading
