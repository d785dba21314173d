#include <splinecast/jobs/image.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/core.h>

#include <splinecast/converters/scan_file.hpp>
#include <splinecast/jobs/results.hpp>
#include <splinecast/option_name.hpp>

namespace splinecast {
namespace {

bool names_png(const std::string& path) {
  return output_extension(path, {".png", ".npy", ".csv"}) == ".png";
}

}  // namespace

Raster load_raster(const std::filesystem::path& path, std::optional<double> nodata,
                   std::vector<std::string>& warnings, const Progress& progress) {
  if (!is_png(path)) {
    Scan scan = read_scan(path, {.nodata = nodata}, progress);
    warnings.insert(warnings.end(), scan.warnings.begin(), scan.warnings.end());
    if (scan.patches.size() > 1 || !scan.patches[0].lattice) {
      throw FileError(path.string(), "is neither a PNG image nor a height map");
    }
    return {{std::move(scan.patches[0].values)}, true};
  }
  Image image = read_png(path);
  if (nodata && image.pixels.channels > 1) {
    throw OptionError(option_name("nodata", fmt::format("{}", *nodata)) +
                      ": is for grey images and height maps.");
  }
  if (nodata) std::ranges::replace(image.pixels.values, *nodata, NAN);
  return {std::move(image)};
}

std::vector<std::string> check_warp_grid(const Array& grid, const Array& pixels) {
  if (grid.shape.size() != 2 || grid.channels < 2 || grid.cells() == 0 || pixels.shape.empty()) {
    throw DataError("a warp needs an image, and rows of nodes with x and y");
  }
  const auto node = [&](std::size_t i) { return Point{grid.cell(i)[0], grid.cell(i)[1]}; };
  const Point across = node(grid.shape[1] - 1) - node(0);
  const Point down = node(grid.cells() - grid.shape[1]) - node(0);
  std::vector<std::string> warnings;
  if (cross(across, down).z < 0 && std::abs(across.y) > std::abs(across.x)) {
    warnings.emplace_back(
        "the grid swaps rows and columns; if it should not, list its nodes row by row, with x (the "
        "column) first");
  }
  if (std::max(norm(across), norm(down)) < 2 && std::ranges::max(pixels.shape) > 8) {
    warnings.emplace_back("the grid covers less than two pixels; its positions are in pixels");
  }
  return warnings;
}

void check_raster_path(const std::string& path, const Raster* raster) {
  const bool png = names_png(path);
  if (raster == nullptr) return;
  if (png && raster->heights) {
    throw OptionError("a height map is written as .npy or .csv, which keep its numbers.");
  }
  if (!png && raster->image.pixels.channels > 1) {
    throw OptionError("an image with colour or opacity is written as .png.");
  }
}

void write_raster(const Raster& raster, const std::string& path, OutputSet& outputs,
                  const Progress& progress) {
  check_raster_path(path, &raster);
  if (!names_png(path)) return write_points(raster.image.pixels, path, outputs, progress);
  const auto writer = [&](std::ostream& out) { write_png(out, raster.image); };
  outputs.write(path, writer, progress);
}

}  // namespace splinecast
