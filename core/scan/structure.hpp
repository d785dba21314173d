#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include <splinecast/spline/samples.hpp>

// The tests behind detect(). None of them moves a point by more than rounding.
namespace splinecast {

/// The height field of a three-channel grid whose x and y form a lattice.
std::optional<Samples> as_height_field(const Samples& grid);

/// The height field of a list that holds a whole lattice row by row.
std::optional<Samples> find_whole_lattice(const Samples& list);

/// The grid of a list whose products with two directions gather on the lines of a lattice: in any
/// order, and with any gaps.
std::optional<Samples> find_lattice(const Samples& list, const Point& first, const Point& second);

/// The same for an even lattice in x and y that is turned or sheared.
std::optional<Samples> find_turned_lattice(const Samples& list);

struct Rows {
  /// Two extents for a grid, three for a volume.
  std::vector<std::size_t> shape;
  /// Every second row runs backwards.
  bool serpentine = false;
};

/// The shape of a list that holds any smooth grid or volume row by row.
std::optional<Rows> find_rows(const Samples& list);

/// Whether every second row of a three-channel grid runs backwards.
bool is_serpentine(const Samples& grid);

/// Whether the cells next to each other in a three-channel grid stand in no order in space.
bool is_scrambled(const Samples& grid);

/// Whether a list's order traces a curve.
bool is_path(const Samples& list);

}  // namespace splinecast
