#include <splinecast/spline/array.hpp>

#include <algorithm>
#include <memory>
#include <numeric>
#include <utility>

#include <splinecast/parallel.hpp>

namespace splinecast {
namespace {

constexpr std::size_t kBlockWidth = 32;
constexpr std::size_t kNumbersPerTask = 1 << 15;

/// An array seen as [outer][length][inner] round one axis.
struct AxisView {
  std::size_t outer = 1, length = 0, inner = 1;

  AxisView(const Array& array, std::size_t axis)
      : length(array.shape[axis]), inner(array.stride(axis) * array.channels) {
    for (std::size_t a = 0; a < axis; ++a) outer *= array.shape[a];
  }

  /// Whether the lines already stand side by side, in rows worth vectorising.
  bool side_by_side() const { return outer == 1 || inner >= kBlockWidth / 2; }
};

/// Calls `body(slab, first line, width)` on blocks of the lines of a side-by-side view.
template <class Body>
void for_each_block(const AxisView& view, std::size_t longest, const Body& body) {
  const std::size_t width = view.inner >= 1024 ? 256 : 64;
  const std::size_t blocks = (view.inner + width - 1) / width;
  const std::size_t per_block = longest * std::min(width, view.inner) + 1;
  parallel_for(view.outer * blocks, kNumbersPerTask / per_block,
               [&](std::size_t begin, std::size_t end) {
                 for (std::size_t i = begin; i < end; ++i) {
                   const std::size_t first = i % blocks * width;
                   body(i / blocks, first, std::min(width, view.inner - first));
                 }
               });
}

/// Calls `copy(place in the slabs, place in the block)` on the numbers of `slabs` slabs, a cache
/// line of each slab at a time.
template <class Copy>
void transpose_slabs(std::size_t slabs, std::size_t length, std::size_t inner, const Copy& copy) {
  const std::size_t width = slabs * inner;
  std::size_t i = 0;
  for (; inner == 1 && i + 8 <= length; i += 8) {
    for (std::size_t s = 0; s < slabs; ++s) {
#pragma GCC unroll 8
      for (std::size_t k = 0; k < 8; ++k) copy(s * length + i + k, (i + k) * width + s);
    }
  }
  for (; i < length; ++i) {
    for (std::size_t s = 0; s < slabs; ++s) {
      for (std::size_t c = 0; c < inner; ++c) {
        copy((s * length + i) * inner + c, i * width + s * inner + c);
      }
    }
  }
}

/// Lays groups of slabs side by side in scratch space, runs the operation, and lays them back.
/// With `in_place` the operation's input and output are the same lines.
void along_transposed(const AxisView& view, const double* input, double* output, std::size_t length,
                      bool in_place, const std::function<void(ConstLines, Lines)>& operation) {
  const std::size_t group = kBlockWidth / view.inner;
  const std::size_t per_group = (view.length + length) * kBlockWidth;
  const std::size_t chunk = group * std::max<std::size_t>(1, kNumbersPerTask / (per_group + 1));
  parallel_for(view.outer, chunk, [&](std::size_t begin, std::size_t end) {
    const auto scratch = std::make_unique_for_overwrite<double[]>(per_group);
    double* before = scratch.get();
    double* after = in_place ? before : before + view.length * kBlockWidth;
    for (std::size_t slab = begin; slab < end; slab += group) {
      const std::size_t slabs = std::min(group, end - slab), width = slabs * view.inner;
      const double* from = input + slab * view.length * view.inner;
      double* to = output + slab * length * view.inner;
      transpose_slabs(slabs, view.length, view.inner,
                      [=](std::size_t s, std::size_t b) { before[b] = from[s]; });
      operation({before, view.length, width, width}, {after, length, width, width});
      transpose_slabs(slabs, length, view.inner,
                      [=](std::size_t s, std::size_t b) { to[s] = after[b]; });
    }
  });
}

}  // namespace

Array::Array(std::vector<std::size_t> extents, std::size_t channel_count)
    : shape(std::move(extents)),
      channels(channel_count),
      values(std::accumulate(shape.begin(), shape.end(), channels, std::multiplies<>())) {}

Array along(const Array& input, std::size_t axis, std::size_t length,
            const std::function<void(ConstLines, Lines)>& operation) {
  std::vector<std::size_t> shape = input.shape;
  shape[axis] = length;
  Array output(std::move(shape), input.channels);
  if (output.values.empty()) return output;
  const AxisView view(input, axis);
  if (!view.side_by_side()) {
    along_transposed(view, input.values.data(), output.values.data(), length, false, operation);
    return output;
  }
  for_each_block(view, std::max(length, view.length),
                 [&](std::size_t slab, std::size_t first, std::size_t width) {
                   const double* from = input.values.data() + slab * view.length * view.inner;
                   double* to = output.values.data() + slab * length * view.inner;
                   operation({from + first, view.length, width, view.inner},
                             {to + first, length, width, view.inner});
                 });
  return output;
}

void along(Array& array, std::size_t axis, const std::function<void(Lines)>& operation) {
  if (array.values.empty()) return;
  const AxisView view(array, axis);
  double* data = array.values.data();
  if (!view.side_by_side()) {
    along_transposed(view, data, data, view.length, true,
                     [&](ConstLines, Lines lines) { operation(lines); });
    return;
  }
  for_each_block(view, view.length, [&](std::size_t slab, std::size_t first, std::size_t width) {
    operation({data + slab * view.length * view.inner + first, view.length, width, view.inner});
  });
}

}  // namespace splinecast
