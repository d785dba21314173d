// NASA's Plot3D grid file: the blocks' sizes, then for each all x, all y and all z, with i fastest,
// and perhaps a blanking number a point. Nothing marks the variant, so the length has to tell.
#include <fmt/core.h>

#include <utility>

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

/// The sizes that `next_count` yields, which returns 0 for anything but a count; none if it does.
template <class NextCount>
std::vector<BlockSize> take_block_sizes(std::size_t blocks, const NextCount& next_count) {
  std::vector<BlockSize> sizes;
  while (sizes.size() < blocks) {
    sizes.push_back({next_count(), next_count(), next_count()});
    if (points_in(sizes.back()) < 2) return {};
  }
  return sizes;
}

/// `next(coordinate)` yields the file's next number; 3 stands for a blanking number.
template <class Next>
void read_plot3d_block(Job& job, const BlockSize& size, bool blanked, const Next& next) {
  const std::size_t count = job.promised({size.begin(), size.end()});
  std::vector<std::size_t> shape{size.rbegin(), size.rend()};
  std::erase(shape, 1);
  Array points = io::reserve_array(shape, 3);
  points.values.resize(3 * count);
  for (std::size_t k = 0; k < (blanked ? 4 : 3); ++k) {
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
  return io::is_one_of(job.file.extension(),
                       {".fmt", ".p3d", ".p3dfmt", ".plot3d", ".ufmt", ".x", ".g"});
}

struct BinaryVariant {
  bool big_endian;
  /// The bytes before and after each record: Fortran writes its length there, and C nothing.
  std::size_t marker;
  bool multi_block;
};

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
  const std::vector<BlockSize> sizes = take_block_sizes(blocks, next_count);
  at += variant.marker;
  double points = 0;
  for (const BlockSize& size : sizes) points += points_in(size);
  const std::size_t framing = at + 2 * variant.marker * sizes.size();
  if (sizes.empty() || framing > length) return false;
  const double each = static_cast<double>(length - framing) / points;
  if (each != 12 && each != 16 && each != 24 && each != 28) return false;

  const Scalar real{'f', each < 24 ? 4U : 8U, variant.big_endian},
      blank{'i', 4, variant.big_endian};
  const char* data = job.file.bytes().data();
  for (const BlockSize& size : sizes) {
    at += variant.marker;
    read_plot3d_block(job, size, each == 16 || each == 28, [&](std::size_t k) {
      const Scalar& scalar = k < 3 ? real : blank;
      return scalar.read(data + std::exchange(at, at + scalar.size));
    });
    at += variant.marker;
  }
  return true;
}

}  // namespace

bool read_binary_plot3d(Job& job) {
  if (job.file.head().substr(0, 4).find('\0') == std::string_view::npos) return false;
  for (const unsigned bits : {3, 2, 1, 0, 7, 6, 5, 4}) {
    if (read_binary_variant(job, {(bits & 4) != 0, (bits & 2) != 0 ? 4U : 0U, (bits & 1) != 0})) {
      job.scan.format = "Plot3D";
      job.name_patches("block");
      return true;
    }
  }
  return false;
}

bool read_text_plot3d(Job& job) {
  const text::Source& source = job.source();
  std::string_view rest = io::trim(job.head());
  const std::size_t first_words = io::words_of(io::take_line(rest), ",").size();
  if (!job.options.columns.empty() ||
      (first_words != 1 && first_words != 3 && !has_plot3d_extension(job)))
    return false;
  ListedNumbers numbers(source.text);
  const std::size_t blocks = first_words == 3 ? 1 : numbers.next_count();
  if (blocks > source.text.size()) return false;
  const std::vector<BlockSize> sizes =
      take_block_sizes(blocks, [&] { return numbers.next_count(); });
  if (sizes.empty()) return false;
  double points = 0;
  for (const BlockSize& size : sizes) points += points_in(size);
  // Even with repeat counts, a point takes a byte.
  const double count =
      points > static_cast<double>(source.text.size()) ? 0 : numbers.left(4 * points);
  if (count != 3 * points && count != 4 * points) {
    if (!has_plot3d_extension(job)) return false;
    job.fail(fmt::format(
        "its header claims {:.0f} points, which is not what follows; it may be cut short", points));
  }
  job.scan.format = "Plot3D";
  for (const BlockSize& size : sizes) {
    read_plot3d_block(job, size, count == 4 * points, [&](std::size_t) {
      numbers.next();
      const text::Cell cell = text::read_cell(numbers.word());
      if (cell.is_text())
        source.fail(numbers.word(), io::quote(numbers.word()) + " is not a number");
      return cell.value;
    });
  }
  job.name_patches("block");
  return true;
}

}  // namespace splinecast::reading
