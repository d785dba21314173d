#pragma once

#include <string_view>

#include "scan/job.hpp"

namespace splinecast::reading {

/// Takes the units of a coordinate system into the job's frame. Reads well-known text, versions 1
/// and 2, and the older ArcInfo form of a .prj file.
void take_coordinate_system(Job& job, std::string_view text);

}  // namespace splinecast::reading
