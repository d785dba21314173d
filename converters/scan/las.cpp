// ASPRS LAS 1.0 to 1.4. Indices into a header are the byte offsets of the specification.
#include <fmt/core.h>

#include <map>

#include "io/memory.hpp"
#include "scan/crs.hpp"
#include "scan/formats.hpp"
#include "scan/gdal.hpp"
#include "scan/scalar.hpp"

namespace splinecast::reading {
namespace {

/// The length in millimetres of an EPSG unit.
std::optional<double> epsg_unit(int code) {
  if (code == 9001) return 1000;
  if (code == 9002) return 304.8;
  if (code == 9003) return 1200000.0 / 3937;
  return std::nullopt;
}

void take_geotiff_keys(Job& job, std::string_view directory) {
  constexpr int kModelType = 1024, kProjected = 3072, kLinearUnit = 3076, kVerticalUnit = 4099;
  constexpr int kGeographicModel = 2, kUserDefined = 32767;
  std::map<int, int> keys;
  for (std::size_t at = 8; at + 8 <= directory.size(); at += 8) {
    const char* entry = &directory[at];
    if (load<std::uint16_t>(entry + 2) == 0)
      keys[load<std::uint16_t>(entry)] = load<std::uint16_t>(entry + 6);
  }
  Frame& frame = job.frame;
  if (keys[kModelType] == kGeographicModel) {
    frame.degrees = true;
  } else if (const std::optional<double> unit = epsg_unit(keys[kLinearUnit])) {
    frame.millimetres[0] = frame.millimetres[1] = unit;
  } else if (keys[kProjected] > 0 && keys[kProjected] < kUserDefined) {
    take_coordinate_system(job, coordinate_system_of(keys[kProjected]));
  }
  frame.millimetres[2] = epsg_unit(keys[kVerticalUnit]);
}

/// Gathers the projection records, by their ids, from a list of plain or extended records.
void gather_las_records(const Job& job, std::size_t at, std::size_t count, bool extended,
                        std::map<int, std::string>& records) {
  constexpr std::size_t kLongest = 1 << 20;
  const std::size_t size = job.file.size();
  std::string head(extended ? 60 : 54, '\0');
  for (std::size_t i = 0; i < count; ++i) {
    job.file.copy(at, head.size(), head.data());
    at += head.size();
    const std::size_t length =
        extended ? load<std::uint64_t>(&head[20]) : load<std::uint16_t>(&head[20]);
    if (length > size - at) job.fail("is cut short inside a variable-length record");
    if (head.substr(2).starts_with("LASF_Projection") && length < kLongest) {
      std::string& record = records[load<std::uint16_t>(&head[18])];
      record.resize(length);
      job.file.copy(at, length, record.data());
    }
    at += length;
  }
}

void take_las_units(Job& job, std::string_view header, bool version_1_4) {
  constexpr int kWellKnownText = 2112, kGeoKeys = 34735;
  std::map<int, std::string> records;
  gather_las_records(job, load<std::uint16_t>(&header[94]), load<std::uint32_t>(&header[100]),
                     false, records);
  if (version_1_4) {
    gather_las_records(job, load<std::uint64_t>(&header[235]), load<std::uint32_t>(&header[243]),
                       true, records);
  }
  const std::string& wkt = records[kWellKnownText];
  if (io::contains(wkt, "[")) {
    take_coordinate_system(job, wkt.substr(0, wkt.find('\0')));
  } else {
    take_geotiff_keys(job, records[kGeoKeys]);
  }
}

}  // namespace

bool read_las(Job& job) {
  const std::string_view header = job.file.head();
  if (!header.starts_with("LASF")) return false;
  job.scan.format = "LAS";
  const bool version_1_4 = header.size() > 25 && header[25] >= 4;
  if (header.size() < (version_1_4 ? 375 : 227)) job.fail("is cut short inside its header");
  if ((header[104] & 0xC0) != 0)
    job.fail("is compressed (LAZ); unpack it with laszip or pdal translate");
  const std::size_t start = load<std::uint32_t>(&header[96]),
                    stride = load<std::uint16_t>(&header[105]);
  if (stride < 20) job.fail(fmt::format("its points cannot be {} bytes long", stride));
  std::size_t count = version_1_4 ? load<std::uint64_t>(&header[247]) : 0;
  if (count == 0) count = load<std::uint32_t>(&header[107]);
  job.promised({count}, stride, job.file.size() - std::min(start, job.file.size()));
  take_las_units(job, header, version_1_4);

  Point scale, offset;
  for (std::size_t k = 0; k < 3; ++k) {
    scale[k] = load<double>(&header[131 + 8 * k]);
    offset[k] = load<double>(&header[155 + 8 * k]);
  }
  Array points = io::reserve_array({count}, 3);
  constexpr std::size_t kBlock = 1 << 12;
  std::vector<char> block;
  for (std::size_t first = 0; first < count; first += kBlock) {
    job.tick(first, count);
    block.resize(std::min(kBlock, count - first) * stride);
    job.file.copy(start + first * stride, block.size(), block.data());
    for (std::size_t at = 0; at < block.size(); at += stride) {
      for (std::size_t k = 0; k < 3; ++k) {
        points.values.push_back(load<std::int32_t>(&block[at + 4 * k]) * scale[k] + offset[k]);
      }
    }
  }
  job.add_points(std::move(points));
  return true;
}

}  // namespace splinecast::reading
