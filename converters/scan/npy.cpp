// NumPy's array file, versions 1 to 3 (numpy.lib.format).
#include <fmt/format.h>

#include <utility>

#include <splinecast/option_name.hpp>

#include "io/memory.hpp"
#include "scan/formats.hpp"
#include "scan/scalar.hpp"
#include "text/cells.hpp"

namespace splinecast::reading {
namespace {

struct NpyHeader {
  Scalar scalar{};
  bool fortran_order = false;
  std::vector<std::size_t> shape{};
  std::size_t data_offset = 0;
};

NpyHeader read_npy_header(const Job& job) {
  const std::string_view head = job.file.head();
  if (head.size() < 12) job.fail("is cut short inside its header");
  const std::size_t start = head[6] == 1 ? 10 : 12;
  const std::size_t length =
      start == 10 ? load<std::uint16_t>(&head[8]) : load<std::uint32_t>(&head[8]);
  if (start + length > job.file.size()) job.fail("is cut short inside its header");
  const std::string_view dictionary = head.substr(start, length);
  const auto entry = [&](std::string_view key) {
    const std::size_t colon = dictionary.find(':', dictionary.find(key));
    if (colon == std::string_view::npos) job.fail(fmt::format("its header has no '{}'", key));
    return io::trim(dictionary.substr(colon + 1));
  };

  NpyHeader header{.fortran_order = entry("fortran_order").starts_with("True"),
                   .data_offset = start + length};
  const std::string_view type = entry("descr");
  const bool simple = type.size() >= 5 && type[4] == type[0] && io::is_digit(type[3]);
  if (simple) header.scalar = {type[2], static_cast<std::size_t>(type[3] - '0'), type[1] == '>'};
  if (!simple || !header.scalar.known()) {
    job.fail("holds values of type " + io::quote(type.substr(0, type.find(", 'f"))) +
             ", not plain integers or floats");
  }
  const std::string_view shape = entry("shape");
  for (const std::string_view word : io::words_of(shape.substr(0, shape.find(')')), "(,L")) {
    const text::Cell extent = text::read_cell(word);
    if (extent.value != 0 && !extent.is_count()) job.fail("its header has no valid 'shape'");
    header.shape.push_back(static_cast<std::size_t>(extent.value));
  }
  return header;
}

/// Reads the values straight into their place, a block at a time.
void read_npy_values(const Job& job, const NpyHeader& header, std::size_t count, Array& array) {
  constexpr std::size_t kBlock = 1 << 17;
  const Scalar& scalar = header.scalar;
  const bool native = scalar.type == 'f' && scalar.size == sizeof(double) &&
                      scalar.big_endian == (std::endian::native == std::endian::big);
  std::vector<char> block;
  for (std::size_t start = 0; start < count; start += kBlock) {
    job.tick(start, count);
    const std::size_t length = std::min(kBlock, count - start);
    const std::size_t offset = header.data_offset + start * scalar.size;
    array.values.resize(header.fortran_order ? count : start + length);
    if (native && !header.fortran_order) {
      job.file.copy(offset, length * scalar.size, &array.values[start]);
      continue;
    }
    block.resize(length * scalar.size);
    job.file.copy(offset, block.size(), block.data());
    for (std::size_t i = 0; i < length; ++i) {
      std::size_t place = start + i;
      if (header.fortran_order) {
        std::size_t rest = std::exchange(place, 0);
        for (const std::size_t extent : header.shape) {
          place = place * extent + rest % extent;
          rest /= extent;
        }
      }
      array.values[place] = scalar.read(&block[i * scalar.size]);
    }
  }
}

/// Takes the columns that the options name, or the first ones, and fills up with z = 0.
Array npy_columns(Job& job, Array table) {
  std::vector<std::size_t> columns;
  for (const std::string& name : job.options.columns) {
    const text::Cell number = text::read_cell(name);
    if (!number.is_count() || number.value > static_cast<double>(table.channels)) {
      job.fail(fmt::format("{} names {}, but the columns are 1 to {}", option_name("columns"),
                           io::quote(name), table.channels));
    }
    columns.push_back(static_cast<std::size_t>(number.value) - 1);
  }
  if (columns.empty() && table.channels == 3) return table;
  if (columns.empty())
    columns =
        table.channels == 2 ? std::vector<std::size_t>{0, 1} : std::vector<std::size_t>{0, 1, 2};
  if (columns.size() == 2) job.frame.height = 1;
  Array points(table.shape, 3);
  for (std::size_t i = 0; i < table.cells(); ++i) {
    for (std::size_t k = 0; k < columns.size(); ++k) points.cell(i)[k] = table.cell(i)[columns[k]];
  }
  return points;
}

}  // namespace

bool read_npy(Job& job) {
  if (!job.file.head().starts_with("\x93NUMPY")) return false;
  job.scan.format = "NumPy array";
  const NpyHeader header = read_npy_header(job);
  std::vector<std::size_t> shape = header.shape;
  if (shape.size() == 3 && shape[2] == 1) shape.pop_back();
  const DetectOptions& asked = job.options.structure;
  const bool asked_for_points =
      !job.options.columns.empty() ||
      (asked.kind == Kind::curve && !(shape.size() == 2 && may_be_point_columns(shape)));
  const bool heights =
      shape.size() == 2 && !asked_for_points && (shape[1] > 3 || asked.shape == shape);
  if (shape.size() < 2 || shape.size() > 4 ||
      !(heights || shape.back() == 3 || (shape.size() == 2 && shape[1] >= 2) ||
        !job.options.columns.empty())) {
    job.fail(
        fmt::format("has the shape ({}), not (n, 2), (n, 3), (rows, cols), (rows, cols, 3) or "
                    "(a, b, c, 3)",
                    fmt::join(header.shape, ", ")));
  }
  const std::size_t channels = heights ? 1 : shape.back();
  if (!heights) shape.pop_back();
  if (channels == 0 || channels > job.file.size()) job.promised(header.shape, header.scalar.size);
  const std::size_t cells =
      job.promised(shape, channels * header.scalar.size, job.file.size() - header.data_offset);
  Array array = io::reserve_array(shape, channels);
  read_npy_values(job, header, cells * channels, array);
  job.warn_of_surplus(job.file.size() - header.data_offset - cells * channels * header.scalar.size,
                      header.scalar.size);
  if (shape.size() == 2 && channels == 3 && header.scalar.size == 1 && header.scalar.type == 'u')
    job.warn("the array was read as a grid of points, but its bytes may be a picture's colours");
  if (heights) {
    job.add_matrix(std::move(array));
    if (shape[1] <= 12 && shape[0] > 20 * shape[1] && job.options.spacing.empty() &&
        asked.shape.empty()) {
      job.warn(fmt::format("the array was read as {} x {} heights; if its rows are points, give {}",
                           shape[0], shape[1], option_name("columns", "1,2,3")));
    }
    return true;
  }
  Samples& patch = job.add_points(npy_columns(job, std::move(array)));
  if (job.frame.height == 1 && patch.kind == Kind::list && !asked.kind) patch.kind = Kind::curve;
  return true;
}

}  // namespace splinecast::reading
