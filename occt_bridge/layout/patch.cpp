#include "layout/patch.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/refine.hpp>

namespace splinecast::occt {
namespace {

/// The axis that stays constant along a straight pcurve, if one does.
std::optional<std::size_t> held_axis(const Spline& pcurve, const Spline& surface) {
  if (pcurve.poles.size() != 2) return std::nullopt;
  for (std::size_t a = 0; a < 2; ++a) {
    const double width = surface.axes[a].end() - surface.axes[a].start();
    if (std::abs(pcurve.poles[0][a] - pcurve.poles[1][a]) <= 1e-12 * width) return a;
  }
  return std::nullopt;
}

/// `t` brought into the domain, and onto a knot that it all but meets.
double onto_near_knot(const Axis& axis, double t) {
  t = into_domain(axis, t);
  const std::size_t span = find_span(axis, t);
  for (const double knot : {axis.knots[span], axis.knots[span + 1]}) {
    if (std::abs(t - knot) <= 1e-10 * (axis.end() - axis.start())) return knot;
  }
  return t;
}

std::optional<Side> parameter_line(const Spline& pcurve, const Spline& surface, std::size_t held) {
  const std::size_t run = 1 - held;
  Point from = pcurve.poles[0], to = pcurve.poles[1];
  from[held] = to[held] = into_domain(surface.axes[held], from[held]);
  from[run] = onto_near_knot(surface.axes[run], from[run]);
  to[run] = onto_near_knot(surface.axes[run], to[run]);
  const auto [low, high] = std::minmax(from[run], to[run]);
  if (low == high) return std::nullopt;
  Spline curve = segment(slice(surface, held, from[held]), 0, low, high);
  if (from[run] > to[run]) curve = reverse(curve, 0);
  return Side{{{Axis{1, {low, low, high, high}}}, {from, to}}, std::move(curve)};
}

/// Cubic Hermite pieces, halved until they fit.
class Follower {
 public:
  using Motions = std::vector<Motion>;

  Follower(const std::function<Motions(double)>& paths, double start, double tolerance)
      : paths_(paths), tolerance_(tolerance) {
    for (const Motion& motion : paths(start)) {
      curves_.push_back({{Axis{3, {start}}}, {motion.point}});
    }
  }

  void add_span(double from, double to) {
    const Motions first = paths_(from);
    const auto same_velocity = [](const Motion& a, const Motion& b) {
      return distance(a.velocity, b.velocity) <= 1e-9 * norm(a.velocity);
    };
    const bool smooth = std::ranges::equal(first, last_, same_velocity);
    add(from, first, to, paths_(std::nextafter(to, from)), smooth, 0);
    end_ = to;
  }

  std::vector<Spline> finish() {
    for (Spline& curve : curves_) curve.axes[0].knots.insert(curve.axes[0].knots.end(), 4, end_);
    return std::move(curves_);
  }

 private:
  static constexpr int kDeepest = 16;

  bool fits(double from, const Motions& a, double to, const Motions& b) const {
    for (const double s : {0.5, 0.14, 0.32, 0.68, 0.86}) {
      const Motions truth = paths_(std::lerp(from, to, s));
      for (std::size_t k = 0; k < a.size(); ++k) {
        const Point bend = (1 - s) * a[k].velocity - s * b[k].velocity;
        const Point step =
            s * s * (3 - 2 * s) * (b[k].point - a[k].point) + s * (1 - s) * (to - from) * bend;
        // The margin is for the error between the probes.
        if (distance(truth[k].point - a[k].point, step) > 0.6 * tolerance_) return false;
      }
    }
    return true;
  }

  void add(double from, const Motions& a, double to, const Motions& b, bool smooth, int depth) {
    const double middle = std::midpoint(from, to);
    if (depth < kDeepest && from < middle && middle < to && !fits(from, a, to, b)) {
      const Motions half = paths_(middle);
      add(from, a, middle, half, smooth, depth + 1);
      add(middle, half, to, b, true, depth + 1);
      return;
    }
    const double third = (to - from) / 3;
    for (std::size_t k = 0; k < a.size(); ++k) {
      std::vector<Point>& poles = curves_[k].poles;
      std::vector<double>& knots = curves_[k].axes[0].knots;
      // At a double knot the joint is implied by its neighbours.
      if (smooth) poles.pop_back();
      knots.insert(knots.end(), smooth ? 2 : 3, from);
      poles.insert(poles.end(), {a[k].point + third * a[k].velocity,
                                 b[k].point - third * b[k].velocity, b[k].point});
    }
    last_ = b;
  }

  const std::function<Motions(double)>& paths_;
  double tolerance_, end_ = 0;
  Motions last_;
  std::vector<Spline> curves_;
};

}  // namespace

Resolution resolution_of(const Box& box, Unit units) {
  const double kernel = 1e-7 / millimetres(units), size = box.diagonal();
  const double rounding =
      64 * std::numeric_limits<double>::epsilon() * std::max(norm(box.min), norm(box.max));
  return {std::max(kernel, rounding),
          std::max({1e-7 * size, std::min(kernel, 1e-5 * size), 4 * rounding})};
}

std::vector<Side> sides_on(const Spline& pcurve, std::span<const Spline> surfaces,
                           const Resolution& resolution) {
  std::vector<Side> sides;
  if (const auto held = held_axis(pcurve, surfaces[0])) {
    for (const Spline& surface : surfaces) {
      if (auto side = parameter_line(pcurve, surface, *held)) sides.push_back(std::move(*side));
    }
    return sides;
  }
  const auto paths = [&](double t) {
    const Jet flat = jet(pcurve, {t});
    std::vector<Motion> motions;
    for (const Spline& surface : surfaces) {
      const Jet j = jet(surface, {flat.point.x, flat.point.y});
      motions.push_back({j.point, flat.du.x * j.du + flat.du.y * j.dv});
    }
    return motions;
  };
  for (Spline& curve : follow(paths, breaks(pcurve.axes[0]), resolution.weld)) {
    sides.push_back({pcurve, std::move(curve), resolution.weld});
  }
  return sides;
}

Patch whole_patch(Spline surface) {
  std::vector<Side> sides;
  for (const Spline& pcurve : domain_loop(surface)) {
    sides.push_back(std::move(sides_on(pcurve, {&surface, 1}, {}).at(0)));
  }
  return {std::move(surface), std::nullopt, {std::move(sides)}};
}

std::vector<Spline> follow(const std::function<std::vector<Motion>(double)>& paths,
                           std::span<const double> ends, double tolerance) {
  Follower follower(paths, ends.front(), tolerance);
  for (std::size_t i = 0; i + 1 < ends.size(); ++i) follower.add_span(ends[i], ends[i + 1]);
  return follower.finish();
}

}  // namespace splinecast::occt
