#include "spline/face_projector.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <splinecast/spline/evaluate.hpp>

namespace splinecast {
namespace {

/// Of a face's size. A polyline only gives the start of a descent on the true border.
constexpr double kBorderSag = 1e-5;
/// Along each axis: the starts of a descent that stays within the trim.
constexpr std::size_t kFaceSeeds = 24;

/// A curve in a surface's parameter plane, seen in space.
struct CurveOnSurface {
  const Spline &surface, &pcurve;

  Point at(double t) const {
    const Point uv = evaluate(pcurve, {t});
    return evaluate(surface, {uv.x, uv.y});
  }

  /// Fills `ends` and `points` with a polyline that is within `sag` of the curve.
  void follow(double sag, std::vector<double>& ends, std::vector<Point>& points) const {
    // A step a span of the surface, so that none of its features passes unseen.
    const Box box = bounds(pcurve);
    std::size_t steps = 2;
    for (std::size_t a = 0; a < 2; ++a) {
      const auto crossed = [&](double t) { return t > box.min[a] && t < box.max[a]; };
      steps += std::ranges::count_if(surface.axes[a].knots, crossed);
    }
    std::vector<double> ahead = span_parameters(pcurve.axes[0], pcurve.axes[0].degree, steps);
    const double shortest = 1e-6 * (ahead.back() - ahead.front());
    std::ranges::reverse(ahead);
    while (!ahead.empty()) {
      const double to = ahead.back();
      const Point end = at(to);
      const auto sags = [&](double share) {
        const Point chord = unit_or_zero(end - points.back());
        const Point bulge = at(std::lerp(ends.back(), to, share)) - points.back();
        return norm(bulge - dot(bulge, chord) * chord) > sag;
      };
      if (!ends.empty() && to - ends.back() > shortest && (sags(1.0 / 3) || sags(2.0 / 3))) {
        ahead.push_back(std::midpoint(ends.back(), to));
        continue;
      }
      ends.push_back(to);
      points.push_back(end);
      ahead.pop_back();
    }
  }

  /// Newton's descent from `t`, with its step cut until the distance falls.
  Foot closest_from(double t, const Point& point) const {
    constexpr int kMostTrials = 40;
    Foot best{{}, {}, Box::kFar};
    double step = 0;
    for (int trial = 0; trial < kMostTrials; ++trial) {
      const double next = into_domain(pcurve.axes[0], t + step);
      if (trial > 0 && next == t) break;
      const Jet c = jet(pcurve, {next}), s = jet(surface, {c.point.x, c.point.y});
      const Point miss = point - s.point;
      if (norm(miss) >= best.distance) {
        step /= 4;
        continue;
      }
      best = {{c.point.x, c.point.y}, s.point, norm(miss)};
      t = next;
      const double u = c.du.x, v = c.du.y;
      const Point first = u * s.du + v * s.dv;
      const Point second =
          u * u * s.duu + 2 * u * v * s.duv + v * v * s.dvv + c.duu.x * s.du + c.duu.y * s.dv;
      const double metric = dot(first, first), hessian = metric - dot(miss, second);
      const double downhill = dot(miss, first);
      if (downhill * downhill <= 1e-15 * metric * dot(miss, miss)) break;
      step = downhill / (hessian > 0 ? hessian : metric);
    }
    return best;
  }
};

}  // namespace

FaceProjector::FaceProjector(const Item& item)
    : spline_(&item.spline),
      whole_(item.spline),
      inside_(item.spline.dimension() == 2 ? item.trim : std::vector<Loop>{}),
      sag_(kBorderSag * bounds(item.spline).diagonal()) {
  if (item.trim.empty() || item.spline.dimension() != 2) return;
  for (const Loop& loop : item.trim) {
    for (const Spline& pcurve : loop) {
      std::vector<double> parameters;
      std::vector<Point> points;
      CurveOnSurface{item.spline, pcurve}.follow(sag_, parameters, points);
      borders_.push_back({&pcurve, std::move(parameters), SegmentTree(std::move(points))});
    }
  }
  for (const double u : even_parameters(item.spline.axes[0], kFaceSeeds)) {
    for (const double v : even_parameters(item.spline.axes[1], kFaceSeeds)) {
      if (inside_.contains(u, v)) seeds_.push_back({{u, v}, evaluate(item.spline, {u, v})});
    }
  }
}

Foot FaceProjector::closest(const Point& point, double reach, Projector::Effort effort) const {
  Foot best = whole_.closest(point, effort);
  if (best.distance > reach || inside_.contains(best.at[0], best.at[1])) return best;
  best.distance = Box::kFar;
  for (const Border& border : borders_) {
    const double limit = std::min(best.distance, reach) + 2 * sag_;
    const SegmentTree& line = border.polyline;
    if (squared_distance(line.box(), point) > limit * limit) continue;
    const std::size_t k = line.nearest(point, line.guess_at(point));
    if (line.distance_to(k, point) >= limit) continue;
    const double start = std::lerp(border.parameters[k], border.parameters[k + 1],
                                   std::clamp(line.share(k, point), 0.0, 1.0));
    const Foot foot = CurveOnSurface{*spline_, *border.pcurve}.closest_from(start, point);
    if (foot.distance < best.distance) best = foot;
  }
  // The surface may also come near elsewhere, as the far side of a tube does.
  const Foot* seed = nullptr;
  double least = Box::kFar;
  for (const Foot& own : seeds_) {
    const double squared = dot(own.point - point, own.point - point);
    if (squared >= least) continue;
    least = squared;
    seed = &own;
  }
  if (seed == nullptr) return best;
  const Foot inner = closest_point_from(*spline_, point, seed->at);
  const bool better = inner.distance < best.distance && inside_.contains(inner.at[0], inner.at[1]);
  return better ? inner : best;
}

}  // namespace splinecast
