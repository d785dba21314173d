// The Point Cloud Library's format, in its three encodings.
#include <fmt/core.h>
#include <lzf.h>

#include "io/memory.hpp"
#include "scan/formats.hpp"
#include "scan/scalar.hpp"
#include "text/tokens.hpp"

namespace splinecast::reading {
namespace {

struct PcdField {
  std::string name;
  Scalar scalar{'f', 4};
  std::size_t count = 1;
};

struct PcdHeader {
  std::vector<PcdField> fields{};
  std::size_t width = 0, height = 1, points = 0;
  /// Whether the sensor stands elsewhere than at the origin, or is turned.
  bool posed = false;
  std::string encoding{};
  std::string_view data{};
};

/// Where x, y and z stand in a point's record, and its length: in values, or in bytes.
struct PcdLayout {
  std::array<std::size_t, 3> offsets{};
  std::array<Scalar, 3> scalars{};
  std::size_t length = 0;
};

bool starts_as_pcd(std::string_view head) {
  for (int keys = 0; !head.empty() && keys < 2;) {
    const std::vector<std::string_view> words = io::words_of(io::take_line(head));
    if (words.empty() || words[0].starts_with('#')) continue;
    if (words[0] == "FIELDS" || words[0] == "COLUMNS")
      return io::contains(head, "POINTS") || io::contains(head, "TYPE") || keys > 0;
    if (words[0] != "VERSION") return false;
    ++keys;
  }
  return false;
}

PcdHeader read_pcd_header(const text::Source& source) {
  constexpr std::size_t kLongestField = 1 << 20;
  PcdHeader header;
  std::string_view rest = source.text;
  while (!rest.empty()) {
    text::Tokens tokens(source, io::take_line(rest));
    const std::string_view key = tokens.word();
    if (key == "FIELDS" || key == "COLUMNS") {
      while (!tokens.done()) header.fields.push_back({lower_case(tokens.word())});
    } else if (key == "SIZE" || key == "TYPE" || key == "COUNT") {
      for (PcdField& field : header.fields) {
        if (tokens.done()) tokens.fail(fmt::format("{} has fewer entries than FIELDS", key));
        if (key == "TYPE") {
          field.scalar.type = lower_case(tokens.word())[0];
        } else if (((key == "SIZE" ? field.scalar.size : field.count) = tokens.count()) >
                   kLongestField) {
          tokens.fail(fmt::format("{} is past the limit of {}", key, kLongestField));
        }
      }
    } else if (key == "WIDTH" || key == "HEIGHT" || key == "POINTS") {
      (key == "WIDTH" ? header.width : (key == "HEIGHT" ? header.height : header.points)) =
          tokens.count();
    } else if (key == "VIEWPOINT") {
      for (const double plain : {0, 0, 0, 1, 0, 0, 0})
        header.posed = header.posed || (!tokens.done() && tokens.number() != plain);
    } else if (key == "DATA") {
      header.encoding = lower_case(tokens.word());
      if (!io::is_one_of(header.encoding, {"ascii", "binary", "binary_compressed"})) {
        tokens.fail(io::quote(header.encoding) + " is not a PCD encoding");
      }
      header.data = rest;
      return header;
    }
  }
  source.fail(rest, "the header has no DATA line; the file may be cut short");
}

PcdLayout pcd_layout(const Job& job, const PcdHeader& header) {
  PcdLayout layout;
  std::array<bool, 3> found{};
  for (const PcdField& field : header.fields) {
    // Padding is left out of the compressed encoding.
    if (field.name == "_" && header.encoding == "binary_compressed") continue;
    if (io::is_one_of(field.name, {"x", "y", "z"}) && field.count > 0 && field.scalar.known()) {
      const auto k = static_cast<std::size_t>(field.name[0] - 'x');
      found[k] = true;
      layout.offsets[k] = layout.length;
      layout.scalars[k] = field.scalar;
    }
    layout.length += field.count * (header.encoding == "ascii" ? 1 : field.scalar.size);
  }
  if (found != std::array{true, true, true})
    job.fail("its FIELDS do not include the numbers x, y and z");
  return layout;
}

Array read_pcd_text(const Job& job, const text::Source& source, const PcdHeader& header,
                    const std::vector<std::size_t>& shape) {
  const PcdLayout layout = pcd_layout(job, header);
  const std::size_t count = job.promised(shape, 2 * layout.length, header.data.size() + 1);
  Array points = io::reserve_array(shape, 3);
  text::Tokens tokens(source, header.data);
  std::vector<double> record(layout.length);
  for (std::size_t i = 0; i < count; ++i) {
    job.tick(i, count);
    tokens.line(record, record.size());
    for (const std::size_t offset : layout.offsets) points.values.push_back(record[offset]);
  }
  if (!tokens.done())
    tokens.fail(fmt::format("more follows the {} points that the header names", count));
  return points;
}

std::string unpack_pcd(const Job& job, std::string_view data, std::size_t expected) {
  // LZF's longest match of 264 bytes takes three.
  constexpr std::size_t kBestRatio = 88;
  if (data.size() < 8 || load<std::uint32_t>(data.data()) > data.size() - 8) {
    job.fail("ends before its compressed data does; it may be cut short");
  }
  const std::size_t packed = load<std::uint32_t>(data.data()), size = load<std::uint32_t>(&data[4]);
  if (size != expected || size > kBestRatio * packed) {
    job.fail(
        fmt::format("its points need {} bytes, which its compressed data does not hold", expected));
  }
  std::string result(size, '\0');
  if (lzf_decompress(&data[8], static_cast<unsigned>(packed), result.data(),
                     static_cast<unsigned>(size)) != size) {
    job.fail("its compressed data is damaged");
  }
  return result;
}

Array read_pcd_bytes(const Job& job, const PcdHeader& header,
                     const std::vector<std::size_t>& shape) {
  const PcdLayout layout = pcd_layout(job, header);
  const bool packed = header.encoding == "binary_compressed";
  const std::size_t count = job.promised(shape, packed ? 0 : layout.length, header.data.size());
  const std::string unpacked = packed ? unpack_pcd(job, header.data, count * layout.length) : "";
  Array points = io::reserve_array(shape, 3);
  for (std::size_t i = 0; i < count; ++i) {
    job.tick(i, count);
    for (std::size_t k = 0; k < 3; ++k) {
      // Compressed data is stored field by field.
      const Scalar& scalar = layout.scalars[k];
      points.values.push_back(
          scalar.read(packed ? &unpacked[layout.offsets[k] * count + i * scalar.size]
                             : &header.data[i * layout.length + layout.offsets[k]]));
    }
  }
  return points;
}

/// Many sensors write a missed return as 0 0 0. One such point may be real, and so may one whole
/// row or column: the pole of a dome.
void mark_missed_returns(Job& job, Array& grid) {
  std::vector<std::size_t> zeros;
  for (std::size_t i = 0; i < grid.cells(); ++i) {
    if (grid.cell(i)[0] == 0 && grid.cell(i)[1] == 0 && grid.cell(i)[2] == 0) zeros.push_back(i);
  }
  if (zeros.size() < 2) return;
  const std::size_t rows = grid.shape[0], columns = grid.shape[1];
  const auto all = [&](auto holds) { return std::ranges::all_of(zeros, holds); };
  if ((zeros.size() == columns &&
       all([&](std::size_t i) { return i / columns == zeros[0] / columns; })) ||
      (zeros.size() == rows &&
       all([&](std::size_t i) { return i % columns == zeros[0] % columns; }))) {
    return;
  }
  for (const std::size_t i : zeros) std::fill_n(grid.cell(i), 3, kHole);
  job.warn(fmt::format("{} points at exactly 0 0 0 were taken as holes", zeros.size()));
}

}  // namespace

bool read_pcd(Job& job) {
  if (!starts_as_pcd(job.head())) return false;
  job.scan.format = "PCD";
  const bool binary = io::contains(job.file.head(), "DATA binary");
  const text::Source source =
      binary ? text::Source{job.file.name(), job.file.bytes()} : job.source();
  const PcdHeader header = read_pcd_header(source);
  const std::size_t count = header.width > 0 ? job.promised({header.height, header.width})
                                             : job.promised({header.points});
  if (header.points > 0 && header.points != count) {
    job.fail(fmt::format("POINTS is {}, but WIDTH x HEIGHT is {}", header.points, count));
  }
  const bool organised = header.height > 1 && header.width > 1;
  const std::vector shape =
      organised ? std::vector{header.height, header.width} : std::vector{count};
  Array points = header.encoding == "ascii" ? read_pcd_text(job, source, header, shape)
                                            : read_pcd_bytes(job, header, shape);
  if (header.posed) job.note("VIEWPOINT places the sensor, so it was not applied to the points.");
  if (organised) mark_missed_returns(job, points);
  job.add_points(std::move(points));
  return true;
}

}  // namespace splinecast::reading
