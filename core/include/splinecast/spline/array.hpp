#pragma once

#include <cstddef>
#include <functional>
#include <vector>

namespace splinecast {

/// Cells on a line, a grid or a volume. The last axis runs fastest, and a cell's channels (a
/// height, or x y z) stand side by side.
struct Array {
  std::vector<std::size_t> shape;
  std::size_t channels = 1;
  std::vector<double> values;

  Array() = default;
  /// Filled with zeros.
  Array(std::vector<std::size_t> extents, std::size_t channel_count);

  std::size_t cells() const { return values.size() / channels; }
  /// The distance between neighbours along an axis, in cells.
  std::size_t stride(std::size_t axis) const {
    std::size_t cells = 1;
    for (std::size_t a = axis + 1; a < shape.size(); ++a) cells *= shape[a];
    return cells;
  }
  double* cell(std::size_t index) { return values.data() + index * channels; }
  const double* cell(std::size_t index) const { return values.data() + index * channels; }
};

/// `width` independent lines of `length` numbers, side by side: `row(i)[k]` is element i of line k.
/// A 1-D operation written on whole rows is vectorised across the lines.
template <class T>
struct LinesOf {
  T* data = nullptr;
  std::size_t length = 0, width = 0, stride = 0;

  T* row(std::size_t i) const { return data + i * stride; }
};
using Lines = LinesOf<double>;
using ConstLines = LinesOf<const double>;

/// Applies a 1-D operation to every line along `axis`, in parallel blocks of lines. The operation
/// writes all `length` rows of its output.
Array along(const Array& input, std::size_t axis, std::size_t length,
            const std::function<void(ConstLines, Lines)>& operation);

/// The same, in place.
void along(Array& array, std::size_t axis, const std::function<void(Lines)>& operation);

}  // namespace splinecast
