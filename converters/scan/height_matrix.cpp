#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include <splinecast/option_name.hpp>

#include "scan/layout.hpp"

namespace splinecast::reading {
namespace {

/// `first` becomes the table's column that is the matrix's first.
Array read_matrix_cells(Job& job, const text::Table& table, std::size_t& first) {
  using Type = text::Cell::Type;
  text::RowOptions options;
  for (std::size_t c = 0; c < table.columns.size(); ++c) {
    if (table.columns[c] != Type::text || (c > 0 && c < table.width)) options.columns.push_back(c);
  }
  for (std::size_t c = table.width; c < table.cell_count(); ++c)
    refuse_garbled_column(job, table, c);
  if (table.cell_count() > table.width &&
      (table.open_ended ||
       std::count(table.columns.begin() + 1, table.columns.end(), Type::text) > 0)) {
    job.note("The words after each row's heights were skipped.");
  }
  // Where holes are written as nothing, so is a whole row of them.
  for (std::size_t i = 1; i < table.sample.size(); ++i) {
    for (const std::size_t c : table.number_columns()) {
      if (table.sample[i][c].type == Type::empty) options.keep_empty_rows = true;
    }
  }
  Array matrix = read_table_rows(job, table, options).values;
  matrix.shape.push_back(matrix.channels);
  matrix.channels = 1;
  const auto is_margin = [&](std::size_t j) {
    return table.columns[options.columns[j]] == Type::empty &&
           std::ranges::all_of(matrix_column(matrix, j, 0), [](double z) { return std::isnan(z); });
  };
  std::size_t left = 0, right = matrix.shape[1];
  while (is_margin(left)) ++left;
  while (is_margin(right - 1)) --right;
  crop_matrix(matrix, 0, left, right);
  first = options.columns[left];
  return matrix;
}

bool states_shape(const text::Table& table, const Heading& heading, const Array& matrix) {
  if (!heading.doubtful) return false;
  const std::vector<text::Cell> line = table.cells(*heading.doubtful);
  return line.size() == 2 && line[0].value * line[1].value == static_cast<double>(matrix.cells());
}

/// No two instruments spell their scales alike, so such a line is shown and not interpreted.
void warn_of_unread_scale(Job& job, const text::Table& table) {
  if (!job.options.spacing.empty()) return;
  for (const std::string_view line : table.heading) {
    const std::optional<text::Setting> setting = text::setting_of(line);
    if (!setting || std::ranges::none_of(line, io::is_digit)) continue;
    const std::string& key = setting->key;
    const auto has = [&](const char* word) { return io::contains(key, word); };
    if (io::is_one_of(key, {"dx", "dy", "north", "west", "xmin", "xmax"}) ||
        std::ranges::any_of(std::array{"spacing", "step", "pitch", "size", "scale", "resolution",
                                       "calibration", "length", "width", "range", "increment"},
                            has)) {
      job.warn(fmt::format("{} may give the cells' size, but was not applied: {}; give {}",
                           job.source().line_of(line), io::quote(line), option_name("spacing")));
      return;
    }
  }
}

/// One column is a profile, or with a shape in the options the cells of a height field in order.
void add_single_column(Job& job, Array heights, const Heading& heading) {
  Frame& frame = job.frame;
  frame.unspaced = true;
  if (!heading.names.empty() && heading.names[0].millimetres)
    frame.millimetres[2] = heading.names[0].millimetres;
  const std::vector<std::size_t>& shape = job.options.structure.shape;
  if (shape.size() == 2) {
    if (job.promised(shape) != heights.cells()) {
      job.fail(fmt::format("has {} heights, but {} asks for {} x {}", heights.cells(),
                           option_name("grid"), shape[0], shape[1]));
    }
    heights.shape = shape;
    job.add_heights(std::move(heights), 0, 1, 0, 1);
    return;
  }
  if (job.options.spacing.empty()) {
    job.source().fail(
        job.source().text,
        fmt::format("the rows have one number each; give {} for a profile, or {} for a height map",
                    option_name("spacing"), option_name("grid")));
  }
  frame.millimetres = {std::nullopt, frame.millimetres[2], std::nullopt};
  job.add_profile(heights, job.options.spacing[0]);
}

void add_labelled_matrix(Job& job, Array matrix, const MatrixLabels& labels) {
  Lattice& lattice = job.add_heights(std::move(matrix), 0, 1, 0, 1).lattice.value();
  if (!labels.y.empty()) lattice.positions[0] = labels.y;
  if (!labels.x.empty()) lattice.positions[1] = labels.x;
  if ((labels.x.empty() || labels.y.empty()) && job.options.spacing.empty()) {
    job.warn(fmt::format("the file gives no {}, so its {} are 1 apart (see {})",
                         labels.x.empty() ? "x" : "y", labels.x.empty() ? "columns" : "rows",
                         option_name("spacing")));
  }
}

}  // namespace

void read_height_matrix(Job& job, const text::Table& table, Heading heading) {
  job.scan.format = "height matrix";
  job.frame.millimetres = heading.millimetres;
  std::size_t first = 0;
  Array matrix = read_matrix_cells(job, table, first);
  if (states_shape(table, heading, matrix)) heading.doubtful.reset();
  const MatrixLabels labels = take_labels(job, matrix, first, table, heading);
  report_doubtful_line(job, table, heading);
  if (labels.point_columns) {
    job.scan.format = "delimited text";
    job.add_point_columns(matrix);
  } else if (!labels.x.empty() || !labels.y.empty()) {
    add_labelled_matrix(job, std::move(matrix), labels);
  } else if (heading.extent[0] && heading.extent[1]) {
    const double dx = *heading.extent[0] / static_cast<double>(matrix.shape[1]);
    const double dy = *heading.extent[1] / static_cast<double>(matrix.shape[0]);
    job.add_heights(std::move(matrix), 0, dx, 0, dy);
  } else if (matrix.shape[1] == 1) {
    add_single_column(job, std::move(matrix), heading);
  } else {
    warn_of_unread_scale(job, table);
    job.add_matrix(std::move(matrix));
  }
}

}  // namespace splinecast::reading
