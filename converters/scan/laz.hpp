#pragma once

#include <array>
#include <cstdint>
#include <functional>

#include "scan/job.hpp"

namespace splinecast::reading {

struct LasPoint {
  /// Before the header's scale and offset.
  std::array<std::int32_t, 3> position;
  int classification;
  bool withheld;
};

/// Unpacks the points of a LAZ or COPC file, which begin at the byte `start`. `extended` stands for
/// the point formats from 6 on. Fails with advice if the system has no LASzip.
void read_laz_points(const Job& job, std::size_t start, std::size_t count, bool extended,
                     const std::function<void(const LasPoint&)>& take);

}  // namespace splinecast::reading
