#pragma once

#include <array>

#include <splinecast/spline/spline.hpp>

namespace splinecast {

/// The normal is a unit vector.
struct Plane {
  Point origin, normal;

  double height(const Point& point) const { return dot(point - origin, normal); }
  Point foot(const Point& point) const { return point - height(point) * normal; }
};

/// The surface `origin + u * x + v * y`, for u and v in the x and y of `box`.
inline Spline planar_rectangle(const Point& origin, const Point& x, const Point& y,
                               const Box& box) {
  const std::array us{box.min.x, box.max.x}, vs{box.min.y, box.max.y};
  Spline rectangle{{make_axis(1, us), make_axis(1, vs)}, {}};
  for (const double u : us) {
    for (const double v : vs) rectangle.poles.push_back(origin + u * x + v * y);
  }
  return rectangle;
}

}  // namespace splinecast
