#pragma once

#include <array>
#include <cstddef>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include <splinecast/converters/scan_file.hpp>

#include "io/input_file.hpp"
#include "text/source.hpp"

namespace splinecast::reading {

inline constexpr double kHole = std::numeric_limits<double>::quiet_NaN();

/// What a file says that its numbers mean.
struct Frame {
  /// The length of one unit of x, y and z.
  std::array<std::optional<double>, 3> millimetres{};
  /// Whether x is longitude and y latitude.
  bool degrees = false;
  /// The coordinate that --z-scale and --nodata act on: y in a plane profile.
  std::size_t height = 2;
  /// Whether a lattice only counts the cells, because the file gives no spacing.
  bool unspaced = false;
};

/// One file on its way to a Scan. A format's reader fills `scan` with the file's own numbers, and
/// `frame` with their meaning; settle() does the rest.
class Job {
 public:
  Job(const io::InputFile& input, const ReadOptions& read_options, const Progress& listener)
      : file(input), options(read_options), progress(listener) {}

  const io::InputFile& file;
  const ReadOptions& options;
  const Progress& progress;
  Scan scan{};
  Frame frame{};

  /// The start of the file, and all of it, as text.
  std::string_view head();
  const text::Source& source();
  void replace_text(std::string text);

  [[noreturn]] void fail(const std::string& cause) const { throw FileError(file.name(), cause); }
  void warn(std::string sentence) { scan.warnings.push_back(std::move(sentence)); }
  void note(std::string sentence) { scan.notes.push_back(std::move(sentence)); }

  /// The number of cells that a header claims. Fails if there are none, if they pass the limit, or
  /// if at `bytes_each` they need more than `available`.
  std::size_t promised(const std::vector<std::size_t>& extents, std::size_t bytes_each = 0,
                       std::size_t available = 0) const;

  /// Reports progress now and then: call it for every cell.
  void tick(std::size_t done, std::size_t total) const {
    if (done % (1 << 16) == 0) {
      advance(progress, "reading", static_cast<double>(done) / static_cast<double>(total));
    }
  }

  /// Adds a patch of points: a list, a grid or a volume by the number of its axes.
  Samples& add_points(Array points);
  /// Adds a height field whose cell (row, column) stands at (x0 + column dx, y0 + row dy).
  Samples& add_heights(Array heights, double x0, double dx, double y0, double dy);
  /// Calls several patches "block 1", "block 2" and so on.
  void name_patches(std::string_view word);

 private:
  std::string head_storage_, text_storage_;
  std::optional<text::Source> source_;
};

/// The same cells with the axes in reverse order: from first axis fastest to last axis fastest.
Array with_axes_reversed(const Array& array);

/// Marks the holes, brings the coordinates into one unit, and applies the user's options.
void settle(Job& job);

/// Recognises the format and reads the file, short of detecting its structure.
Scan read_points(const io::InputFile& file, const ReadOptions& options, const Progress& progress);

}  // namespace splinecast::reading
