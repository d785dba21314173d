#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include <splinecast/converters/image_file.hpp>
#include <splinecast/jobs/outputs.hpp>

// The steps round warp(): its input, a look at its grid, and its output.
namespace splinecast {

/// A PNG image, or the heights of any height map.
struct Raster {
  Image image;
  bool heights = false;
};

/// Cells of the value `nodata` become NaN. Appends to `warnings`.
Raster load_raster(const std::filesystem::path& path, std::optional<double> nodata,
                   std::vector<std::string>& warnings, const Progress& progress = {});

/// Warnings of the two usual slips: nodes listed column by column, and fractions in place of
/// pixels.
std::vector<std::string> check_warp_grid(const Array& grid, const Array& pixels);

/// Throws OptionError unless the path ends in .png, .npy or .csv, and that can hold the raster if
/// one is given.
void check_raster_path(const std::string& path, const Raster* raster = nullptr);

/// Fills `path` in `outputs`.
void write_raster(const Raster& raster, const std::string& path, OutputSet& outputs,
                  const Progress& progress = {});

}  // namespace splinecast
