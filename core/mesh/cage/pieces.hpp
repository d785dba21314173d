#pragma once

#include <vector>

#include "mesh/cage/seams.hpp"

namespace splinecast::caging {

/// The splines of the patches and then of the seams, made of the limit's own bicubic pieces. They
/// equal it in every span but the one at each extraordinary vertex. Creases keep to the
/// `tolerance` there too.
std::vector<Spline> limit_splines(const Cells& cells, Grading grading, const Blocks& blocks,
                                  const CageLayout& laid, const Limit& limit, double tolerance);

}  // namespace splinecast::caging
