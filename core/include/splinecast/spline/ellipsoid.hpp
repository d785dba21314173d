#pragma once

#include <array>

#include <splinecast/point.hpp>

namespace splinecast {

/// The figure of a planet; WGS 84 by default. Lengths are metres, and angles geodetic degrees.
struct Ellipsoid {
  double equatorial_radius = 6378137;
  double flattening = 1 / 298.257223563;
};

/// The point on the surface, with the origin at the centre and z towards the north pole.
Point surface_point(const Ellipsoid& ellipsoid, double longitude, double latitude);

/// The length of a degree of longitude, and of latitude.
std::array<double, 2> metres_per_degree(const Ellipsoid& ellipsoid, double latitude);

}  // namespace splinecast
