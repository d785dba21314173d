#include <splinecast/spline/ellipsoid.hpp>

#include <cmath>

#include "spline/angle.hpp"

namespace splinecast {
namespace {

/// The square of the polar over the equatorial radius: 1 - e^2.
double squared_axis_ratio(const Ellipsoid& ellipsoid) {
  return (1 - ellipsoid.flattening) * (1 - ellipsoid.flattening);
}

/// The radius of curvature at right angles to the meridian.
double prime_vertical_radius(const Ellipsoid& ellipsoid, double latitude) {
  const double sine = std::sin(latitude * kRadiansPerDegree);
  return ellipsoid.equatorial_radius /
         std::sqrt(1 - (1 - squared_axis_ratio(ellipsoid)) * sine * sine);
}

}  // namespace

Point surface_point(const Ellipsoid& ellipsoid, double longitude, double latitude) {
  const double lambda = longitude * kRadiansPerDegree, phi = latitude * kRadiansPerDegree;
  return prime_vertical_radius(ellipsoid, latitude) *
         Point{std::cos(phi) * std::cos(lambda), std::cos(phi) * std::sin(lambda),
               squared_axis_ratio(ellipsoid) * std::sin(phi)};
}

std::array<double, 2> metres_per_degree(const Ellipsoid& ellipsoid, double latitude) {
  const double across = prime_vertical_radius(ellipsoid, latitude);
  const double meridian =
      across * squared_axis_ratio(ellipsoid) * std::pow(across / ellipsoid.equatorial_radius, 2);
  return {kRadiansPerDegree * across * std::cos(latitude * kRadiansPerDegree),
          kRadiansPerDegree * meridian};
}

}  // namespace splinecast
