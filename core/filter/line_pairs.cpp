#include "filter/line_pairs.hpp"

#include <algorithm>
#include <array>

#include <splinecast/error.hpp>
#include <splinecast/parallel.hpp>

namespace splinecast {
namespace {

/// Lines that stand side by side are moved this many at a time: two cache lines of each row.
constexpr std::size_t kLinesAtOnce = 16;
constexpr std::size_t kRowsAhead = 12;

struct PairLayout {
  std::size_t length, inner, pitch;
  std::span<const std::size_t> load, store;

  std::size_t start(std::size_t line) const { return line / inner * length * inner + line % inner; }
};

std::size_t slot(std::span<const std::size_t> table, std::size_t i) {
  return table.empty() ? i : table[i];
}

void load_side_by_side(const PairLayout& at, const double* first, Complex* pairs) {
  for (std::size_t i = 0; i < at.length; ++i) {
    const double* row = first + i * at.inner;
    if (i + kRowsAhead < at.length) {
      for (const std::size_t k : {0, 8, 15}) __builtin_prefetch(row + kRowsAhead * at.inner + k);
    }
    Complex* to = pairs + slot(at.load, i);
    for (std::size_t k = 0; k < kLinesAtOnce / 2; ++k) {
      to[k * at.pitch] = {row[2 * k], row[2 * k + 1]};
    }
  }
}

void store_side_by_side(const PairLayout& at, const Complex* pairs, double* first) {
  for (std::size_t i = 0; i < at.length; ++i) {
    double* row = first + i * at.inner;
    if (i + kRowsAhead < at.length) {
      for (const std::size_t k : {0, 8, 15}) __builtin_prefetch(row + kRowsAhead * at.inner + k, 1);
    }
    const Complex* from = pairs + slot(at.store, i);
    for (std::size_t k = 0; k < kLinesAtOnce / 2; ++k) {
      row[2 * k] = from[k * at.pitch].real();
      row[2 * k + 1] = from[k * at.pitch].imag();
    }
  }
}

}  // namespace

void validate_cells(const Array& array) {
  if (array.shape.empty() || array.shape.size() > 3 || array.values.empty() ||
      array.values.size() != array.shape[0] * array.stride(0) * array.channels) {
    throw DataError("a filter needs a curve, grid or volume with a value for every cell");
  }
}

void along_pairs(Array& array, std::size_t axis, std::size_t size,
                 std::span<const std::size_t> load, std::span<const std::size_t> store,
                 const std::function<void(Complex*, Complex*)>& operation) {
  // The pitch keeps FFTW's alignment, and keeps the pairs out of each other's cache sets.
  const PairLayout at{array.shape[axis], array.stride(axis) * array.channels,
                      (size + 7) / 8 * 8 + 4, load, store};
  const std::size_t lines = array.values.size() / at.length;
  const std::size_t chunk = kLinesAtOnce * std::max<std::size_t>(4, 4096 / size);
  parallel_for(lines, chunk, [&](std::size_t begin, std::size_t end) {
    const std::size_t room = at.inner >= kLinesAtOnce ? kLinesAtOnce / 2 : 1;
    const FftBuffer buffer = fft_buffer((room + 1) * at.pitch);
    Complex* pairs = buffer.get();
    Complex* scratch = pairs + room * at.pitch;
    for (std::size_t line = begin; line < end;) {
      double* a = array.values.data() + at.start(line);
      if (line + kLinesAtOnce <= end && line % at.inner + kLinesAtOnce <= at.inner) {
        load_side_by_side(at, a, pairs);
        for (std::size_t k = 0; k < room; ++k) operation(pairs + k * at.pitch, scratch);
        store_side_by_side(at, pairs, a);
        line += kLinesAtOnce;
        continue;
      }
      // An odd line out is paired with itself.
      double* b = array.values.data() + at.start(std::min(line + 1, end - 1));
      for (std::size_t i = 0; i < at.length; ++i) {
        pairs[slot(load, i)] = {a[i * at.inner], b[i * at.inner]};
      }
      operation(pairs, scratch);
      for (std::size_t i = 0; i < at.length; ++i) {
        const Complex value = pairs[slot(store, i)];
        a[i * at.inner] = value.real();
        b[i * at.inner] = value.imag();
      }
      line += 2;
    }
  });
}

}  // namespace splinecast
