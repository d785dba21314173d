#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <splinecast/spline/array.hpp>
#include <splinecast/spline/axis.hpp>

namespace splinecast {

/// A matrix with `width` neighbouring entries a row: `row(i)[k]` stands in column
/// `(first[i] + k) % columns`.
struct Stencil {
  std::size_t columns = 0, width = 0;
  std::vector<std::size_t> first;
  std::vector<double> weights;

  std::size_t rows() const { return first.size(); }
  const double* row(std::size_t i) const { return weights.data() + i * width; }
};

/// Takes an axis's distinct poles to the spline's values (or a derivative's) at `parameters`.
Stencil collocation(const Axis& axis, std::span<const double> parameters, int derivative = 0);

/// The product of the matrix, or of its transpose, with each line.
void multiply(const Stencil& matrix, ConstLines input, Lines output);
void multiply_transposed(const Stencil& matrix, ConstLines input, Lines output);

/// The same on every line along `axis`.
Array multiply(const Stencil& matrix, const Array& input, std::size_t axis);
Array multiply_transposed(const Stencil& matrix, const Array& input, std::size_t axis);

}  // namespace splinecast
