// Rasters, through GDAL.
#include <fmt/format.h>

#include <map>

#include <splinecast/option_name.hpp>

#include "geo/crs.hpp"
#include "geo/geo_keys.hpp"
#include "geo/netcdf_length.hpp"
#include "geo/raster_formats.hpp"
#include "io/memory.hpp"
#include "scan/formats.hpp"
#include "text/names.hpp"
#include "text/tokens.hpp"

namespace splinecast::reading {
namespace {

using Metadata = std::map<std::string, std::string>;

Metadata metadata_of(const Gdal& gdal, Gdal::Handle object, const char* domain = nullptr) {
  Metadata result;
  for (Gdal::Names item = gdal.metadata(object, domain); item != nullptr && *item != nullptr;
       ++item) {
    const std::string_view entry = *item;
    if (const std::size_t equals = entry.find('='); equals != std::string_view::npos)
      result.emplace(lower_case(entry.substr(0, equals)), entry.substr(equals + 1));
  }
  return result;
}

/// The prefix keeps GDAL from taking a folder named /vsi... for one of its virtual file systems.
std::string gdal_path(const Job& job) {
  return "/." + std::filesystem::absolute(job.file.name()).string();
}

Gdal::Owner open_raster(const Gdal& gdal, const std::string& name) {
  // Northwood's driver would put three bands of colours before the heights.
  constexpr std::array<const char*, 2> kOptions{"@BAND_COUNT=1", nullptr};
  gdal.reset_error();
  return {gdal.open(name.c_str(), Gdal::kOpenRaster | Gdal::kOpenVerbose, gdal.drivers.data(),
                    kOptions.data(), nullptr),
          gdal.close};
}

[[noreturn]] void fail_as_damaged(const Job& job, const Gdal& gdal) {
  if (job.scan.format == "SRTM tile") {
    job.fail(
        "an SRTM tile must be whole (1201 or 3601 cells a side), and named by its corner, as "
        "N45E006.hgt is");
  }
  std::string cause = to_utf8(gdal.last_error());
  const std::string path = gdal_path(job);
  if (const std::size_t at = cause.find(path); at != std::string::npos) {
    cause.erase(0, cause.find_first_not_of(":,' ", at + path.size()));
  }
  if (cause.empty() || cause.starts_with("not recognized")) {
    job.fail(
        fmt::format("holds no raster that GDAL reads as {}; it may be cut short, or lack a header "
                    "file beside it",
                    job.scan.format));
  }
  job.fail(
      fmt::format("this {} is damaged or cut short (GDAL: {})", job.scan.format, io::trim(cause)));
}

/// GDAL's name for the one of a file's several rasters that holds the heights.
std::string choose_subdataset(Job& job, const Gdal& gdal, Gdal::Handle container) {
  Metadata list = metadata_of(gdal, container, "SUBDATASETS");
  const std::vector<std::string>& columns = job.options.columns;
  std::vector<std::string> labels, chosen;
  std::string label_of_chosen;
  while (true) {
    const std::string name = list[fmt::format("subdataset_{}_name", labels.size() + 1)];
    if (name.empty()) break;
    const std::string label = name.substr(name.find_last_of(":/") + 1);
    labels.push_back(io::quote(label));
    if (columns.empty() ? text::names_height(label)
                        : lower_case(label) == lower_case(columns.back())) {
      chosen.push_back(name);
      label_of_chosen = labels.back();
    }
  }
  if (labels.empty()) job.fail(fmt::format("this {} holds no raster", job.scan.format));
  if (labels.size() == 1 && columns.empty()) return list["subdataset_1_name"];
  const std::string remedy = option_name("columns", "x,y,NAME");
  if (chosen.size() != 1) {
    job.fail(fmt::format("holds the rasters {}; {} names the one with the heights",
                         fmt::join(labels, ", "), remedy));
  }
  if (columns.empty()) {
    job.warn(fmt::format("of the rasters {}, {} was read ({} picks another)",
                         fmt::join(labels, ", "), label_of_chosen, remedy));
  }
  return chosen[0];
}

/// The least length of a file whose driver makes up the cells that a cut one lacks; else 0.
double promised_length(const Job& job, const Gdal& gdal, Gdal::Handle dataset,
                       std::string_view driver) {
  constexpr double kPcrasterHeader = 256, kPcidskBlock = 512;
  const double cells = 1.0 * gdal.width(dataset) * gdal.height(dataset) * gdal.band_count(dataset) *
                       gdal.type_bytes(gdal.data_type(gdal.band(dataset, 1)));
  if (driver == "PCRaster") return kPcrasterHeader + cells;
  if (driver == "PCIDSK")
    return kPcidskBlock * text::read_cell(job.file.head().substr(16, 16)).value;
  if (driver != "ENVI") return netcdf_length(job.file);
  Metadata header = metadata_of(gdal, dataset, "ENVI");
  if (header["file_compression"] == "1") return 0;
  return std::max(0.0, text::read_cell(header["header_offset"]).value) + cells;
}

void refuse_cut_raster(const Job& job, double needed) {
  if (!(needed > static_cast<double>(job.file.size()))) return;
  job.fail(fmt::format("its header claims {:.0f} bytes, but it has {}; it may be cut short", needed,
                       job.file.size()));
}

/// GDAL takes a mistyped height in a GXF file for a number, and makes up those that are missing.
void check_gxf_heights(Job& job, std::size_t rows, std::size_t columns) {
  const std::string_view text = job.source().text;
  const auto after = [&](std::string_view key) {
    std::string_view rest = text.substr(std::min(text.find(key), text.size()));
    io::take_line(rest);
    return text::Tokens(job.source(), rest);
  };
  // Other types pack their numbers into letters.
  if (!io::is_one_of(after("#GTYPE").peek(), {"", "0"})) return;
  text::Tokens tokens = after("#GRID");
  for (std::size_t left = job.promised({rows, columns}); left > 0; --left) tokens.number();
}

void check_bands(Job& job, const Gdal& gdal, Gdal::Handle dataset) {
  Gdal::Handle band = gdal.band(dataset, 1);
  if (gdal.is_complex(gdal.data_type(band)) != 0) job.fail("holds complex numbers, not heights");
  const int alpha = (gdal.mask_flags(band) & Gdal::kMaskAlpha) != 0 ? 1 : 0;
  if (gdal.color_table(band) != nullptr) {
    job.warn("the picture has a palette; the colours' numbers were taken as heights");
  } else if (gdal.band_count(dataset) > 1 + alpha) {
    job.warn(fmt::format("the raster has {} bands or colours; the first was taken as heights",
                         gdal.band_count(dataset)));
  }
  if (job.scan.format == "JPEG") job.warn("JPEG's compression disturbs the heights");
}

/// The attributes of netCDF's CF conventions that GDAL hands on without acting on them.
void take_cf_attributes(Job& job, const Gdal& gdal, Gdal::Handle dataset) {
  Frame& frame = job.frame;
  Metadata variable = metadata_of(gdal, gdal.band(dataset, 1));
  if (lower_case(variable["positive"]) == "down" ||
      variable["standard_name"].starts_with("sea_floor_depth")) {
    frame.reversed[2] = true;
  }
  if (frame.unspaced || frame.degrees || frame.millimetres[0]) return;
  for (const auto& [key, value] : metadata_of(gdal, dataset)) {
    if (key.ends_with("#units") && value.starts_with("degree") && io::contains(value, "east"))
      frame.degrees = 1;
    if (key == "x#units") frame.millimetres[0] = text::length_unit(value);
    if (key == "y#units") frame.millimetres[1] = text::length_unit(value);
  }
}

void take_raster_units(Job& job, const Gdal& gdal, Gdal::Handle dataset, std::string_view driver) {
  Frame& frame = job.frame;
  if (Gdal::Handle system = frame.unspaced ? nullptr : gdal.system(dataset))
    take_coordinate_system(job, gdal, system);
  const std::optional<double> of_system = frame.millimetres[2];
  if (driver == "GTiff" && !frame.unspaced) take_unit_keys(job, gdal, read_tiff_keys(job.file));
  // BAG holds elevations, though its system is often one of depths.
  if (driver == "BAG") frame.reversed[2] = false;
  if (driver == "netCDF") take_cf_attributes(job, gdal, dataset);
  // A band without a unit of its own repeats its system's.
  const std::string_view name = gdal.unit(gdal.band(dataset, 1));
  const std::optional<double> of_band = text::length_unit(name);
  if (of_band && !(of_system && same_length(*of_band, *of_system))) frame.millimetres[2] = of_band;
  if (!frame.millimetres[2] && !io::is_one_of(lower_case(name), {"", "unknown", "unspecified"}))
    job.warn(fmt::format("the heights' unit {} is no known length", io::quote(name)));
}

Array read_band(const Job& job, const Gdal& gdal, Gdal::Handle dataset, const Progress& progress) {
  const int width = gdal.width(dataset), height = gdal.height(dataset);
  const std::vector shape{static_cast<std::size_t>(height), static_cast<std::size_t>(width)};
  job.promised(shape);
  Gdal::Handle band = gdal.band(dataset, 1);
  // A false header may claim one huge block, which must fail before memory is taken for it.
  double first = 0;
  if (gdal.raster_io(band, Gdal::kRead, 0, 0, 1, 1, &first, 1, 1, Gdal::kFloat64, 0, 0) != 0)
    fail_as_damaged(job, gdal);
  Array heights = io::reserve_array(shape, 1);
  Gdal::Handle mask = gdal.mask_flags(band) == Gdal::kMaskAllValid ? nullptr : gdal.mask(band);
  const double scale = gdal.scale(band, nullptr), offset = gdal.offset(band, nullptr);
  int block_width = 0, block_height = 0;
  gdal.block_size(band, &block_width, &block_height);
  block_height = std::clamp(block_height, 1, height);
  const int step = block_height * std::max(1, (1 << 20) / width / block_height);
  std::vector<unsigned char> valid;
  for (int row = 0; row < height; row += step) {
    advance(progress, "reading", static_cast<double>(row) / height);
    const int rows = std::min(step, height - row);
    const std::size_t start = heights.values.size(),
                      count = static_cast<std::size_t>(rows) * shape[1];
    const auto read = [&](Gdal::Handle source, void* target, int type) {
      if (gdal.raster_io(source, Gdal::kRead, 0, row, width, rows, target, width, rows, type, 0,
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
    gdal.drop_cache(band);
    if (mask != nullptr) gdal.drop_cache(mask);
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

void read_dataset(Job& job, const Gdal& gdal, Gdal::Handle dataset, const Progress& progress) {
  const std::string_view driver = gdal.driver_name(gdal.driver(dataset));
  refuse_cut_raster(job, promised_length(job, gdal, dataset, driver));
  if (driver == "GXF") check_gxf_heights(job, gdal.height(dataset), gdal.width(dataset));
  check_bands(job, gdal, dataset);
  Array heights = read_band(job, gdal, dataset, progress);
  std::array<double, 6> transform{};
  // Some drivers report no place as the identity.
  if (gdal.geo_transform(dataset, transform.data()) != 0 ||
      (transform == std::array<double, 6>{0, 1, 0, 0, 0, 1} && driver != "GTiff")) {
    // A picture's first row is its top.
    transform = {-0.5, 1, 0, static_cast<double>(heights.shape[0]) - 0.5, 0, -1};
    job.frame.unspaced = true;
    if (job.options.spacing.empty() &&
        (gdal.control_point_count(dataset) > 0 || driver == "netCDF" ||
         !metadata_of(gdal, dataset, "GEOLOCATION").empty())) {
      job.warn(
          "the file gives its cells no even spacing; if it has places for them, resample it "
          "with gdalwarp");
    }
  }
  // An Imagine file has its place at its end, and opens without it.
  if (job.frame.unspaced && driver == "HFA" && gdal.last_error_class() >= Gdal::kFailure)
    fail_as_damaged(job, gdal);
  take_raster_units(job, gdal, dataset, driver);
  place_raster(job, std::move(heights), transform);
}

}  // namespace

bool read_raster(Job& job) {
  const RasterFormat* format = evident_raster_format(job.file);
  if (format == nullptr && (job.is_text() || !job.file.regular() || !has_gdal())) return false;
  if (!job.file.regular()) job.fail("a raster must be a file; it cannot come through a pipe");
  with_gdal(job.progress, [&](const Gdal& gdal, const Progress& progress) {
    const std::string path = gdal_path(job);
    Gdal::Owner dataset = open_raster(gdal, path);
    Gdal::Handle driver = dataset ? gdal.driver(dataset.get()) : nullptr;
    if (!dataset && format == nullptr)
      driver = gdal.identify(path.c_str(), Gdal::kOpenRaster, gdal.drivers.data(), nullptr);
    if (driver != nullptr) format = raster_format_of_driver(gdal.driver_name(driver));
    if (format == nullptr) return;
    job.scan.format = format->name;
    if (dataset && gdal.band_count(dataset.get()) < 1)
      dataset = open_raster(gdal, choose_subdataset(job, gdal, dataset.get()));
    if (!dataset || gdal.band_count(dataset.get()) < 1) fail_as_damaged(job, gdal);
    read_dataset(job, gdal, dataset.get(), progress);
  });
  return format != nullptr;
}

}  // namespace splinecast::reading
