#include "scan/job.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <splinecast/option_name.hpp>

#include "io/limits.hpp"

namespace splinecast::reading {

std::string_view Job::head() { return io::decode_text(file.head(), head_storage_); }

const text::Source& Job::source() {
  if (!source_) source_ = {file.name(), io::decode_text(file.bytes(), text_storage_)};
  return *source_;
}

bool Job::is_text() {
  const std::string_view start = head();
  const auto controls = std::ranges::count_if(
      start, [](char c) { return static_cast<unsigned char>(c) < ' ' && !io::is_space(c); });
  return static_cast<std::size_t>(controls) <= start.size() / 50 + 1 &&
         (!start.empty() || file.size() <= 4);
}

void Job::replace_text(std::string text) {
  text_storage_ = std::move(text);
  source_ = {file.name(), text_storage_};
}

std::size_t Job::promised(const std::vector<std::size_t>& extents, std::size_t bytes_each,
                          std::size_t available) const {
  double cells = 1;
  for (const std::size_t extent : extents) cells *= static_cast<double>(extent);
  if (cells == 0) fail("holds no points");
  const std::string claim = fmt::format("its header claims {} {}", fmt::join(extents, " x "),
                                        extents.size() == 1 ? "points" : "cells");
  if (cells > static_cast<double>(io::kMaxPoints)) {
    fail(fmt::format("{}, more than the limit of {}", claim, io::kMaxPoints));
  }
  if (const double needed = cells * static_cast<double>(bytes_each);
      needed > static_cast<double>(available)) {
    fail(
        fmt::format("{}, which need at least {:.0f} bytes, but only {} follow; it may be cut short",
                    claim, needed, available));
  }
  return static_cast<std::size_t>(cells);
}

void Job::warn_of_surplus(std::size_t bytes, std::size_t record_size) {
  if (bytes < record_size) return;
  warn(fmt::format("{} bytes follow the data that the header names, and were not read", bytes));
}

Samples& Job::add_points(Array points) {
  const std::size_t axes = points.shape.size();
  const Kind kind = axes == 1 ? Kind::list : (axes == 2 ? Kind::grid : Kind::volume);
  return scan.patches.emplace_back(Samples{kind, std::move(points)});
}

Samples& Job::add_heights(Array heights, double x0, double dx, double y0, double dy) {
  Lattice lattice;
  for (std::size_t axis = 0; axis < 2; ++axis) {
    for (std::size_t i = 0; i < heights.shape[axis]; ++i) {
      const auto index = static_cast<double>(i);
      lattice.positions[axis].push_back(axis == 0 ? y0 + index * dy : x0 + index * dx);
    }
  }
  if (!std::isfinite(x0 + dx + y0 + dy) || (dx == 0 && heights.shape[1] > 1) ||
      (dy == 0 && heights.shape[0] > 1)) {
    fail(fmt::format("cells cannot be {} x {} apart from ({}, {})", dx, dy, x0, y0));
  }
  return scan.patches.emplace_back(Samples{Kind::grid, std::move(heights), std::move(lattice)});
}

void Job::add_profile(const Array& heights, double step) {
  Array points({heights.cells()}, 3);
  for (std::size_t i = 0; i < heights.cells(); ++i) {
    points.cell(i)[0] = static_cast<double>(i) * step;
    points.cell(i)[1] = heights.values[i];
  }
  frame.height = 1;
  add_points(std::move(points)).kind = Kind::curve;
}

void Job::add_matrix(Array matrix) {
  const DetectOptions& asked = options.structure;
  if (may_be_point_columns(matrix.shape) && options.spacing.empty() &&
      asked.shape != matrix.shape) {
    if (asked.kind.value_or(Kind::grid) != Kind::grid || !asked.shape.empty())
      return add_point_columns(matrix);
    warn(fmt::format(
        "the rows were read as {} heights; if each column is a point, give {}, {} or {}",
        fmt::join(matrix.shape, " x "), option_name("as", "cloud"), option_name("as", "curve"),
        option_name("grid", "RxC")));
  }
  frame.unspaced = true;
  add_heights(std::move(matrix), 0, 1, 0, 1);
}

void Job::add_point_columns(const Array& matrix) {
  const std::size_t rows = matrix.shape[0], columns = matrix.shape[1];
  Array points({columns}, 3);
  for (std::size_t i = 0; i < rows * columns; ++i)
    points.cell(i % columns)[i / columns] = matrix.values[i];
  note("Each column was read as a point.");
  frame.height = rows - 1;
  Samples& patch = add_points(std::move(points));
  if (rows == 2 && !options.structure.kind) patch.kind = Kind::curve;
}

void Job::name_patches(std::string_view word) {
  for (std::size_t i = 0; i < scan.patches.size() && scan.patches.size() > 1; ++i) {
    scan.patches[i].name = fmt::format("{} {}", word, i + 1);
  }
}

}  // namespace splinecast::reading
