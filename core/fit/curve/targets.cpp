#include "fit/curve/targets.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <splinecast/fit/interpolate.hpp>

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

/// The parabolas through the point before and the point after a step each foretell a bulge. The
/// smaller has more say, and their difference is the doubt. An end step has one, and a straight
/// chord.
Target midpoint_of(const Polyline& line, std::ptrdiff_t i) {
  const bool before = line.has(i - 1), after = line.has(i + 2);
  Point left = before ? bulge(line[i + 1], line[i], line[i - 1]) : Point{};
  Point right = after ? bulge(line[i], line[i + 1], line[i + 2]) : Point{};
  if (!before) left = 0.5 * right;
  if (!after) right = 0.5 * left;
  const double sum = norm(left) + norm(right);
  const Point offset = sum > 0 ? (norm(right) * left + norm(left) * right) / sum : Point{};
  const double doubt = (before && after ? 0.5 : 1.5) * distance(left, right);
  return {.point = 0.5 * (line[i] + line[i + 1]) + offset, .slack = doubt + 0.03 * sum};
}

/// The cubic through all the points, which bends least. It decides the shape in long steps.
class FairCurve {
 public:
  explicit FairCurve(const Piece& piece) : piece_(piece) {
    for (std::ptrdiff_t i = 0; i < piece_.line.steps(); ++i) length_ += piece_.line.step(i);
  }

  /// Its points at the quarters of step i. None if the step is short, or if they are far from its
  /// `midpoint`: there the cubic overshoots.
  std::vector<Target> quarters(std::ptrdiff_t i, const Target& midpoint) {
    // Shares of the line's length, and twice of the step's.
    constexpr double kLongStep = 0.01, kOvershoot = 0.04, kMostSlack = 0.004;
    constexpr std::ptrdiff_t kCubicPoints = 4;
    const double step = piece_.line.step(i);
    if (step < kLongStep * length_ || piece_.line.size() < kCubicPoints) return {};
    if (cubic_.poles.empty()) {
      sites_ = fair_sites(piece_.line, piece_.sites);
      const Samples samples = make_samples(Kind::curve, piece_.line.points);
      cubic_ = fit_interpolate(samples, {sites_}, {.interpolate = true}).spline;
    }
    std::vector<Target> targets;
    for (const double share : {0.25, 0.5, 0.75}) {
      const double at = std::lerp(sites_.at[i], unrolled_site(sites_, i + 1), share);
      targets.push_back({.point = CurvePoint(cubic_, at).point()});
    }
    const double apart =
        norm(cross(targets[1].point - midpoint.point, piece_.line[i + 1] - piece_.line[i])) / step;
    if (apart > kOvershoot * step) return {};
    for (Target& target : targets)
      target.slack = std::min(midpoint.slack + apart, kMostSlack * step);
    return targets;
  }

 private:
  const Piece& piece_;
  double length_ = 0;
  Sites sites_;
  Spline cubic_;
};

}  // namespace

std::vector<Target> make_targets(const Piece& piece, const Sites& sites, const Scatter& scatter,
                                 bool midpoints) {
  const Polyline& line = piece.line;
  const auto strictness = [&](std::ptrdiff_t i) {
    return piece.strictness.empty() ? 1 : piece.strictness[i];
  };
  FairCurve fair(piece);
  std::vector<Target> targets;
  for (std::ptrdiff_t i = 0; i < line.size(); ++i) {
    targets.push_back(
        {.point = line[i], .initial = sites.at[i], .at = sites.at[i], .strictness = strictness(i)});
    if (!midpoints || i == line.steps()) continue;
    const Target midpoint = midpoint_of(line, i);
    const auto add = [&](Target target, double share) {
      target.at = target.initial = std::lerp(sites.at[i], unrolled_site(sites, i + 1), share);
      target.slack += 2 * scatter.sigma;
      target.strictness = std::max(strictness(i), strictness(i + 1));
      // An end step's bulge is a guess. The stricter its points, the more it gives way to the
      // chord.
      if (!line.has(i - 1) || !line.has(i + 2)) {
        const Point bulged = target.point - line[i] - share * (line[i + 1] - line[i]);
        target.point -= std::max(0.0, 1 - 2 / target.strictness) * bulged;
      }
      targets.push_back(target);
    };
    // Scatter that hides the direction of a step would set that of the cubic.
    const std::vector<Target> quarters =
        scatter.reach == 1 ? fair.quarters(i, midpoint) : std::vector<Target>{};
    if (quarters.empty()) add(midpoint, 0.5);
    for (std::size_t k = 0; k < quarters.size(); ++k)
      add(quarters[k], static_cast<double>(k + 1) / 4);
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
