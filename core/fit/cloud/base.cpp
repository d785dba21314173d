#include "fit/cloud/base.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include <splinecast/error.hpp>
#include <splinecast/option_name.hpp>

#include "fit/cloud/layers.hpp"
#include "fit/cloud/local_fit.hpp"
#include "spline/angle.hpp"
#include "spline/dense.hpp"
#include "spline/extent.hpp"
#include "spline/statistics.hpp"

namespace splinecast::cloud {
namespace {

/// How far from its middle a patch may reach round a cylinder, whose unrolling has a seam at 180
/// degrees, and round a sphere, whose unrolling is there stretched threefold.
constexpr double kCylinderReach = 165 * kRadiansPerDegree, kSphereReach = 130 * kRadiansPerDegree;
/// One base replaces a simpler one only if the points lie this much thinner over it.
constexpr double kClearGain = 0.5;
/// Shares of the points on a steep slope: too few to matter, and enough to try a curved base, on
/// the way to the 0.37 of a hemisphere.
constexpr double kFewSteep = 0.02, kManySteep = 0.08;

/// Enough points to judge a base by, without outliers far from all the others.
std::vector<Point> base_sample(const Samples& cloud) {
  constexpr std::size_t kEnough = 4096;
  std::vector<Point> sample;
  for (std::size_t tries = kEnough; 2 * sample.size() < kEnough; tries *= 2) {
    sample.clear();
    for (const std::size_t i : sample_indices(cloud.size(), tries)) {
      if (cloud.valid(i)) sample.push_back(cloud.point(i));
    }
    if (tries >= cloud.size()) break;
  }
  if (sample.size() < 3) {
    throw DataError("a surface needs at least 3 points, and there are " +
                    std::to_string(sample.size()));
  }
  std::vector<double> values(sample.size());
  Point middle;
  for (std::size_t c = 0; c < 3; ++c) {
    std::ranges::transform(sample, values.begin(), [&](const Point& p) { return p[c]; });
    middle[c] = select_quantile(values, 0.5);
  }
  std::ranges::transform(sample, values.begin(),
                         [&](const Point& p) { return distance(p, middle); });
  const double reach = 3 * select_quantile(values, 0.95);
  std::erase_if(sample, [&](const Point& p) { return reach > 0 && distance(p, middle) > reach; });
  return sample;
}

/// The plane through the mean whose frame holds the directions of most, less and least spread.
Base principal_plane(std::span<const Point> points) {
  const auto [mean, axes, spreads] = principal_axes(points);
  // Single precision leaves the points of a line this far from it.
  if (!(spreads[1] > 1e-7 * spreads[0])) {
    throw DataError("the points lie on a line, so they hold no surface; try " +
                    option_name("as", "curve"));
  }
  return {Base::Shape::plane, mean, axes};
}

/// The base with a right-handed frame of which `up` is the last, and the first is near `side`.
Base facing(Base base, const Point& up, const Point& side) {
  base.frame[2] = up;
  base.frame[1] = unit_or_zero(cross(up, side));
  base.frame[0] = cross(base.frame[1], up);
  return base;
}

/// Turns a plane's or a sphere's frame so that the least rectangle holds the points.
Base squared_up(const Base& base, const std::vector<Point>& points) {
  const std::vector<Point> flat = base.over(points);
  const auto area = [&](double angle) {
    const double c = std::cos(angle), s = std::sin(angle);
    Box box;
    for (const Point& p : flat) box.add({c * p.x + s * p.y, c * p.y - s * p.x, 0});
    return (box.max.x - box.min.x) * (box.max.y - box.min.y);
  };
  double best = 0;
  const double unturned = area(0);
  double least = unturned;
  for (const double step : {3 * kRadiansPerDegree, 0.1 * kRadiansPerDegree}) {
    const double centre = best;
    for (int k = -15; k <= 15; ++k) {
      const double size = area(centre + k * step);
      if (size < least) std::tie(least, best) = std::pair(size, centre + k * step);
    }
  }
  // A round or ragged outline gains a little at any angle, and keeps its frame.
  if (least > 0.98 * unturned) return base;
  return facing(base, base.frame[2],
                std::cos(best) * base.frame[0] + std::sin(best) * base.frame[1]);
}

/// The algebraic least-squares sphere, or cylinder round a principal direction. Empty if the
/// points go nearly all the way round it.
std::optional<Base> curved_base(const Base& principal, std::span<const Point> points,
                                std::optional<std::size_t> axis) {
  const auto across = [&](const Point& p) {
    return axis ? p - dot(p, principal.frame[*axis]) * principal.frame[*axis] : p;
  };
  Base base = principal;
  base.shape = axis ? Base::Shape::cylinder : Base::Shape::sphere;
  for (std::size_t c = 0; c < 3; ++c) {
    double skew = 0, spread = 0;
    for (const Point& p : points) {
      const Point d = across(p - principal.origin);
      skew += dot(d, principal.frame[c]) * dot(d, d);
      spread += std::pow(dot(d, principal.frame[c]), 2);
    }
    if (c != axis) base.origin += skew / (2 * spread) * principal.frame[c];
  }
  Point up;
  for (const Point& p : points) {
    up += unit_or_zero(across(p - base.origin));
    base.radius += norm(across(p - base.origin)) / static_cast<double>(points.size());
  }
  up = unit_or_zero(up);
  if (up == Point{}) return {};
  std::vector<double> cosines;
  for (const Point& p : points) cosines.push_back(dot(up, unit_or_zero(across(p - base.origin))));
  if (select_quantile(cosines, 0.002) < std::cos(axis ? kCylinderReach : kSphereReach)) return {};
  if (axis) return facing(base, up, cross(principal.frame[*axis], up));
  return facing(base, up, principal.frame[std::abs(dot(up, principal.frame[0])) < 0.7 ? 0 : 1]);
}

struct JudgedBase : HeightFieldTest {
  Base base;

  /// A patch lies in layers only along a wall or an overhang. That may take as many points as a
  /// robust fit ignores, which is one tile of a small cloud's four, and a few on a sheer slope.
  bool is_one_layer() const { return layered < kOutlierShare + kFewSteep; }
  /// A steep part gets few knots for its area, so a tenth of the points there doubles this.
  double badness() const { return thickness * (1 + 10 * steep); }
};

JudgedBase judge_base(const Base& base, const std::vector<Point>& points) {
  return {test_height_field(base.over(points)), base};
}

JudgedBase best_plane(const Base& principal, const std::vector<Point>& points, double size) {
  const auto plane = [&](const Point& up, const Point& side) {
    return judge_base(facing(principal, up.z < 0 ? -up : up, side), points);
  };
  const auto& [most, less, least] = principal.frame;
  JudgedBase best = plane(least, most);
  const double slack = 1e-4 * size;
  for (const JudgedBase& other : {plane(less, most), plane(most, less)}) {
    if (other.thickness + slack < kClearGain * best.thickness && other.layered <= best.layered) {
      best = other;
    }
  }
  // Terrain stays a height field over x and y: on a gentle slope, unless the best plane is clearly
  // better; on a steeper one, only if the level plane is.
  constexpr double kGentleSlope = 25 * kRadiansPerDegree;
  const JudgedBase level = plane({0, 0, 1}, {1, 0, 0});
  const double limit = best.base.frame[2].z > std::cos(kGentleSlope)
                           ? best.thickness / kClearGain + slack
                           : best.thickness * kClearGain - slack;
  return level.thickness <= limit && level.steep <= best.steep + kFewSteep ? level : best;
}

}  // namespace

Point Base::in_frame(const Point& p) const {
  const Point d = p - origin;
  return {dot(d, frame[0]), dot(d, frame[1]), dot(d, frame[2])};
}

Point Base::operator()(const Point& p) const {
  const Point q = in_frame(p);
  if (shape == Shape::plane) return q;
  if (shape == Shape::cylinder) {
    return {radius * std::atan2(q.x, q.z), q.y, std::sqrt(q.x * q.x + q.z * q.z) - radius};
  }
  const double aside = std::sqrt(q.x * q.x + q.y * q.y);
  const double stretch = aside > 0 ? radius * std::atan2(aside, q.z) / aside : 0;
  return {stretch * q.x, stretch * q.y, norm(q) - radius};
}

Base find_base(const Samples& cloud) {
  const std::vector<Point> sample = base_sample(cloud);
  const Base principal = principal_plane(sample);
  const double size = bounds(principal.over(sample)).diagonal();

  JudgedBase best = best_plane(principal, sample, size);
  // Fewer points make a single tile or two, which cannot compare bases.
  constexpr std::size_t kFewestToCurve = 100;
  if (sample.size() >= kFewestToCurve && (!best.is_one_layer() || best.steep > kManySteep)) {
    // Seen at a glancing angle, a flat object hides its layers, so a curved base must fit well.
    double bar = best.is_one_layer() ? kClearGain * best.badness() : 0.01 * size;
    for (const auto axis : std::array<std::optional<std::size_t>, 4>{0, 1, 2, {}}) {
      const std::optional<Base> base = curved_base(principal, sample, axis);
      if (!base) continue;
      const JudgedBase other = judge_base(*base, sample);
      if (!other.is_one_layer() || !(other.badness() < bar)) continue;
      best = other;
      bar = other.badness();
    }
  }
  if (!best.is_one_layer()) {
    throw DataError(
        "the points are not one patch: seen from any side they lie in several layers, as a whole "
        "object's do. Cut out one face of the object and fit that");
  }
  return best.base.shape == Base::Shape::cylinder ? best.base : squared_up(best.base, sample);
}

}  // namespace splinecast::cloud
