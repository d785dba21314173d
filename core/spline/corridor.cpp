#include "spline/corridor.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include <splinecast/parallel.hpp>
#include <splinecast/spline/evaluate.hpp>

#include "spline/dense.hpp"
#include "spline/statistics.hpp"
#include "spline/triangle.hpp"

namespace splinecast {
namespace {

/// Points along a curve, close enough to stand for it beside a polyline of so many `segments`.
std::vector<Point> trace_of(const Spline& curve, std::size_t segments) {
  constexpr std::size_t kFewest = 2048, kMost = 16384, kPerSegment = 4;
  // The two sides of a sharp tip can cross ever so near to it, so the steps halve towards it.
  constexpr int kHalvings = 5;
  const Axis& axis = curve.axes[0];
  const std::vector<double> ends = breaks(axis);
  const std::size_t steps =
      std::max(kPerSegment, std::clamp(kPerSegment * segments, kFewest, kMost) / (ends.size() - 1));
  const auto is_tip = [&](double t) {
    const auto [first, last] = std::equal_range(axis.knots.begin(), axis.knots.end(), t);
    return axis.degree > 1 && last - first >= axis.degree;
  };
  std::vector<double> at;
  for (std::size_t k = 0; k + 1 < ends.size(); ++k) {
    const double step = (ends[k + 1] - ends[k]) / static_cast<double>(steps);
    at.push_back(ends[k]);
    for (int h = is_tip(ends[k]) ? kHalvings : 0; h > 0; --h)
      at.push_back(ends[k] + std::ldexp(step, -h));
    for (std::size_t i = 1; i < steps; ++i) at.push_back(ends[k] + static_cast<double>(i) * step);
    for (int h = 1; h <= kHalvings && is_tip(ends[k + 1]); ++h)
      at.push_back(ends[k + 1] - std::ldexp(step, -h));
  }
  at.push_back(ends.back());
  return evaluate_grid(curve, {at});
}

}  // namespace

Corridor::Corridor(std::vector<Point> points, std::vector<std::size_t> corners)
    : polyline_(std::move(points)),
      corners_(std::move(corners)),
      closed_(polyline_.points().front() == polyline_.points().back()) {
  for (std::size_t i = 0; i < polyline_.size(); ++i)
    way_.push_back(way_.back() + norm(polyline_.chord(i)));
}

/// The part of the turn at the point `offset` after a segment's start that bends that segment.
double Corridor::turn_taken(std::size_t segment, std::ptrdiff_t offset) const {
  const auto count = static_cast<std::ptrdiff_t>(polyline_.size());
  std::ptrdiff_t point = static_cast<std::ptrdiff_t>(segment) + offset;
  if (!closed_ && (point <= 0 || point >= count)) return 0;
  point = (point % count + count) % count;
  if (std::ranges::binary_search(corners_, static_cast<std::size_t>(point))) return 0;
  const Point in = polyline_.chord((point + count - 1) % count), out = polyline_.chord(point);
  const double turn = angle_between(in, out);
  // On a circle, two chords share their turn as their lengths do. A spline passes up to half of
  // that on from each chord to the next.
  const double share = norm(offset > 0 ? in : out) / (norm(in) + norm(out));
  return std::ldexp(turn * share, static_cast<int>(offset > 0 ? 1 - offset : offset));
}

double Corridor::sag(std::size_t segment) const {
  // A chord may be left by this share of its length wherever it is: nobody would see a swing.
  constexpr double kUnseen = 0.01;
  constexpr std::ptrdiff_t kFelt = 4;
  double angle = 0;
  for (std::ptrdiff_t offset = 1 - kFelt; offset <= kFelt; ++offset)
    angle = std::max(angle, turn_taken(segment, offset));
  // Twice the sag of the arc that meets the chord at this angle.
  const double share = std::tan(std::min(angle, std::numbers::pi / 2) / 2);
  return std::max(share, kUnseen) * norm(polyline_.chord(segment));
}

std::optional<Point> Corridor::clearance(std::size_t point, double most) const {
  // The way along one stretch is never this many times the distance.
  constexpr double kRoundabout = 3;
  const Point& from = polyline_.points()[point];
  std::optional<Point> shortest;
  polyline_.any_near(from, most, 0, [&](std::size_t segment) {
    const double share = std::clamp(polyline_.share(segment, from), 0.0, 1.0);
    double way = std::abs(std::lerp(way_[segment], way_[segment + 1], share) - way_[point]);
    if (closed_) way = std::min(way, way_.back() - way);
    const Point gap = from - polyline_.points()[segment] - share * polyline_.chord(segment);
    const bool apart = way > kRoundabout * norm(gap) + 1e-12 * way_.back();
    if (apart && norm(gap) < (shortest ? norm(*shortest) : most)) shortest = gap;
    return false;
  });
  return shortest;
}

std::optional<Flaw::Type> Corridor::judge(const Point& point, const Point& heading,
                                          std::size_t nearest, double margin) const {
  // At the tip of a hairpin a curve runs square to both arms, and a little more is no reversal.
  constexpr double kAgainst = -0.25;
  bool inside = false;
  const auto follows = [&](std::size_t segment) {
    const Point chord = polyline_.chord(segment);
    const double beyond = polyline_.distance_to(segment, point) - margin;
    if (beyond > 0 && (beyond > norm(chord) || beyond > sag(segment))) return false;
    inside = true;
    return dot(heading, chord) >= kAgainst * norm(heading) * norm(chord);
  };
  if (follows(nearest) || polyline_.any_near(point, margin, 1, follows)) return std::nullopt;
  return inside ? Flaw::Type::reversal : Flaw::Type::swing;
}

std::vector<Flaw> Corridor::new_crossings(std::vector<Point> trace, double margin) const {
  // Beyond this many, crossings are too common in a shape to be told apart.
  constexpr std::size_t kMostCrossings = 256, kEnoughPoints = 1024;
  // Points lie in a plane if they leave it by less than the margin and this share of their width.
  constexpr double kFlat = 1e-3;
  std::vector<Point> some;
  for (const std::size_t i : sample_indices(polyline_.points().size(), kEnoughPoints))
    some.push_back(polyline_.points()[i]);
  const PrincipalAxes plane = principal_axes(some);
  if (plane.spreads[2] > std::min(margin, kFlat * plane.spreads[1])) return {};
  const std::vector<Point> found =
      SegmentTree(std::move(trace)).crossings(plane.axes[2], false, kMostCrossings);
  const auto has_as_many = [&](bool touching) {
    return polyline_.crossings(plane.axes[2], touching, found.size()).size() == found.size();
  };
  if (has_as_many(false)) return {};
  const Flaw::Type type = has_as_many(true) ? Flaw::Type::contact : Flaw::Type::crossing;
  std::vector<Flaw> flaws;
  for (const Point& point : found) {
    const std::size_t segment = polyline_.nearest(point);
    flaws.push_back({type, point, segment, polyline_.distance_to(segment, point)});
  }
  return flaws;
}

Inspection Corridor::inspect(const Spline& curve, double margin) const {
  std::vector<Point> trace = trace_of(curve, polyline_.size());
  std::vector<std::size_t> nearest(trace.size());
  std::vector<std::optional<Flaw::Type>> verdicts(trace.size());
  constexpr std::size_t kBlock = 4096;
  parallel_for((trace.size() + kBlock - 1) / kBlock, 1, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin * kBlock; i < std::min(end * kBlock, trace.size()); ++i) {
      const std::size_t guess =
          i % kBlock > 0 ? nearest[i - 1] : i * polyline_.size() / trace.size();
      nearest[i] = polyline_.nearest(trace[i], guess);
      const Point heading = i > 0 ? trace[i] - trace[i - 1] : Point{};
      verdicts[i] = judge(trace[i], heading, nearest[i], margin);
    }
  });
  Inspection found;
  for (std::size_t i = 0; i < trace.size(); ++i) {
    const double gap = polyline_.distance_to(nearest[i], trace[i]);
    found.farthest = std::max(found.farthest, gap);
    if (const auto type = verdicts[i]) found.flaws.push_back({*type, trace[i], nearest[i], gap});
  }
  for (const Flaw& flaw : new_crossings(std::move(trace), margin)) found.flaws.push_back(flaw);
  return found;
}

}  // namespace splinecast
