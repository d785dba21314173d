#pragma once

#include <array>
#include <optional>

#include <splinecast/spline/spline.hpp>

// Each function throws DataError for a spline of a dimension that it does not name.
namespace splinecast {

/// A curve's unit tangent. Where the speed is zero it is the direction of the motion nearby.
Point tangent(const Spline& curve, double t);

/// A surface's unit normal, along du × dv; or a curve's, towards its centre of curvature. Zero
/// where there is none, as on a straight line.
Point normal(const Spline& spline, const Parameter& at);

/// One over the radius of a curve's osculating circle; zero where the speed is.
double curvature(const Spline& curve, double t);

/// Half the sum of a surface's principal curvatures: positive where it bends towards its normal(),
/// and zero where it has none.
double mean_curvature(const Spline& surface, const Parameter& at);

double length(const Spline& curve);

/// The integral of a curve's squared curvature over its length. Corners add nothing.
double strain_energy(const Spline& curve);

/// The area of a surface over its whole domain.
double surface_area(const Spline& surface);

/// Whether a curve ends where it starts, to 1e-9 of its size.
bool is_closed(const Spline& curve);

/// The part of a plane inside a closed curve, counted by winding number.
struct Region {
  /// Never negative.
  double area = 0;
  Point centroid;
  /// The curve runs anticlockwise round this unit normal.
  Point normal;
  /// `moments[i][j]` is the integral of (p - centroid)[i] (p - centroid)[j] over the region. For a
  /// section in the xy plane, Ixx is `moments[1].y`, Iyy `moments[0].x` and Ixy `moments[0].y`.
  std::array<Point, 3> moments{};
};

/// Exact to rounding. Empty unless the curve is closed, lies in a plane (any plane, to 1e-6 of its
/// size) and encloses some area.
std::optional<Region> region(const Spline& curve);

}  // namespace splinecast
