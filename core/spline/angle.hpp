#pragma once

#include <numbers>

namespace splinecast {

inline constexpr double kRadiansPerDegree = std::numbers::pi / 180;

}  // namespace splinecast
