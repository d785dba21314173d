#pragma once

#include <functional>
#include <memory>
#include <vector>

#include <splinecast/progress.hpp>

namespace splinecast::reading {

/// The part of GDAL's C API that splinecast calls. The library is loaded at run time, because
/// loading it takes longer than many a fit. These signatures are the same from GDAL 3.1 on.
struct Gdal {
  using Handle = void*;
  using Owner = std::unique_ptr<void, void (*)(Handle)>;
  using Names = const char* const*;

  static constexpr unsigned kOpenRaster = 0x02, kOpenVerbose = 0x40;
  static constexpr int kRead = 0, kByte = 1, kFloat64 = 7, kMaskAllValid = 1, kMaskAlpha = 4;
  static constexpr int kFailure = 3;
  /// Data has longitude or easting first, whatever order the system's authority gives.
  static constexpr int kTraditionalOrder = 0;

  /// The drivers that may open a file; the list ends with a null.
  std::vector<const char*> drivers;

  Handle (*identify)(const char* path, unsigned flags, Names drivers, Names siblings);
  Handle (*open)(const char* path, unsigned flags, Names drivers, Names options, Names siblings);
  void (*close)(Handle dataset);
  const char* (*driver_name)(Handle driver);
  Handle (*driver)(Handle dataset);
  Names (*metadata)(Handle object, const char* domain);
  int (*width)(Handle dataset);
  int (*height)(Handle dataset);
  int (*band_count)(Handle dataset);
  int (*geo_transform)(Handle dataset, double* transform);
  int (*control_point_count)(Handle dataset);
  Handle (*system)(Handle dataset);
  Handle (*band)(Handle dataset, int number);
  void (*block_size)(Handle band, int* width, int* height);
  int (*data_type)(Handle band);
  int (*is_complex)(int type);
  int (*type_bytes)(int type);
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
  int (*system_from_wkt)(Handle system, const char** text);
  int (*system_from_esri)(Handle system, Names lines);
  int (*system_to_json)(Handle system, char** text, Names options);
  int (*system_to_wkt)(Handle system, char** text, Names options);
  void (*set_axis_order)(Handle system, int order);
  const int* (*axis_order)(Handle system, int* count);
  int (*is_geographic)(Handle system);
  int (*is_projected)(Handle system);
  double (*semi_major_axis)(Handle system, int* error);
  double (*semi_minor_axis)(Handle system, int* error);
  double (*radians_per_unit)(Handle system, char** name);
  Handle (*geographic_system)(Handle system);
  void (*delete_system)(Handle system);
  Handle (*new_transformation)(Handle from, Handle to);
  int (*transform)(Handle transformation, int count, double* x, double* y, double* z);
  void (*delete_transformation)(Handle transformation);

  Handle (*file_from_memory)(const char* path, void* bytes, unsigned long long size, int owned);
  int (*close_file)(Handle file);
  int (*remove_file)(const char* path);
  void (*free)(void* memory);

  void (*set_thread_option)(const char* key, const char* value);
  void (*push_error_handler)(void* handler);
  void (*pop_error_handler)();
  void (*reset_error)();
  int (*last_error_class)();
  const char* (*last_error)();
  void* quiet_error_handler;
};

/// Whether the system has GDAL. Loads it.
bool has_gdal();

/// The only way to GDAL and PROJ: they run offline (io/offline.hpp), and print nothing. `work` gets
/// the callback to report to. Throws DataError if GDAL is not installed.
void with_gdal(const Progress& progress,
               const std::function<void(const Gdal&, const Progress&)>& work);

}  // namespace splinecast::reading
