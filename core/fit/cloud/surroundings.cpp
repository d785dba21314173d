#include "fit/cloud/surroundings.hpp"

#include <algorithm>
#include <cmath>

#include <splinecast/spline/surface_grid.hpp>

#include "fit/measure/between.hpp"
#include "spline/local_triangles.hpp"
#include "spline/statistics.hpp"
#include "spline/triangle.hpp"

namespace splinecast::cloud {
namespace {

std::vector<Point> thinned_points(const Samples& cloud, std::size_t poles) {
  constexpr std::size_t kLeastPoints = 100000, kPointsPerPole = 8;
  std::vector<Point> points;
  for (const std::size_t i :
       sample_indices(cloud.size(), std::max(kLeastPoints, kPointsPerPole * poles))) {
    if (cloud.valid(i)) points.push_back(cloud.point(i));
  }
  return points.size() < 3 ? valid_points(cloud) : points;
}

}  // namespace

Surroundings::Surroundings(const Base& base, const Samples& cloud, std::size_t poles)
    : base_(base),
      points_(thinned_points(cloud, poles)),
      flat_(base.over(points_)),
      tree_(flat_, 2) {
  for (std::size_t i = 0; i < cloud.size(); ++i) {
    if (cloud.valid(i)) range_.add(base.in_frame(cloud.point(i)));
  }
}

Surroundings::Verdict Surroundings::judge(const Point& point, double level, bool strict) const {
  const Point flat = base_(point), framed = base_.in_frame(point);
  Verdict verdict{Box::kFar};
  for (std::size_t c = 0; c < 3; ++c)
    verdict.swings = verdict.swings || leaves_range(framed[c], range_.min[c], range_.max[c], level);
  // Sixteen points at random all but always surround a place; between scan lines it takes more.
  for (const std::size_t count : {16, 96}) {
    const std::vector<std::uint32_t> near = tree_.nearest(flat, count);
    std::vector<Point> offsets(near.size());
    PlaneFit plane;
    for (std::size_t k = 0; k < near.size(); ++k) {
      plane.add(offsets[k] = flat_[near[k]] - flat);
      verdict.distance = std::min(verdict.distance,
                                  distance_to_segment(point, points_[near[0]], points_[near[k]]));
    }
    const std::optional<Enclosure> triangle = delaunay_triangle_at_origin(offsets);
    if (!triangle) continue;
    const auto& [a, b, c] = triangle->corners;
    const double away =
        distance_to_triangle(point, points_[near[a]], points_[near[b]], points_[near[c]]);
    verdict.distance = std::min(verdict.distance, away);
    // A paraboloid that stands `thickness` off its plane over these points leaves the triangle by
    // twice `spread` times that, and half as much again is allowed. A narrow hill leaves it by
    // about twice the root. Half the thickness is for roughness.
    const auto [slope_x, slope_y] = plane.slope();
    const double middle = plane.height(0, 0),
                 reach = std::hypot(offsets.back().x, offsets.back().y);
    double thickness = 0, spread = 0, height = 0;
    for (const Point& p : offsets)
      thickness = std::max(thickness, std::abs(p.z - middle - slope_x * p.x - slope_y * p.y));
    for (std::size_t k = 0; k < 3; ++k) {
      const Point& p = offsets[triangle->corners[k]];
      spread += triangle->shares[k] * (p.x * p.x + p.y * p.y) / (reach * reach);
      height += triangle->shares[k] * p.z;
    }
    // A triangle cuts through a curved base, so the height over the base counts where it is less.
    verdict.swings =
        verdict.swings ||
        std::min(verdict.distance, std::abs(height)) >
            kLevelsAllowed * level +
                (0.5 + std::max(3 * spread, strict ? 0 : 2 * std::sqrt(spread))) * thickness;
    break;
  }
  return verdict;
}

Between Surroundings::check(const Spline& surface, const std::vector<std::vector<Loop>>& faces,
                            double level, const Progress& progress, bool strict) const {
  // Three steps a span show a swing, and two must do on a large net.
  constexpr std::size_t kLargeNet = 10000;
  const SurfaceGrid grid(surface, surface.poles.size() < kLargeNet ? 3 : 2);
  const FaceTest on_a_face(faces);
  return worst_between(grid.points.size(), progress, [&](std::size_t k, double) {
    const Point& point = grid.points[k];
    if (!on_a_face(grid.parameters[0][k / grid.columns()], grid.parameters[1][k % grid.columns()]))
      return Excursion{};
    const Verdict verdict = judge(point, level, strict);
    return Excursion{point, verdict.distance, verdict.swings ? verdict.distance : 0};
  });
}

}  // namespace splinecast::cloud
