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
constexpr std::size_t kChordsInALeaf = 8;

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

void FaceProjector::Border::build(std::size_t box, std::size_t first, std::size_t last) {
  boxes.resize(std::max(boxes.size(), box + 1));
  for (std::size_t i = first; i <= last; ++i) boxes[box].add(points[i]);
  if (last - first <= kChordsInALeaf) return;
  build(2 * box, first, (first + last) / 2);
  build(2 * box + 1, (first + last) / 2, last);
}

void FaceProjector::Border::search(std::size_t box, std::size_t first, std::size_t last,
                                   const Point& point, Foot& best) const {
  if (squared_distance(boxes[box], point) > best.distance * best.distance) return;
  if (last - first > kChordsInALeaf) {
    const std::size_t left = 2 * box, right = left + 1, middle = (first + last) / 2;
    const bool left_first =
        squared_distance(boxes[left], point) < squared_distance(boxes[right], point);
    if (left_first) search(left, first, middle, point, best);
    search(right, middle, last, point, best);
    if (!left_first) search(left, first, middle, point, best);
    return;
  }
  for (std::size_t i = first; i < last; ++i) {
    const Point chord = points[i + 1] - points[i];
    const double along = dot(point - points[i], chord);
    const double share = along > 0 ? std::min(along / dot(chord, chord), 1.0) : 0;
    const Point foot = points[i] + share * chord;
    if (distance(foot, point) >= best.distance) continue;
    best = {{std::lerp(parameters[i], parameters[i + 1], share)}, foot, distance(foot, point)};
  }
}

FaceProjector::FaceProjector(const Item& item)
    : spline_(&item.spline),
      whole_(item.spline),
      inside_(item.spline.dimension() == 2 ? item.trim : std::vector<Loop>{}),
      sag_(kBorderSag * bounds(item.spline).diagonal()) {
  if (item.trim.empty() || item.spline.dimension() != 2) return;
  for (const Loop& loop : item.trim) {
    for (const Spline& pcurve : loop) {
      Border& border = borders_.emplace_back(Border{&pcurve});
      CurveOnSurface{item.spline, pcurve}.follow(sag_, border.parameters, border.points);
      border.build(1, 0, border.points.size() - 1);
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
    Foot start{{}, {}, limit};
    border.search(1, 0, border.points.size() - 1, point, start);
    if (start.distance == limit) continue;
    const Foot foot = CurveOnSurface{*spline_, *border.pcurve}.closest_from(start.at[0], point);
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
