#include "fit/curve/targets.hpp"

#include <utility>

#include "fit/curve/curve_point.hpp"

namespace splinecast::curve {
namespace {

/// How far the middle of the step from a to b lies off its chord, on the parabola that also passes
/// through `beyond`, the point after b.
Point bulge(const Point& a, const Point& b, const Point& beyond) {
  const double step = distance(a, b), next = distance(b, beyond);
  const Point along = (b - a) / step, bend = (beyond - b) / next - along;
  return -step * step / (4 * (step + next)) * (bend - dot(bend, along) * along);
}

}  // namespace

std::vector<Target> make_targets(const Polyline& line, const Sites& sites, const Scatter& scatter,
                                 bool midpoints) {
  std::vector<Target> targets;
  for (std::ptrdiff_t i = 0; i < line.size(); ++i) {
    targets.push_back({line[i], sites.at[i], sites.at[i]});
    if (!midpoints || i == line.steps()) continue;
    // The parabolas through the point before and the point after each foretell a bulge. The smaller
    // has more say, and their difference is the doubt. An end step has one, and a straight chord.
    const bool before = line.has(i - 1), after = line.has(i + 2);
    Point left = before ? bulge(line[i + 1], line[i], line[i - 1]) : Point{};
    Point right = after ? bulge(line[i], line[i + 1], line[i + 2]) : Point{};
    if (!before) left = 0.5 * right;
    if (!after) right = 0.5 * left;
    const double sum = norm(left) + norm(right);
    const Point offset = sum > 0 ? (norm(right) * left + norm(left) * right) / sum : Point{};
    const double at = (sites.at[i] + unrolled_site(sites, i + 1)) / 2;
    const double doubt = (before && after ? 0.5 : 1.5) * distance(left, right);
    targets.push_back(
        {0.5 * (line[i] + line[i + 1]) + offset, at, at, doubt + 0.03 * sum + 2 * scatter.sigma});
  }
  return targets;
}

std::vector<double> find_detours(const Spline& curve, const std::vector<Target>& targets) {
  const Axis& axis = curve.axes[0];
  const double detour = axis.degree == 1 ? 1.5 : 1.05;
  std::vector<double> detours;
  for (std::size_t i = axis.periodic ? 0 : 1; i < targets.size(); ++i) {
    const Target &from = targets[i > 0 ? i - 1 : targets.size() - 1], &to = targets[i];
    const double lap = i > 0 ? 0 : 1, gap = to.at + lap - from.at;
    const std::size_t span = find_span(axis, into_domain(axis, from.at + gap / 2));
    const bool widened = gap > 1.5 * (to.initial + lap - from.initial);
    const bool at_end = !axis.periodic && (i == 1 || i + 1 == targets.size());
    if (gap <= (at_end ? 0 : (axis.knots[span + 1] - axis.knots[span]) / (widened ? 64 : 2)))
      continue;
    const Point a = from.point + from.offset, b = to.point + to.offset;
    Point last = a;
    double way = 0;
    bool stalls = false;
    for (const double share : {0.0, 0.25, 0.5, 0.75, 1.0}) {
      const CurvePoint next(curve, from.at + share * gap);
      way += distance(std::exchange(last, next.point()), next.point());
      stalls = stalls || gap * dot(next.velocity(), b - a) < 0.25 * dot(b - a, b - a);
    }
    if ((stalls && axis.degree > 1) || way > detour * distance(a, b))
      detours.push_back(from.at + gap / 2);
  }
  return detours;
}

}  // namespace splinecast::curve
