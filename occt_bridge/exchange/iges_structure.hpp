#pragma once

#include <string>
#include <vector>

#include <IGESControl_Reader.hxx>

#include "shape/data.hpp"

namespace splinecast::occt {

/// Translates what a loaded IGES file shows as its model, each entity in its place. Warns of what
/// it leaves out, and throws DataError for geometry that it cannot read.
TopoDS_Shape assemble_iges(IGESControl_Reader& reader, std::vector<std::string>& warnings,
                           const Progress& progress);

}  // namespace splinecast::occt
