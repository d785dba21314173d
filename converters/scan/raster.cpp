// GeoTIFF, PNG, SRTM and Surfer's binary grids, through GDAL.
#include <fmt/core.h>

#include <memory>

#include "io/memory.hpp"
#include "scan/crs.hpp"
#include "scan/formats.hpp"
#include "scan/gdal.hpp"
#include "text/names.hpp"

namespace splinecast::reading {
namespace {

struct RasterFormat {
  const char* name;
  const char* driver;
};

std::optional<RasterFormat> raster_format(const io::InputFile& file) {
  using namespace std::string_view_literals;
  const std::string_view magic = file.head().substr(0, 4);
  if (io::is_one_of(magic, {"II*\0"sv, "MM\0*"sv, "II+\0"sv, "MM\0+"sv}))
    return {{"GeoTIFF", "GTiff"}};
  if (magic == "\x89PNG") return {{"PNG", "PNG"}};
  if (magic == "DSBB") return {{"Surfer grid", "GSBG"}};
  if (magic == "DSRB") return {{"Surfer grid", "GS7BG"}};
  if (file.extension() == ".hgt") return {{"SRTM tile", "SRTMHGT"}};
  return std::nullopt;
}

/// The only files beside a raster that GDAL gets to see: its world file and its metadata. It would
/// open masks and overviews with any driver.
std::vector<std::string> raster_siblings(const std::filesystem::path& path) {
  const std::string name = path.filename().string(), stem = path.stem().string();
  std::vector<std::string> siblings{name};
  for (const std::string& candidate :
       {name + ".aux.xml", name + "w", stem + ".tfw", stem + ".TFW", stem + ".pgw", stem + ".PGW",
        stem + ".wld", stem + ".WLD"}) {
    std::error_code error;
    if (std::filesystem::is_regular_file(path.parent_path() / candidate, error))
      siblings.push_back(candidate);
  }
  return siblings;
}

Gdal::Handle open_raster(const Job& job, const GdalScope& gdal, const RasterFormat& format) {
  const std::filesystem::path path = std::filesystem::absolute(job.file.name());
  const std::vector<std::string> siblings = raster_siblings(path);
  std::vector<const char*> names(siblings.size() + 1);
  std::ranges::transform(siblings, names.begin(), [](const std::string& s) { return s.c_str(); });
  const std::array<const char*, 2> drivers{format.driver, nullptr};
  // The prefix keeps GDAL from taking a folder named /vsi... for one of its virtual file systems.
  return gdal->open(("/." + path.string()).c_str(), Gdal::kOpenRaster | Gdal::kOpenVerbose,
                    drivers.data(), nullptr, names.data());
}

[[noreturn]] void fail_as_damaged(const Job& job, const GdalScope& gdal) {
  if (job.scan.format == "SRTM tile") {
    job.fail(
        "an SRTM tile must be whole (1201 or 3601 cells a side), and named by its corner, as "
        "N45E006.hgt is");
  }
  std::string cause = gdal->last_error();
  const std::string path = "/." + std::filesystem::absolute(job.file.name()).string();
  if (const std::size_t at = cause.find(path); at != std::string::npos) {
    cause.erase(0, cause.find_first_not_of(":,' ", at + path.size()));
  }
  job.fail(
      fmt::format("this {} is damaged or cut short (GDAL: {})", job.scan.format, io::trim(cause)));
}

Array read_band(const Job& job, const GdalScope& gdal, Gdal::Handle dataset) {
  const int width = gdal->width(dataset), height = gdal->height(dataset);
  const std::vector shape{static_cast<std::size_t>(height), static_cast<std::size_t>(width)};
  job.promised(shape);
  Array heights = io::reserve_array(shape, 1);
  Gdal::Handle band = gdal->band(dataset, 1);
  Gdal::Handle mask = gdal->mask_flags(band) == Gdal::kMaskAllValid ? nullptr : gdal->mask(band);
  const double scale = gdal->scale(band, nullptr), offset = gdal->offset(band, nullptr);
  int block_width = 0, block_height = 0;
  gdal->block_size(band, &block_width, &block_height);
  block_height = std::clamp(block_height, 1, height);
  const int step = block_height * std::max(1, (1 << 20) / width / block_height);
  std::vector<unsigned char> valid;
  for (int row = 0; row < height; row += step) {
    advance(job.progress, "reading", static_cast<double>(row) / height);
    const int rows = std::min(step, height - row);
    const std::size_t start = heights.values.size(),
                      count = static_cast<std::size_t>(rows) * shape[1];
    const auto read = [&](Gdal::Handle source, void* target, int type) {
      if (gdal->raster_io(source, Gdal::kRead, 0, row, width, rows, target, width, rows, type, 0,
                          0) != 0) {
        fail_as_damaged(job, gdal);
      }
    };
    heights.values.resize(start + count);
    double* z = heights.cell(start);
    read(band, z, Gdal::kFloat64);
    valid.assign(count, 1);
    if (mask != nullptr) read(mask, valid.data(), Gdal::kByte);
    for (std::size_t i = 0; i < count; ++i) z[i] = valid[i] != 0 ? z[i] * scale + offset : kHole;
    // Else GDAL would keep a second copy of the raster.
    gdal->drop_cache(band);
    if (mask != nullptr) gdal->drop_cache(mask);
  }
  return heights;
}

/// `t` is GDAL's map from a cell's corner (column, row) to x and y.
void place_raster(Job& job, Array heights, const std::array<double, 6>& t) {
  const double x0 = t[0] + (t[1] + t[2]) / 2, y0 = t[3] + (t[4] + t[5]) / 2;
  if (t[2] == 0 && t[4] == 0) {
    job.add_heights(std::move(heights), x0, t[1], y0, t[5]);
    return;
  }
  Array points = io::reserve_array(heights.shape, 3);
  for (std::size_t i = 0; i < heights.shape[0]; ++i) {
    for (std::size_t j = 0; j < heights.shape[1]; ++j) {
      const auto row = static_cast<double>(i), column = static_cast<double>(j);
      points.values.insert(points.values.end(),
                           {x0 + column * t[1] + row * t[2], y0 + column * t[4] + row * t[5],
                            heights.values[i * heights.shape[1] + j]});
    }
  }
  job.add_points(std::move(points));
}

}  // namespace

bool read_raster(Job& job) {
  const std::optional<RasterFormat> format = raster_format(job.file);
  if (!format) return false;
  job.scan.format = format->name;
  if (!job.file.regular()) job.fail("a raster must be a file; it cannot come through a pipe");
  const GdalScope gdal;
  const std::unique_ptr<void, void (*)(void*)> owner(open_raster(job, gdal, *format), gdal->close);
  Gdal::Handle dataset = owner.get();
  if (dataset == nullptr || gdal->band_count(dataset) < 1) fail_as_damaged(job, gdal);
  Gdal::Handle band = gdal->band(dataset, 1);
  if (gdal->color_table(band) != nullptr) {
    job.warn("the picture has a palette; the colours' numbers were taken as heights");
  } else if (gdal->band_count(dataset) > 2) {
    job.warn(fmt::format("the raster has {} bands or colours; the first was taken as heights",
                         gdal->band_count(dataset)));
  }
  Array heights = read_band(job, gdal, dataset);

  std::array<double, 6> transform{};
  if (gdal->geo_transform(dataset, transform.data()) == 0) {
    if (const char* system = gdal->projection(dataset)) take_coordinate_system(job, system);
  } else {
    // A picture's first row is its top.
    transform = {-0.5, 1, 0, static_cast<double>(heights.shape[0]) - 0.5, 0, -1};
    job.frame.unspaced = true;
  }
  if (const std::optional<double> unit = text::length_unit(gdal->unit(band)))
    job.frame.millimetres[2] = unit;
  place_raster(job, std::move(heights), transform);
  return true;
}

}  // namespace splinecast::reading
