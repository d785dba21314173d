#pragma once

#include <string_view>

#include "geo/gdal.hpp"
#include "scan/job.hpp"

// What a coordinate reference system says about a scan's numbers, as PROJ reads it.
namespace splinecast::reading {

/// Takes the units, the axes' directions and the ellipsoid into the job's frame.
void take_coordinate_system(Job& job, const Gdal& gdal, Gdal::Handle system);

/// The same from well-known text of any version, or from the older ArcInfo form of a .prj file.
/// Warns if it cannot be read.
void take_coordinate_system(Job& job, std::string_view text);

/// Whether GDAL is there to read a coordinate system. Warns if not.
bool can_read_coordinate_system(Job& job);

/// Says how far the frame's map projection stretches the ground within `box`, which is in the
/// file's own numbers.
void report_map_scale(Job& job, const Box& box);

}  // namespace splinecast::reading
