#pragma once

#include "mesh/attempts.hpp"

namespace splinecast::meshing {

/// Adds to an attempt's folds each planar face whose rims cross, or have changed sides.
void add_tangled_planes(const Layout& layout, const Box& box, Attempt& attempt);

/// Finds an attempt's crossings, and the mesh's own among them.
void add_crossings(const Surface& surface, const Box& box, double tolerance, Attempt& attempt,
                   const Progress& progress);

}  // namespace splinecast::meshing
