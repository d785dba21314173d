// NASA's Plot3D grid file: the blocks' sizes, then for each all x, all y and all z, with i fastest,
// and perhaps a blanking number a point. A plane grid has two sizes a block, and no z. Nothing
// marks the variant, so the length has to tell.
#include <fmt/core.h>

#include <utility>

#include <splinecast/option_name.hpp>

#include "io/memory.hpp"
#include "scan/formats.hpp"
#include "scan/scalar.hpp"
#include "text/cells.hpp"

namespace splinecast::reading {
namespace {

using BlockSize = std::array<std::size_t, 3>;

double points_in(const BlockSize& size) {
  return static_cast<double>(size[0]) * static_cast<double>(size[1]) * static_cast<double>(size[2]);
}

double points_in(const std::vector<BlockSize>& sizes) {
  double points = 0;
  for (const BlockSize& size : sizes) points += points_in(size);
  return points;
}

/// The sizes that `next_count` yields, which returns 0 for anything but a count; none if it does.
template <class NextCount>
std::vector<BlockSize> take_block_sizes(std::size_t blocks, std::size_t dimensions,
                                        const NextCount& next_count) {
  std::vector<BlockSize> sizes;
  while (sizes.size() < blocks) {
    sizes.push_back({next_count(), next_count(), dimensions == 3 ? next_count() : 1});
    if (points_in(sizes.back()) < 2) return {};
  }
  return sizes;
}

/// The same cells with the axes in reverse order: from first axis fastest to last axis fastest.
Array with_axes_reversed(const Array& array) {
  const std::vector<std::size_t>& shape = array.shape;
  Array result({shape.rbegin(), shape.rend()}, array.channels);
  const std::size_t first = shape.front(), last = shape.size() > 1 ? shape.back() : 1;
  const std::size_t middle = shape.size() == 3 ? shape[1] : 1;
  for (std::size_t i = 0; i < first; ++i) {
    for (std::size_t j = 0; j < middle; ++j) {
      for (std::size_t k = 0; k < last; ++k) {
        std::copy_n(array.cell((i * middle + j) * last + k), array.channels,
                    result.cell((k * middle + j) * first + i));
      }
    }
  }
  return result;
}

/// `next(coordinate)` yields the file's next number; 3 stands for a blanking number.
template <class Next>
void read_plot3d_block(Job& job, const BlockSize& size, std::size_t dimensions, bool blanked,
                       const Next& next) {
  const std::size_t count = job.promised({size.begin(), size.end()});
  std::vector<std::size_t> shape{size.rbegin(), size.rend()};
  std::erase(shape, 1);
  Array points = io::reserve_array(shape, 3);
  points.values.resize(3 * count);
  for (std::size_t k = 0; k < (blanked ? 4 : 3); ++k) {
    if (k == 2 && dimensions == 2) continue;
    for (std::size_t i = 0; i < count; ++i) {
      job.tick(i, count);
      const double value = next(k);
      if (k < 3) points.cell(i)[k] = value;
      if (k == 3 && value == 0) points.cell(i)[2] = kHole;
    }
  }
  job.add_points(with_axes_reversed(points));
}

/// Fortran's list-directed numbers: commas separate too, and "17*0.0" is 17 zeros.
class ListedNumbers {
 public:
  explicit ListedNumbers(std::string_view text) : rest_(text) {}

  /// Moves to the next number; false at the end.
  bool next() {
    if (repeats_ > 0) {
      --repeats_;
      return true;
    }
    const auto separates = [](char c) { return io::is_space(c) || c == ','; };
    while (!rest_.empty() && separates(rest_[0])) rest_.remove_prefix(1);
    word_ = {rest_.begin(), std::ranges::find_if(rest_, separates)};
    rest_.remove_prefix(word_.size());
    if (const std::size_t star = word_.find('*'); star != std::string_view::npos) {
      if (const text::Cell times = text::read_cell(word_.substr(0, star)); times.is_count()) {
        repeats_ = static_cast<std::size_t>(times.value) - 1;
        word_.remove_prefix(star + 1);
      }
    }
    return !word_.empty();
  }

  std::string_view word() const { return word_; }

  std::size_t next_count() {
    if (!next() || !std::ranges::all_of(word_, io::is_digit)) return 0;
    const text::Cell cell = text::read_cell(word_);
    return cell.is_count() ? static_cast<std::size_t>(cell.value) : 0;
  }

  /// How many numbers are left, counted no further than `most`.
  double left(double most) const {
    ListedNumbers ahead = *this;
    double count = 0;
    while (count <= most && ahead.next())
      count += 1 + static_cast<double>(std::exchange(ahead.repeats_, 0));
    return count;
  }

 private:
  std::string_view rest_, word_;
  std::size_t repeats_ = 0;
};

bool has_plot3d_extension(const Job& job) {
  return job.file.has_extension(".fmt .p3d .p3dfmt .p2d .p2dfmt .plot3d .ufmt .x .g");
}

struct BinaryVariant {
  bool big_endian;
  /// The bytes before and after each record: Fortran writes its length there, and C nothing.
  std::size_t marker;
  bool multi_block;
  std::size_t dimensions;
  bool blanked;
};

/// A blanking number is 0, 1, 2 or minus the number of a block, and some are not 0. A float's bytes
/// make a far larger one.
bool are_blanking_numbers(const char* bytes, std::size_t count, bool big_endian) {
  constexpr double kLargest = 1 << 20;
  double largest = 0;
  for (std::size_t i = 0; i < count; ++i)
    largest = std::max(largest, std::abs(Scalar{'i', 4, big_endian}.read(bytes + 4 * i)));
  return largest > 0 && largest < kLargest;
}

bool read_binary_variant(Job& job, const BinaryVariant& variant) {
  const std::size_t length = job.file.size();
  std::size_t at = variant.marker;
  const auto next_count = [&]() -> std::size_t {
    std::array<char, 4> bytes{};
    if (at + 4 <= length) job.file.copy(at, 4, bytes.data());
    at += 4;
    const std::size_t count = load<std::uint32_t>(bytes.data(), variant.big_endian);
    return count < length ? count : 0;
  };
  const std::size_t blocks = variant.multi_block ? next_count() : 1;
  if (variant.multi_block) at += 2 * variant.marker;
  const std::size_t dimensions = variant.dimensions;
  const std::vector<BlockSize> sizes = take_block_sizes(blocks, dimensions, next_count);
  if (variant.marker > 0 && next_count() != 4 * dimensions * sizes.size()) return false;
  const std::size_t framing = at + 2 * variant.marker * sizes.size();
  if (sizes.empty() || framing > length) return false;
  const double words = static_cast<double>(length - framing) / points_in(sizes) / 4;
  const auto single = static_cast<double>(dimensions);
  const bool blanked = variant.blanked;
  if (const double reals = blanked ? words - 1 : words; reals != single && reals != 2 * single)
    return false;

  const Scalar real{'f', words < 2 * single ? 4U : 8U, variant.big_endian},
      blank{'i', 4, variant.big_endian};
  const char* data = job.file.bytes().data();
  // The same length may fit a variant without blanking. Fortran's markers rule that out.
  if (const auto first = static_cast<std::size_t>(points_in(sizes[0]));
      blanked && variant.marker == 0 &&
      !are_blanking_numbers(data + at + first * dimensions * real.size, first,
                            variant.big_endian)) {
    return false;
  }
  for (const BlockSize& size : sizes) {
    at += variant.marker;
    read_plot3d_block(job, size, dimensions, blanked, [&](std::size_t k) {
      const Scalar& scalar = k < 3 ? real : blank;
      return scalar.read(data + std::exchange(at, at + scalar.size));
    });
    at += variant.marker;
  }
  return true;
}

/// Returns the points that the header claims if they are not what follows, and else 0.
double read_text_variant(Job& job, std::size_t dimensions, bool multi_block) {
  const text::Source& source = job.source();
  ListedNumbers numbers(source.text);
  const std::size_t blocks = multi_block ? numbers.next_count() : 1;
  if (blocks > source.text.size()) return 0;
  const std::vector<BlockSize> sizes =
      take_block_sizes(blocks, dimensions, [&] { return numbers.next_count(); });
  if (sizes.empty()) return 0;
  const double points = points_in(sizes), plain = static_cast<double>(dimensions) * points;
  // Even with repeat counts, a point takes a byte.
  const double count =
      points > static_cast<double>(source.text.size()) ? 0 : numbers.left(plain + points);
  if (count != plain && count != plain + points) return points;
  for (const BlockSize& size : sizes) {
    read_plot3d_block(job, size, dimensions, count != plain, [&](std::size_t) {
      numbers.next();
      const text::Cell cell = text::read_cell(numbers.word());
      if (cell.is_text())
        source.fail(numbers.word(), io::quote(numbers.word()) + " is not a number");
      return cell.value;
    });
  }
  return 0;
}

/// Whether a text with so many numbers in its first two lines is rather a table than a plane grid:
/// one of pairs, one with a count, or one with its shape over a line for each point.
bool may_be_plain_table(Job& job, const std::array<std::size_t, 2>& widths) {
  if (widths[0] == 1) return widths[1] % 2 != 0;
  std::string_view rest = io::trim(job.source().text);
  ListedNumbers sizes(io::take_line(rest));
  double lines_left = static_cast<double>(sizes.next_count());
  lines_left *= static_cast<double>(sizes.next_count());
  if (widths[1] == 2 || lines_left == 0) return true;
  while (!rest.empty()) lines_left -= io::trim(io::take_line(rest)).empty() ? 0 : 1;
  return lines_left == 0;
}

void name_plot3d(Job& job, std::size_t dimensions) {
  job.scan.format = dimensions == 3 ? "Plot3D" : "2-D Plot3D";
  job.name_patches("block");
}

}  // namespace

bool read_binary_plot3d(Job& job) {
  if (job.file.head().substr(0, 4).find('\0') == std::string_view::npos) return false;
  // The variants that can be checked best come first: with markers, then with blanking.
  for (unsigned bits = 0; bits < 32; ++bits) {
    const BinaryVariant variant{.big_endian = (bits & 2) != 0,
                                .marker = (bits & 16) == 0 ? 4U : 0U,
                                .multi_block = (bits & 1) == 0,
                                .dimensions = (bits & 4) == 0 ? 3U : 2U,
                                .blanked = (bits & 8) == 0};
    if (!read_binary_variant(job, variant)) continue;
    name_plot3d(job, variant.dimensions);
    return true;
  }
  return false;
}

bool read_text_plot3d(Job& job) {
  if (!job.options.columns.empty()) return false;
  const bool named = has_plot3d_extension(job);
  std::array<std::size_t, 2> widths{};
  std::string_view rest = job.head();
  for (std::size_t& width : widths)
    width = io::words_of(io::take_line(rest = io::trim(rest)), ",").size();
  double claimed = 0;
  for (const std::size_t dimensions : {3, 2}) {
    const bool multi_block = widths[0] != dimensions;
    if (multi_block && widths[0] != 1 && !named) continue;
    if (dimensions == 2 && !named && may_be_plain_table(job, widths)) continue;
    const double missed = read_text_variant(job, dimensions, multi_block);
    if (!job.scan.patches.empty()) {
      name_plot3d(job, dimensions);
      if (!named && widths[0] == 3 && widths[1] == 3) {
        job.warn("the first line was read as the size of a Plot3D grid; if it is a point, give " +
                 option_name("columns", "1,2,3"));
      }
      return true;
    }
    // Two sizes under a 1 are the header of a plane grid, whatever the file is called.
    const bool sure = named || (dimensions == 2 && multi_block && widths[1] == 2 &&
                                io::words_of(job.head())[0] == "1");
    if (sure && claimed == 0) claimed = missed;
  }
  if (claimed == 0) return false;
  job.fail(fmt::format(
      "its Plot3D header claims {:.0f} points, which is not what follows; it may be cut short",
      claimed));
}

}  // namespace splinecast::reading
