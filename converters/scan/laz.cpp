// Compressed LAS, through LASzip 3. It is loaded at run time, since not every system has it.
#include "scan/laz.hpp"

#include <fmt/core.h>

#include <memory>

#include "io/shared_library.hpp"
#include "scan/scalar.hpp"

namespace splinecast::reading {
namespace {

/// The start of the C API's laszip_point.
struct LaszipPoint {
  std::array<std::int32_t, 3> position;
  std::uint16_t intensity;
  std::uint8_t returns;
  std::uint8_t classification : 5, synthetic : 1, key_point : 1, withheld : 1;
  std::array<std::uint8_t, 7> unused;
  std::uint8_t extended_classification;
};

/// Each call returns 0 if it succeeds.
struct Laszip {
  explicit Laszip(const io::SharedLibrary& library) {
    library.bind(create, "laszip_create");
    library.bind(destroy, "laszip_destroy");
    library.bind(last_error, "laszip_get_error");
    library.bind(choose_layers, "laszip_decompress_selective");
    library.bind(open, "laszip_open_reader");
    library.bind(close, "laszip_close_reader");
    library.bind(point, "laszip_get_point_pointer");
    library.bind(read, "laszip_read_point");
  }

  int (*create)(void** reader){};
  int (*destroy)(void* reader){};
  int (*last_error)(void* reader, char** text){};
  int (*choose_layers)(void* reader, std::uint32_t layers){};
  int (*open)(void* reader, const char* path, int* compressed){};
  int (*close)(void* reader){};
  int (*point)(void* reader, LaszipPoint** point){};
  int (*read)(void* reader){};
};

/// The methods of compression. The first has no chunks.
constexpr int kPointwise = 1, kChunked = 2, kLayered = 3;

/// LASzip crashes on a record that does not add up. It holds the method, and then a type, a size
/// and a version for each part of a point.
bool describes_points(const LazPoints& points) {
  constexpr std::size_t kPartsAt = 34, kPartSize = 6;
  constexpr int kPlainPoint = 6, kExtendedPoint = 10;
  const std::string_view record = points.compression;
  if (record.size() < kPartsAt + kPartSize) return false;
  const auto word = [&](std::size_t at) { return load<std::uint16_t>(&record[at]); };
  if (record.size() != kPartsAt + kPartSize * word(kPartsAt - 2) ||
      word(kPartsAt) != (points.extended ? kExtendedPoint : kPlainPoint)) {
    return false;
  }
  std::size_t size = 0;
  for (std::size_t at = kPartsAt; at < record.size(); at += kPartSize) {
    // Version 0 is a part that is not compressed.
    if (word(at + 4) == 0) return false;
    size += word(at + 2);
  }
  return size == points.stride &&
         (points.extended ? word(0) == kLayered : word(0) == kPointwise || word(0) == kChunked);
}

/// The points start with the place of a table of chunks, which ends them.
void refuse_cut_laz(const Job& job, std::size_t start) {
  std::array<char, 8> bytes{};
  job.file.copy(start, bytes.size(), bytes.data());
  const auto table = load<std::int64_t>(bytes.data());
  // A writer that cannot seek leaves -1.
  if (table == -1) return;
  if (static_cast<std::size_t>(table) > job.file.size() - bytes.size())
    job.fail("ends before its compressed points do; it may be cut short");
  job.file.copy(static_cast<std::size_t>(table), bytes.size(), bytes.data());
  if (load<std::uint32_t>(&bytes[4]) > job.file.size()) job.fail("its table of chunks is damaged");
}

}  // namespace

void read_laz_points(const Job& job, const LazPoints& points,
                     const std::function<void(const LasPoint&)>& take) {
  static const io::SharedLibrary library("liblaszip", 8, 8);
  if (!library.found()) {
    job.fail(
        "is compressed (LAZ), and this system lacks LASzip (liblaszip8, from Debian 13 on); "
        "convert "
        "it to LAS with \"laszip -i in.laz -o out.las\" or \"pdal translate in.laz out.las\"");
  }
  if (!job.file.regular()) job.fail("LAZ must be a file; it cannot come through a pipe");
  if (!describes_points(points)) job.fail("its record \"laszip encoded\" is missing or damaged");
  if (load<std::uint16_t>(points.compression.data()) != kPointwise)
    refuse_cut_laz(job, points.start);
  const Laszip laszip(library);
  void* reader = nullptr;
  if (laszip.create(&reader) != 0) throw std::bad_alloc();
  const std::unique_ptr<void, int (*)(void*)> owner(reader, laszip.destroy);
  const auto check = [&](int status) {
    if (status == 0) return;
    char* cause = nullptr;
    laszip.last_error(reader, &cause);
    job.fail(fmt::format("is damaged or cut short (LASzip: {})",
                         to_utf8(io::trim(cause == nullptr ? "" : cause))));
  };
  // x and y are always unpacked.
  constexpr std::uint32_t kZ = 1, kClassification = 2, kFlags = 4;
  check(laszip.choose_layers(reader, kZ | kClassification | kFlags));
  const std::unique_ptr<void, int (*)(void*)> closer(reader, laszip.close);
  int compressed = 0;
  check(laszip.open(reader, job.file.name().c_str(), &compressed));
  LaszipPoint* point = nullptr;
  check(laszip.point(reader, &point));
  for (std::size_t i = 0; i < points.count; ++i) {
    job.tick(i, points.count);
    check(laszip.read(reader));
    take({point->position, points.extended ? point->extended_classification : point->classification,
          point->withheld != 0});
  }
}

}  // namespace splinecast::reading
