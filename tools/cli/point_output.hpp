#pragma once

#include <string>

#include <splinecast/converters/point_file.hpp>

#include "outputs.hpp"

namespace splinecast::cli {

/// Throws OptionError unless the extension names a format for points.
inline PointFormat point_format(const std::string& path) {
  const std::string extension = output_extension(path, {".xyz", ".csv", ".npy"});
  if (extension == ".npy") return PointFormat::npy;
  return extension == ".csv" ? PointFormat::csv : PointFormat::xyz;
}

}  // namespace splinecast::cli
