#include "fit/cloud/surroundings.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include <splinecast/parallel.hpp>
#include <splinecast/spline/surface_grid.hpp>

#include "fit/measure/between.hpp"
#include "spline/dense.hpp"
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

/// A cloud's Delaunay triangles, and how far a smooth surface may leave each.
class Facets {
 public:
  using Corners = std::array<std::uint32_t, 3>;

  Facets(std::span<const Point> points, std::span<const Point> flat)
      : points_(points), around_(points.size()) {
    for (const Corners& triangle : delaunay_triangles(flat)) {
      for (const std::uint32_t i : triangle) around_[i].push_back(triangle);
    }
    for (std::uint32_t i = 0; i < points.size(); ++i) arc_heights_.push_back(arc_height(i));
  }

  double size(const Corners& t) const {
    const Point &a = points_[t[0]], &b = points_[t[1]], &c = points_[t[2]];
    return std::max({distance(a, b), distance(b, c), distance(c, a)});
  }
  double sag(const Corners& t) const {
    return size(t) / 2 * std::max({arc_heights_[t[0]], arc_heights_[t[1]], arc_heights_[t[2]]});
  }
  Point foot(const Point& point, const Corners& t) const {
    return closest_on_triangle(point, points_[t[0]], points_[t[1]], points_[t[2]]);
  }
  /// How far a point is beyond a `share` of the sag of a triangle, and of all that touch it.
  double excess(const Point& point, const Corners& own, double share) const {
    const auto beyond = [&](const Corners& t) {
      return distance(point, foot(point, t)) - share * sag(t);
    };
    double least = beyond(own);
    for (std::size_t k = 0; k < 3 && least > 0; ++k) {
      for (const Corners& other : around_[own[k]]) least = std::min(least, beyond(other));
    }
    return least;
  }

 private:
  /// The tangent of the steepest angle between a point's edges and their closest plane. A line
  /// through the point turns by twice that angle, and an arc that takes all of that turn stands
  /// this many half chords high.
  double arc_height(std::uint32_t i) const {
    // Taken both ways, the edges have their closest plane pass through the point.
    std::vector<Point> ways;
    for (const Corners& triangle : around_[i]) {
      for (const std::uint32_t other : triangle) {
        const Point way = unit_or_zero(points_[other] - points_[i]);
        ways.insert(ways.end(), {way, -way});
      }
    }
    if (ways.empty()) return Box::kFar;
    const Point normal = principal_axes(ways).axes[2];
    double sine = 0;
    for (const Point& way : ways) sine = std::max(sine, dot(way, normal));
    return std::tan(std::asin(std::min(sine, 1.0)));
  }

  std::span<const Point> points_;
  std::vector<std::vector<Corners>> around_;
  std::vector<double> arc_heights_;
};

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
    verdict.triangle = {near[a], near[b], near[c]};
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

Surroundings::Guides Surroundings::guides(const Spline& surface, double level,
                                          const Progress& progress) const {
  // The rest of the allowance is for what lies between the samples. Two guides keep a share of
  // their triangle's size apart, or the step between them would be a new cause to swing.
  constexpr double kSampledShare = 0.9, kApart = 0.25;
  struct Guide {
    Point point;
    double excess = 0, size = 0;
  };
  const Facets facets(points_, flat_);
  const SurfaceGrid grid(surface, 3);
  std::vector<Guide> found(grid.points.size());
  parallel_for(
      found.size(), 2048, progress, "checking the shape", [&](std::size_t begin, std::size_t end) {
        for (std::size_t k = begin; k < end; ++k) {
          const Point& point = grid.points[k];
          const Verdict verdict = judge(point, level, false);
          if (!verdict.triangle) continue;
          const Corners& triangle = *verdict.triangle;
          const double excess = verdict.swings ? verdict.distance
                                               : facets.excess(point, triangle, kSampledShare) -
                                                     kSampledShare * kLevelsAllowed * level;
          if (!(excess > 0)) continue;
          // Two chords share a turn, so half the sag is the likeliest.
          const Point foot = facets.foot(point, triangle);
          const double off =
              std::min(facets.sag(triangle), verdict.swings ? verdict.distance / 2 : Box::kFar) / 2;
          found[k] = {foot + off * unit_or_zero(point - foot), excess, facets.size(triangle)};
        }
      });
  std::erase_if(found, [](const Guide& guide) { return guide.excess == 0; });
  std::ranges::stable_sort(found, std::greater(), &Guide::excess);
  Guides guides{{}, found.empty() ? 0 : found[0].excess};
  for (const Guide& guide : found) {
    const auto crowds = [&](const Point& p) {
      return distance(p, guide.point) < kApart * guide.size;
    };
    if (std::ranges::none_of(guides.points, crowds)) guides.points.push_back(guide.point);
  }
  return guides;
}

}  // namespace splinecast::cloud
