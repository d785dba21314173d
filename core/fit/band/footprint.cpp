#include "fit/band/footprint.hpp"

#include <array>
#include <cmath>

#include <splinecast/parallel.hpp>
#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/height_field.hpp>
#include <splinecast/spline/project.hpp>
#include <splinecast/spline/refine.hpp>
#include <splinecast/spline/transform.hpp>

#include "spline/net.hpp"

namespace splinecast {
namespace {

/// A surface seen from above, and the parallelogram that three of its corners span.
struct Footprint {
  Spline flat;
  Point origin, side_u, side_v;
  double area;

  explicit Footprint(const Spline& surface)
      : flat(transform(clamp({surface.axes, surface.poles}), scaling({1, 1, 0}))),
        origin(flat.poles[0]),
        side_u(flat.poles[flat.poles.size() - flat.stride(0)] - origin),
        side_v(flat.poles[flat.stride(0) - 1] - origin),
        area(cross(side_u, side_v).z) {}

  /// How far along each side a point lies, from 0 to 1.
  Parameter shares(const Point& p) const {
    return {cross(p - origin, side_v).z / area, cross(side_u, p - origin).z / area};
  }
};

}  // namespace

bool is_height_field(const Spline& spline) {
  if (spline.dimension() != 2 || spline.rational()) return false;
  const Footprint print(spline);
  const std::array lengths{norm(print.side_u), norm(print.side_v)};
  if (!(std::abs(print.area) > 1e-6 * lengths[0] * lengths[1])) return false;
  const double allowed = 10 * rounding_length(spline);
  for (std::size_t a = 0; a < 2; ++a) {
    const std::size_t stride = print.flat.stride(a), last = print.flat.axes[a].size() - 1;
    for (std::size_t i = 0; i < print.flat.poles.size(); ++i) {
      const std::size_t k = i / stride % (last + 1);
      const double off = print.shares(print.flat.poles[i])[a] - (k == 0 ? 0 : 1);
      if (k % last == 0 && std::abs(off) * lengths[a] > allowed) return false;
    }
  }
  return height_field_sense(spline, TrimTest({})) != 0;
}

// Without a fold, and within a convex outline, the distance has no false minimum for the descent.
std::vector<Parameter> vertical_feet(const Spline& field, std::span<const Point> points,
                                     const Progress& progress) {
  const Footprint print(field);
  const double rounding = rounding_length(field);
  std::vector<Parameter> feet(points.size());
  parallel_for(points.size(), 256, progress, "band", [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      const Point target{points[i].x, points[i].y, 0};
      Parameter& at = feet[i] = print.shares(target);
      for (std::size_t a = 0; a < 2; ++a) {
        at[a] = std::lerp(field.axes[a].start(), field.axes[a].end(), at[a]);
      }
      if (distance(evaluate(print.flat, at), target) <= rounding) continue;
      at = closest_point_from(print.flat, target, at).at;
    }
  });
  return feet;
}

}  // namespace splinecast
