#include <splinecast/scan/detect.hpp>

#include <algorithm>
#include <string>
#include <utility>

#include <splinecast/error.hpp>
#include <splinecast/option_name.hpp>

#include "scan/order.hpp"
#include "scan/structure.hpp"

namespace splinecast {
namespace {

constexpr Point kAlongX{1, 0, 0}, kAlongY{0, 1, 0}, kAlongZ{0, 0, 1};

/// The same cells in one row, with x, y and z each.
Samples as_list(Samples samples) {
  if (samples.lattice) {
    samples.values = point_array(samples);
    samples.lattice.reset();
  }
  samples.values.shape = {samples.size()};
  samples.kind = Kind::list;
  return samples;
}

Samples simplest_grid(Samples grid) {
  if (grid.kind != Kind::grid || grid.lattice) return grid;
  std::optional<Samples> heights = as_height_field(grid);
  return heights ? std::move(*heights) : std::move(grid);
}

Samples arrange_rows(Samples list, const Rows& rows) {
  list.kind = rows.shape.size() == 2 ? Kind::grid : Kind::volume;
  list.values.shape = rows.shape;
  const std::size_t length = rows.shape.back();
  for (std::size_t row = 1; rows.serpentine && row < rows.shape[0]; row += 2) {
    for (std::size_t j = 0; j < length / 2; ++j) {
      double* near = list.values.cell(row * length + j);
      std::swap_ranges(near, near + 3, list.values.cell((row + 1) * length - 1 - j));
    }
  }
  return simplest_grid(std::move(list));
}

/// Takes the list's points if it finds a grid or a volume in them.
std::optional<Samples> find_grid(Samples& list) {
  if (auto grid = find_whole_lattice(list)) return grid;
  if (auto grid = find_lattice(list, kAlongX, kAlongY)) return simplest_grid(std::move(*grid));
  if (const auto rows = find_rows(list)) return arrange_rows(std::move(list), *rows);
  if (auto grid = find_turned_lattice(list)) return grid;
  if (auto grid = find_lattice(list, kAlongX, kAlongZ)) return grid;
  return find_lattice(list, kAlongY, kAlongZ);
}

std::string shape_in_words(const std::vector<std::size_t>& shape) {
  std::string text;
  for (const std::size_t extent : shape)
    text += (text.empty() ? "" : " x ") + std::to_string(extent);
  return text;
}

Samples impose_shape(Samples samples, const DetectOptions& options) {
  const std::vector<std::size_t>& shape = options.shape;
  const std::string asked = "the grid shape " + shape_in_words(shape);
  if (shape.size() < 2 || shape.size() > 3 || std::ranges::min(shape) < 2) {
    throw OptionError(asked + " needs two or three extents of at least 2");
  }
  const Kind kind = shape.size() == 2 ? Kind::grid : Kind::volume;
  if (options.kind.value_or(kind) != kind && options.kind != Kind::list) {
    throw OptionError(asked + " does not describe a " + std::string(name_of(*options.kind)));
  }
  if (samples.values.shape == shape) return simplest_grid(std::move(samples));

  Samples list = as_list(std::move(samples));
  double cells = 1;
  for (const std::size_t extent : shape) cells *= static_cast<double>(extent);
  const bool complete = cells == static_cast<double>(list.size());
  if (kind == Kind::grid) {
    auto found = find_whole_lattice(list);
    if (!found) found = find_lattice(list, kAlongX, kAlongY);
    if (found && std::ranges::is_permutation(found->values.shape, shape)) {
      // A lattice leaves no doubt about its cells, so rows and columns may be named in any order.
      return simplest_grid(std::move(*found));
    }
  }
  if (!complete) {
    throw DataError(asked + " does not hold " + std::to_string(list.size()) + " points");
  }
  list.values.shape = shape;
  const bool serpentine = kind == Kind::grid && is_serpentine(list);
  return arrange_rows(std::move(list), {shape, serpentine});
}

Samples find_structure(Samples samples, const DetectOptions& options) {
  if (!options.shape.empty()) return impose_shape(std::move(samples), options);
  const Kind asked = options.kind.value_or(Kind::list);
  if (samples.kind != Kind::list && (asked == Kind::list || asked == samples.kind)) {
    return simplest_grid(std::move(samples));
  }
  Samples list = as_list(std::move(samples));
  if (asked == Kind::curve || asked == Kind::cloud) {
    list.kind = asked;
    return list;
  }
  const std::size_t count = list.size();
  std::optional<Samples> grid = find_grid(list);
  if (grid && (asked == Kind::list || asked == grid->kind)) return std::move(*grid);
  if (asked != Kind::list) {
    throw DataError("found no " + std::string(name_of(asked)) + " in the " + std::to_string(count) +
                    " points; give its shape with " + option_name("grid"));
  }
  list.kind = is_path(list) || is_unordered_curve(list) ? Kind::curve : Kind::cloud;
  return list;
}

}  // namespace

Samples detect(Samples samples, const DetectOptions& options) {
  validate(samples);
  std::string name = std::move(samples.name);
  Samples found = find_structure(std::move(samples), options);
  found.name = std::move(name);
  return found;
}

}  // namespace splinecast
