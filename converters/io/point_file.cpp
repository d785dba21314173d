#include <splinecast/converters/point_file.hpp>

#include <bit>
#include <ostream>
#include <string>

#include <splinecast/error.hpp>

#include "io/exact_number.hpp"

namespace splinecast {
namespace {

void write_npy(std::ostream& out, const Array& values) {
  std::string header = "{'descr': '";
  header += std::endian::native == std::endian::little ? '<' : '>';
  header += "f8', 'fortran_order': False, 'shape': (";
  for (const std::size_t extent : values.shape) header += std::to_string(extent) + ", ";
  header += values.channels == 3 ? "3), }" : "), }";
  // With the ten bytes before it and its line end, the header fills a multiple of 64.
  header.append(63 - (header.size() + 10) % 64, ' ');
  header += '\n';
  out.write("\x93NUMPY\x01\x00", 8);
  out.put(static_cast<char>(header.size() % 256)).put(static_cast<char>(header.size() / 256));
  out << header;
  out.write(reinterpret_cast<const char*>(values.values.data()),
            static_cast<std::streamsize>(values.values.size() * sizeof(double)));
}

}  // namespace

void write_points(std::ostream& out, const Array& values, PointFormat format) {
  if (values.channels != 1 && values.channels != 3) {
    throw DataError("a point file holds 1 or 3 numbers a cell, not " +
                    std::to_string(values.channels));
  }
  if (format == PointFormat::npy) return write_npy(out, values);
  const bool csv = format == PointFormat::csv;
  if (csv && values.channels == 3) out << "x,y,z\n";
  const bool matrix = values.channels == 1 && values.shape.size() > 1;
  const std::size_t width = matrix ? values.shape.back() : values.channels;
  for (std::size_t i = 0; i < values.values.size(); ++i) {
    io::write_exact(out, values.values[i]);
    out.put((i + 1) % width == 0 ? '\n' : (csv ? ',' : ' '));
  }
}

}  // namespace splinecast
