#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "geo/gdal.hpp"
#include "scan/job.hpp"

// GeoTIFF's keys (OGC 19-008), which LAS uses too.
namespace splinecast::reading {

struct GeoKey {
  /// `location` is 0 if `value` is the value itself. Else it names the list that `value` indexes.
  std::uint16_t id = 0, location = 0, count = 1, value = 0;
};

struct GeoKeys {
  std::vector<GeoKey> keys{};
  /// The two lists, in little-endian bytes.
  std::string doubles{}, text{};
};

/// The keys of a GeoKeyDirectoryTag.
std::vector<GeoKey> read_key_directory(std::string_view bytes, bool big_endian = false);

/// The keys of a TIFF file's first image.
std::vector<GeoKey> read_tiff_keys(const io::InputFile& file);

/// Takes the system that the keys describe into the job's frame.
void take_geo_keys(Job& job, const GeoKeys& keys);

/// GDAL prefers the unit of a system's code to the keys that name a unit. But a file in feet often
/// has the code of the same datum in metres, so here those keys decide.
void take_unit_keys(Job& job, const Gdal& gdal, const std::vector<GeoKey>& keys);

}  // namespace splinecast::reading
