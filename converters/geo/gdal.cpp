#include "geo/gdal.hpp"

#include <string>
#include <utility>

#include "geo/raster_formats.hpp"
#include "io/offline.hpp"
#include "io/shared_library.hpp"

namespace splinecast::reading {
namespace {

const io::SharedLibrary& gdal_library() {
  // GDAL 3.1 is libgdal.so.27, and each minor release adds one.
  static const io::SharedLibrary library("libgdal", 27, 60);
  return library;
}

void bind_rasters(const io::SharedLibrary& library, Gdal& gdal) {
  library.bind(gdal.identify, "GDALIdentifyDriverEx");
  library.bind(gdal.open, "GDALOpenEx");
  library.bind(gdal.close, "GDALClose");
  library.bind(gdal.driver_name, "GDALGetDriverShortName");
  library.bind(gdal.driver, "GDALGetDatasetDriver");
  library.bind(gdal.metadata, "GDALGetMetadata");
  library.bind(gdal.width, "GDALGetRasterXSize");
  library.bind(gdal.height, "GDALGetRasterYSize");
  library.bind(gdal.band_count, "GDALGetRasterCount");
  library.bind(gdal.geo_transform, "GDALGetGeoTransform");
  library.bind(gdal.control_point_count, "GDALGetGCPCount");
  library.bind(gdal.system, "GDALGetSpatialRef");
  library.bind(gdal.band, "GDALGetRasterBand");
  library.bind(gdal.block_size, "GDALGetBlockSize");
  library.bind(gdal.data_type, "GDALGetRasterDataType");
  library.bind(gdal.is_complex, "GDALDataTypeIsComplex");
  library.bind(gdal.type_bytes, "GDALGetDataTypeSizeBytes");
  library.bind(gdal.scale, "GDALGetRasterScale");
  library.bind(gdal.offset, "GDALGetRasterOffset");
  library.bind(gdal.unit, "GDALGetRasterUnitType");
  library.bind(gdal.color_table, "GDALGetRasterColorTable");
  library.bind(gdal.mask_flags, "GDALGetMaskFlags");
  library.bind(gdal.mask, "GDALGetMaskBand");
  library.bind(gdal.raster_io, "GDALRasterIO");
  library.bind(gdal.drop_cache, "GDALFlushRasterCache");
}

void bind_systems(const io::SharedLibrary& library, Gdal& gdal) {
  library.bind(gdal.new_system, "OSRNewSpatialReference");
  library.bind(gdal.system_from_wkt, "OSRImportFromWkt");
  library.bind(gdal.system_from_esri, "OSRImportFromESRI");
  library.bind(gdal.system_to_json, "OSRExportToPROJJSON");
  library.bind(gdal.system_to_wkt, "OSRExportToWktEx");
  library.bind(gdal.set_axis_order, "OSRSetAxisMappingStrategy");
  library.bind(gdal.axis_order, "OSRGetDataAxisToSRSAxisMapping");
  library.bind(gdal.is_geographic, "OSRIsGeographic");
  library.bind(gdal.is_projected, "OSRIsProjected");
  library.bind(gdal.semi_major_axis, "OSRGetSemiMajor");
  library.bind(gdal.semi_minor_axis, "OSRGetSemiMinor");
  library.bind(gdal.radians_per_unit, "OSRGetAngularUnits");
  library.bind(gdal.geographic_system, "OSRCloneGeogCS");
  library.bind(gdal.delete_system, "OSRDestroySpatialReference");
  library.bind(gdal.new_transformation, "OCTNewCoordinateTransformation");
  library.bind(gdal.transform, "OCTTransform");
  library.bind(gdal.delete_transformation, "OCTDestroyCoordinateTransformation");
}

void bind_utilities(const io::SharedLibrary& library, Gdal& gdal) {
  library.bind(gdal.file_from_memory, "VSIFileFromMemBuffer");
  library.bind(gdal.close_file, "VSIFCloseL");
  library.bind(gdal.remove_file, "VSIUnlink");
  library.bind(gdal.free, "VSIFree");
  library.bind(gdal.set_thread_option, "CPLSetThreadLocalConfigOption");
  library.bind(gdal.push_error_handler, "CPLPushErrorHandler");
  library.bind(gdal.pop_error_handler, "CPLPopErrorHandler");
  library.bind(gdal.reset_error, "CPLErrorReset");
  library.bind(gdal.last_error_class, "CPLGetLastErrorType");
  library.bind(gdal.last_error, "CPLGetLastErrorMsg");
  library.bind(gdal.quiet_error_handler, "CPLQuietErrorHandler");
}

/// GDALAllRegister would add the drivers for web services and scripts, and load plug-ins.
Gdal load_gdal(bool offline) {
  const io::SharedLibrary& library = gdal_library();
  Gdal gdal{};
  bind_rasters(library, gdal);
  bind_systems(library, gdal);
  bind_utilities(library, gdal);
  if (const auto set_network = library.find<void (*)(int)>("OSRSetPROJEnableNetwork"))
    set_network(0);
  for (const RasterFormat& format : raster_formats()) {
    const auto add = library.find<void (*)()>(
        format.entry != nullptr ? format.entry : std::string("GDALRegister_") + format.driver);
    if (add == nullptr || (format.links == RasterFormat::Links::any && !offline)) continue;
    add();
    gdal.drivers.push_back(format.driver);
  }
  gdal.drivers.push_back(nullptr);
  return gdal;
}

constexpr std::pair<const char*, const char*> kGdalOptions[]{
    {"GTIFF_REPORT_COMPD_CS", "YES"},
    // Else a cut JPEG is filled up with grey.
    {"GDAL_ERROR_ON_LIBJPEG_WARNING", "YES"},
    // Else a cut raw raster is filled up with zeros.
    {"GDAL_ONE_BIG_READ", "NO"},
    // A URL fails at once, with no attempt at a socket.
    {"CPL_VSIL_CURL_ALLOWED_FILENAME", "none"},
    // A program that links splinecast may have registered the driver for virtual rasters.
    {"GDAL_VRT_ENABLE_PYTHON", "NO"},
};

}  // namespace

bool has_gdal() { return gdal_library().found(); }

void with_gdal(const Progress& progress,
               const std::function<void(const Gdal&, const Progress&)>& work) {
  if (!has_gdal()) {
    throw DataError("reading a raster needs GDAL 3, and its library libgdal is not installed");
  }
  io::run_offline(progress, [&](const io::Offline& offline) {
    static const Gdal gdal = load_gdal(offline.enforced);
    gdal.push_error_handler(gdal.quiet_error_handler);
    const auto pop_handler = [](const Gdal* api) { api->pop_error_handler(); };
    const std::unique_ptr<const Gdal, decltype(pop_handler)> quiet(&gdal, pop_handler);
    // The options end with this thread.
    for (const auto& [key, value] : kGdalOptions) gdal.set_thread_option(key, value);
    work(gdal, offline.progress);
  });
}

}  // namespace splinecast::reading
