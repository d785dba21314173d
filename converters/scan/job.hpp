#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include <splinecast/converters/scan_file.hpp>
#include <splinecast/spline/ellipsoid.hpp>

#include "io/input_file.hpp"
#include "text/source.hpp"

namespace splinecast::reading {

inline constexpr double kHole = std::numeric_limits<double>::quiet_NaN();

/// x, y and z with normals, colours and the like: a table that is wider is no list of points.
inline constexpr std::size_t kMostPointColumns = 16;

/// Whether a matrix has two or three rows, too long to be points themselves.
inline bool may_be_point_columns(const std::vector<std::size_t>& shape) {
  return (shape[0] == 2 || shape[0] == 3) && shape[1] > kMostPointColumns;
}

/// What a file says that its numbers mean.
struct Frame {
  /// The length of one unit of x, y and z.
  std::array<std::optional<double>, 3> millimetres{};
  /// If x is longitude and y latitude: the degrees in one of their units.
  std::optional<double> degrees{};
  Ellipsoid ellipsoid{};
  /// If x and y are on a map: its coordinate system, as well-known text.
  std::string projection{};
  /// Which coordinates count west, south or down.
  std::array<bool, 3> reversed{};
  /// Whether the first coordinate runs north or south, and the second east or west.
  bool swapped = false;
  /// The coordinate that the options z_scale and nodata act on: y in a plane profile.
  std::size_t height = 2;
  /// Whether a lattice only counts the cells, because the file gives no spacing.
  bool unspaced = false;
};

/// Whether two units differ by no more than the rounding of a file's digits.
inline bool same_length(double a, double b) { return std::abs(a / b - 1) < 1e-9; }

/// One file on its way to a Scan. A format's reader fills `scan` with the file's own numbers, and
/// `frame` with their meaning; normalise() does the rest.
class Job {
 public:
  Job(const io::InputFile& input, const ReadOptions& read_options, const Progress& listener)
      : file(input), options(read_options), progress(listener) {}

  const io::InputFile& file;
  const ReadOptions& options;
  const Progress& progress;
  Scan scan{};
  Frame frame{};
  /// The rows of a list that follow a blank line.
  std::vector<std::size_t> section_starts{};

  /// The start of the file, and all of it, as text.
  std::string_view head();
  const text::Source& source();
  /// Whether the start has no more control characters than a stray one here and there.
  bool is_text();
  void replace_text(std::string text);

  [[noreturn]] void fail(const std::string& cause) const { throw FileError(file.name(), cause); }
  void warn(std::string sentence) { scan.warnings.push_back(std::move(sentence)); }
  void note(std::string sentence) { scan.notes.push_back(std::move(sentence)); }

  /// The number of cells that a header claims. Fails if there are none, if they pass the limit, or
  /// if at `bytes_each` they need more than `available`.
  std::size_t promised(const std::vector<std::size_t>& extents, std::size_t bytes_each = 0,
                       std::size_t available = 0) const;

  /// Warns if `bytes` more than a record's padding follow the data that the header names.
  void warn_of_surplus(std::size_t bytes, std::size_t record_size);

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
  /// Adds a plane curve whose point i stands at x = i step.
  void add_profile(const Array& heights, double step);
  /// Adds a matrix for which the file gives no places: heights, or a point a column if it has two
  /// or three long rows and the options ask for points.
  void add_matrix(Array matrix);
  /// Adds a point for each column of a matrix whose rows are x, y and perhaps z.
  void add_point_columns(const Array& matrix);
  /// Calls several patches "block 1", "block 2" and so on.
  void name_patches(std::string_view word);

 private:
  std::string head_storage_, text_storage_;
  std::optional<text::Source> source_;
};

/// Makes holes of the values that stand for none. Returns the box of what is left; for a height
/// field, x and y are those of its whole lattice.
Box mark_holes(Job& job);

/// Marks the holes, brings the coordinates into one unit with x east, y north and z up, and applies
/// the user's options.
void normalise(Job& job);

/// Recognises the format and reads the file, short of detecting its structure.
Scan read_points(const io::InputFile& file, const ReadOptions& options, const Progress& progress,
                 std::vector<std::size_t>* section_starts = nullptr);

}  // namespace splinecast::reading
