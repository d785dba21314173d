#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include <splinecast/filter/denoise.hpp>

namespace splinecast {

/// Throws DataError unless every axis has two cells or more, and the layout fits the array.
void validate_layout(const Array& values, const Layout& layout);

/// An axis's sites: the layout's own, or even ones.
std::vector<double> layout_sites(const Array& values, const Layout& layout, std::size_t axis);

inline bool is_measured(const Array& values, const Layout& layout, std::size_t cell) {
  return (layout.holes.empty() || layout.holes[cell] == 0) && std::isfinite(*values.cell(cell));
}

/// The share of the cells that are no holes. Throws DataError if it is zero.
double measured_share(const Array& values, const Layout& layout);

Array channel_of(const Array& values, std::size_t channel);

/// Replaces each NaN by the straight line between its nearest values along an axis.
void bridge_holes(Array& values);

}  // namespace splinecast
