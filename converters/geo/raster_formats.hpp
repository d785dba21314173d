#pragma once

#include <span>
#include <string_view>

#include "io/input_file.hpp"

namespace splinecast::reading {

/// A format that GDAL may read: one whose driver opens local files only, and runs no code.
struct RasterFormat {
  /// `any`: a file can name another by any path, which could be a URL.
  enum class Links { beside, any };

  const char* driver;
  const char* name;
  /// Those that stand for this format alone, with spaces between them.
  std::string_view extensions{};
  Links links = Links::beside;
  /// The function that registers the driver, unless it is GDALRegister_<driver>.
  const char* entry = nullptr;
};

/// In the order in which they are tried.
std::span<const RasterFormat> raster_formats();

/// Null for a driver that is not listed.
const RasterFormat* raster_format_of_driver(std::string_view driver);

/// The format that a file's signature or extension stands for, found without GDAL; or null.
const RasterFormat* evident_raster_format(const io::InputFile& file);

}  // namespace splinecast::reading
