#include "layout/patch.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/hermite.hpp>
#include <splinecast/spline/refine.hpp>

namespace splinecast::occt {
namespace {

/// As a share of an axis's domain: what rounding leaves between equal parameters.
constexpr double kSameParameter = 1e-12;
/// As a share of an axis's domain: a span this short is one that OpenCASCADE refuses.
constexpr double kSliverSpan = 1e-10;

/// The axis that stays constant along a straight pcurve, if one does.
std::optional<std::size_t> held_axis(const Spline& pcurve, const Spline& surface) {
  if (pcurve.poles.size() != 2) return std::nullopt;
  for (std::size_t a = 0; a < 2; ++a) {
    const double width = surface.axes[a].end() - surface.axes[a].start();
    if (std::abs(pcurve.poles[0][a] - pcurve.poles[1][a]) <= kSameParameter * width) return a;
  }
  return std::nullopt;
}

/// `t` brought into the domain, and onto a knot that it all but meets.
double onto_near_knot(const Axis& axis, double t) {
  t = into_domain(axis, t);
  const std::size_t span = find_span(axis, t);
  for (const double knot : {axis.knots[span], axis.knots[span + 1]}) {
    if (std::abs(t - knot) <= kSliverSpan * (axis.end() - axis.start())) return knot;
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

}  // namespace

Resolution resolution_of(const Box& box, Unit units) {
  // Refining and evaluating a spline of high degree loses this many units in the last place.
  constexpr double kRoundingSteps = 64;
  // As shares of the size: the weld is single precision's step, and grows towards the kernel's
  // resolution on a tiny part only while that cannot change its shape.
  constexpr double kFinestWeld = 1e-7, kCoarsestWeld = 1e-5;
  const double kernel = kKernelResolution / millimetres(units), size = box.diagonal();
  const double rounding = kRoundingSteps * std::numeric_limits<double>::epsilon() *
                          std::max(norm(box.min), norm(box.max));
  return {std::max(kernel, rounding),
          std::max({kFinestWeld * size, std::min(kernel, kCoarsestWeld * size), 4 * rounding})};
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
    std::vector<PathPoint> points;
    for (const Spline& surface : surfaces) {
      const Jet j = jet(surface, {flat.point.x, flat.point.y});
      points.push_back({j.point, flat.du.x * j.du + flat.du.y * j.dv});
    }
    return points;
  };
  for (Spline& curve : approximate_paths(paths, breaks(pcurve.axes[0]), resolution.weld)) {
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

}  // namespace splinecast::occt
