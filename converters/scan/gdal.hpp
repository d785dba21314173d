#pragma once

#include <string>

namespace splinecast::reading {

/// The part of GDAL's C API that splinecast calls. The library is loaded at run time, because
/// loading it takes longer than many a fit. These signatures are the same in all of GDAL 3.
struct Gdal {
  using Handle = void*;
  using Names = const char* const*;

  static constexpr unsigned kOpenRaster = 0x02, kOpenVerbose = 0x40;
  static constexpr int kRead = 0, kByte = 1, kFloat64 = 7, kMaskAllValid = 1;

  Handle (*open)(const char* path, unsigned flags, Names drivers, Names options, Names siblings);
  void (*close)(Handle dataset);
  int (*width)(Handle dataset);
  int (*height)(Handle dataset);
  int (*band_count)(Handle dataset);
  int (*geo_transform)(Handle dataset, double* transform);
  const char* (*projection)(Handle dataset);
  Handle (*band)(Handle dataset, int number);
  void (*block_size)(Handle band, int* width, int* height);
  double (*scale)(Handle band, int* declared);
  double (*offset)(Handle band, int* declared);
  const char* (*unit)(Handle band);
  Handle (*color_table)(Handle band);
  int (*mask_flags)(Handle band);
  Handle (*mask)(Handle band);
  int (*raster_io)(Handle band, int direction, int x, int y, int width, int height, void* data,
                   int data_width, int data_height, int type, int cell_step, int row_step);
  int (*drop_cache)(Handle band);

  Handle (*new_system)(const char* text);
  int (*system_from_epsg)(Handle system, int code);
  int (*system_to_text)(Handle system, char** text);
  void (*delete_system)(Handle system);
  void (*free)(void* memory);

  void (*push_error_handler)(void* handler);
  void (*pop_error_handler)();
  void (*reset_error)();
  const char* (*last_error)();
  void* quiet_error_handler;
};

/// Gives access to GDAL, and keeps it from printing on this thread meanwhile.
class GdalScope {
 public:
  /// Throws DataError if GDAL is not installed.
  GdalScope();
  GdalScope(const GdalScope&) = delete;
  GdalScope& operator=(const GdalScope&) = delete;
  ~GdalScope() { gdal_.pop_error_handler(); }

  const Gdal* operator->() const { return &gdal_; }

 private:
  const Gdal& gdal_;
};

/// The well-known text of a coordinate system; empty if GDAL or the code is unknown.
std::string coordinate_system_of(int epsg_code);

}  // namespace splinecast::reading
