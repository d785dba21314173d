#pragma once

#include "io/input_file.hpp"

namespace splinecast::reading {

/// The bytes that a classic netCDF file's header promises, or 0 for any other file. The netCDF
/// library does not notice a file that is shorter. Throws FileError if the header itself is cut.
double netcdf_length(const io::InputFile& file);

}  // namespace splinecast::reading
