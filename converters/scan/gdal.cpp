#include "scan/gdal.hpp"

#include <dlfcn.h>

#include <splinecast/error.hpp>

namespace splinecast::reading {
namespace {

void* open_gdal_library() {
  // GDAL 3.0 is libgdal.so.26, and each minor release adds one.
  constexpr int kOldest = 26, kNewest = 60;
  constexpr int kMode = RTLD_LAZY | RTLD_LOCAL;
  void* library = ::dlopen("libgdal.so", kMode);
  for (int version = kNewest; library == nullptr && version >= kOldest; --version) {
    library = ::dlopen(("libgdal.so." + std::to_string(version)).c_str(), kMode);
  }
  if (library == nullptr) {
    throw DataError("reading a raster needs GDAL 3, and its library libgdal is not installed");
  }
  return library;
}

Gdal load_gdal() {
  void* library = open_gdal_library();
  const auto bind = [library]<class Pointer>(Pointer& pointer, const char* name) {
    pointer = reinterpret_cast<Pointer>(::dlsym(library, name));
    if (pointer == nullptr) throw DataError("the installed GDAL lacks " + std::string(name));
  };
  Gdal gdal{};
  bind(gdal.open, "GDALOpenEx");
  bind(gdal.close, "GDALClose");
  bind(gdal.width, "GDALGetRasterXSize");
  bind(gdal.height, "GDALGetRasterYSize");
  bind(gdal.band_count, "GDALGetRasterCount");
  bind(gdal.geo_transform, "GDALGetGeoTransform");
  bind(gdal.projection, "GDALGetProjectionRef");
  bind(gdal.band, "GDALGetRasterBand");
  bind(gdal.block_size, "GDALGetBlockSize");
  bind(gdal.scale, "GDALGetRasterScale");
  bind(gdal.offset, "GDALGetRasterOffset");
  bind(gdal.unit, "GDALGetRasterUnitType");
  bind(gdal.color_table, "GDALGetRasterColorTable");
  bind(gdal.mask_flags, "GDALGetMaskFlags");
  bind(gdal.mask, "GDALGetMaskBand");
  bind(gdal.raster_io, "GDALRasterIO");
  bind(gdal.drop_cache, "GDALFlushRasterCache");
  bind(gdal.new_system, "OSRNewSpatialReference");
  bind(gdal.system_from_epsg, "OSRImportFromEPSG");
  bind(gdal.system_to_text, "OSRExportToWkt");
  bind(gdal.delete_system, "OSRDestroySpatialReference");
  bind(gdal.free, "VSIFree");
  bind(gdal.push_error_handler, "CPLPushErrorHandler");
  bind(gdal.pop_error_handler, "CPLPopErrorHandler");
  bind(gdal.reset_error, "CPLErrorReset");
  bind(gdal.last_error, "CPLGetLastErrorMsg");
  bind(gdal.quiet_error_handler, "CPLQuietErrorHandler");
  // No other driver is registered, since some follow links in a file to the network.
  for (const char* driver : {"GDALRegister_GTiff", "GDALRegister_PNG", "GDALRegister_SRTMHGT",
                             "GDALRegister_GSBG", "GDALRegister_GS7BG"}) {
    if (void* call = ::dlsym(library, driver)) reinterpret_cast<void (*)()>(call)();
  }
  return gdal;
}

const Gdal& loaded_gdal() {
  static const Gdal gdal = load_gdal();
  return gdal;
}

}  // namespace

GdalScope::GdalScope() : gdal_(loaded_gdal()) {
  gdal_.push_error_handler(gdal_.quiet_error_handler);
  gdal_.reset_error();
}

std::string coordinate_system_of(int epsg_code) {
  try {
    const GdalScope gdal;
    Gdal::Handle system = gdal->new_system(nullptr);
    char* text = nullptr;
    const bool known =
        gdal->system_from_epsg(system, epsg_code) == 0 && gdal->system_to_text(system, &text) == 0;
    std::string result = known ? text : "";
    gdal->free(text);
    gdal->delete_system(system);
    return result;
  } catch (const DataError&) {
    return {};
  }
}

}  // namespace splinecast::reading
