#pragma once

#include <cstddef>
#include <vector>

#include <splinecast/fit/sites.hpp>
#include <splinecast/spline/banded.hpp>

namespace splinecast::grid {

/// One axis's basis at its sites, with the factored normal equations.
struct AxisSystem {
  Axis axis;
  Stencil values;
  BandedSolver normal;

  AxisSystem(Axis on, const Sites& sites);

  /// Least squares along one axis of an array.
  Array project(const Array& data, std::size_t along_axis) const;
};

using System = std::vector<AxisSystem>;

System make_system(const std::vector<Axis>& axes, const std::vector<Sites>& sites);
std::vector<Axis> axes_of(const System& system);

/// The least-squares net of values at the sites, and a net's values there.
Array project(const System& system, const Array& data);
Array expand(const System& system, Array net);

/// A net's values along every axis but the first. row_of() finishes the job a row at a time, which
/// spares a second array of the data's size.
Array expand_tail(const System& system, Array net);

/// The same for the derivative along `axis`, unless that is the first.
Array expand_tail_slope(const System& system, const std::vector<Sites>& sites, Array net,
                        std::size_t axis);

/// Writes numbers [first, first + count) of row `i` of the product of `matrix` and `tail`.
void row_of(const Stencil& matrix, std::size_t i, const Array& tail, std::size_t first,
            std::size_t count, double* out);

/// The transpose of row_of(): adds the numbers to the rows of `tail` that make row `i`.
void add_row(const Stencil& matrix, std::size_t i, const double* numbers, std::size_t first,
             std::size_t count, Array& tail);

/// a += factor * b
void add_scaled(Array& a, double factor, const Array& b);

}  // namespace splinecast::grid
