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

/// What the header of a LAZ or COPC file says about its points.
struct LazPoints {
  /// The first byte, the number of points, and the bytes of one when it is unpacked.
  std::size_t start = 0, count = 0, stride = 0;
  /// Whether the point format is one from 6 on.
  bool extended = false;
  /// The record "laszip encoded".
  std::string_view compression{};
};

/// Unpacks the points. Fails with advice if the system has no LASzip.
void read_laz_points(const Job& job, const LazPoints& points,
                     const std::function<void(const LasPoint&)>& take);

}  // namespace splinecast::reading
