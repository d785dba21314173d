#include "scan/outline_curve.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/samples.hpp>

#include "fit/solve/grid_basis.hpp"

namespace splinecast {
namespace {

/// Distances in cells. The outline clears a set node's samples and the domain's border by a little,
/// since a CAD system takes a point on a trim curve for either side.
constexpr double kNodeClearance = 0.03, kBorderClearance = 0.02;
/// At a strict crossing it keeps this near the middle, outward and inward, and so apart from the
/// outline on the other side of either node.
constexpr double kStrictOutward = 0.15, kStrictInward = 0.25;
/// The RMS offset, in steps, above which a span is split. A true edge lies anywhere in its
/// crossings, which gives 1 / √12 = 0.29.
constexpr double kUsualOffset = 0.35;

/// The length along the outline at each point, over the whole. The staircase is smoothed first, as
/// its steps would make the curve's speed jitter.
std::vector<double> segment_parameters(std::vector<Point> points, bool closed) {
  const std::size_t count = points.size();
  for (int pass = 0; pass < 4; ++pass) {
    const std::vector<Point> rough = points;
    for (std::size_t i = closed ? 0 : 2; i + (closed ? 0 : 2) < count; ++i) {
      points[i] = 0.5 * rough[i] + 0.25 * (rough[(i + count - 1) % count] + rough[(i + 1) % count]);
    }
  }
  std::vector<double> at{0};
  for (std::size_t i = 1; i < count + (closed ? 1 : 0); ++i) {
    at.push_back(at.back() + std::max(distance(points[i - 1], points[i % count]), 1e-3));
  }
  const double total = at.back();
  at.resize(count);
  for (double& t : at) t /= total;
  return at;
}

/// Where a curve passes a crossing, and where it may: distances from the crossing's middle,
/// outward.
struct NormalOffset {
  Point point, normal;
  double offset = 0, least = 0, most = 0;
  /// The curve must not pass beyond this, whatever its spans.
  double limit = 0;
  /// The curve's point has slid along the boundary, away from the crossing.
  bool slid = false;
};

class SegmentFitter {
 public:
  SegmentFitter(std::span<const Crossing> crossings,
                const std::optional<std::array<Point, 2>>& ends, const TrimDomain& domain)
      : crossings_(crossings), ends_(ends), domain_(domain) {
    std::vector<Point> points;
    if (ends) points.push_back(ends->front());
    for (const Crossing& crossing : crossings) points.push_back(crossing.middle());
    if (ends) points.push_back(ends->back());
    at_ = segment_parameters(std::move(points), !ends);
    if (ends) at_ = {at_.begin() + 1, at_.end() - 1};
  }

  TrimSegment run() {
    if (ends_) {
      Spline line = straight_piece(ends_->front(), ends_->back());
      if (spans_to_split(line).empty()) return {std::move(line), at_};
    }
    std::vector<double> knots = breaks(uniform_axis(3, ends_ ? 4 : 8, !ends_));
    while (true) {
      Spline curve = enclose(make_axis(3, knots, !ends_));
      const std::vector<double> more = spans_to_split(curve);
      if (more.empty()) return {std::move(curve), at_};
      knots.insert(knots.end(), more.begin(), more.end());
      std::sort(knots.begin(), knots.end());
    }
  }

 private:
  NormalOffset normal_offset(const Spline& curve, std::size_t i) const {
    const Crossing& crossing = crossings_[i];
    const Jet j = jet(curve, {at_[i]});
    const Point step = crossing.outside - crossing.inside, middle = crossing.middle();
    const Point normal = norm(j.du) > 0 ? Point{j.du.y, -j.du.x} / norm(j.du) : step / norm(step);
    const double half = 0.5 * dot(step, normal);
    const double footprint = domain_.footprint * (std::abs(normal.x) + std::abs(normal.y));
    NormalOffset p{j.point, normal, dot(j.point - middle, normal)};
    p.limit = crossing.strict ? kStrictOutward * crossing.cell : Box::kFar;
    for (std::size_t c = 0; c < 2; ++c) {
      const double room = (normal[c] > 0 ? domain_.size[c] - middle[c] : middle[c]) -
                          kBorderClearance * crossing.cell;
      if (normal[c] != 0) p.limit = std::min(p.limit, room / std::abs(normal[c]));
    }
    p.least = std::min((footprint + kNodeClearance) * crossing.cell - half,
                       p.limit - kStrictInward * crossing.cell);
    if (crossing.strict) p.least = std::max(p.least, -kStrictInward * crossing.cell);
    p.most = std::abs(half) + domain_.slack * crossing.cell;
    p.slid = std::abs(cross(j.point - middle, normal).z) > (1.2 + domain_.slack) * norm(step);
    return p;
  }

  /// The fit to the crossings' middles, pulled by ever stiffer springs where it passes out of
  /// bounds.
  Spline enclose(const Axis& axis) const {
    // A faint tension steadies spans without crossings.
    constexpr double kTension = 1e-6;
    const std::size_t size = axis.free_size();
    engine::GridBasis basis;
    basis.along.emplace_back(axis, collocation(axis, at_));
    engine::NetMatrix tension(basis.axes());
    tension.add({engine::energy_factor(axis, size, 1)}, kTension);
    std::vector<Point> targets, poles(size, ends_ ? ends_->front() : crossings_[0].middle());
    if (ends_) poles.back() = ends_->back();
    engine::PoleMap inner;
    for (std::size_t i = 1; ends_ && i + 1 < size; ++i) inner.push_back({i, i - 1, 1});
    for (const Crossing& crossing : crossings_) targets.push_back(crossing.middle());
    Array net = make_samples(Kind::curve, poles).values, weights({targets.size()}, 1);
    std::ranges::fill(weights.values, 1);
    for (int round = 0;; ++round) {
      net = engine::LeastSquares(basis, {weights, tension, inner})
                .solve(make_samples(Kind::curve, targets).values, net);
      Spline curve = make_spline({axis}, net);
      bool within = true;
      for (std::size_t i = 0; i < crossings_.size(); ++i) {
        const NormalOffset p = normal_offset(curve, i);
        double& weight = weights.values[i];
        const double margin = (0.06 + 0.01 * domain_.slack) * crossings_[i].cell;
        const double aim = std::max(std::min(p.offset, p.limit - margin), p.least + margin);
        if (p.offset < p.least || p.offset > p.limit) {
          within = false;
          weight *= 3;
        } else if (aim == p.offset) {
          weight = std::max(weight / 2, 1.0);
        }
        targets[i] = weight > 1 ? p.point + (aim - p.offset) * p.normal : crossings_[i].middle();
      }
      if (within || round == 16) return curve;
    }
  }

  /// The middles of the spans that fit badly and can be halved. Short spans are allowed more, so
  /// that the outline passes round a ragged edge and does not trace it.
  std::vector<double> spans_to_split(const Spline& curve) const {
    const std::vector<double> ends = breaks(curve.axes[0]);
    std::vector<double> middles;
    std::size_t next = 0;
    for (std::size_t span = 1; span < ends.size(); ++span) {
      const std::size_t first = next;
      while (next < at_.size() && at_[next] < ends[span]) ++next;
      const auto count = static_cast<double>(next - first);
      if (count < (curve.axes[0].degree == 1 ? 1 : 3)) continue;
      const double lenience = curve.axes[0].degree == 1 ? 0 : std::min(12 / count, 1.2);
      bool bad = false;
      double squares = 0;
      for (std::size_t i = first; i < next; ++i) {
        const NormalOffset p = normal_offset(curve, i);
        const double most = std::min(p.most + lenience * crossings_[i].cell, p.limit);
        bad = bad || p.slid || p.offset < p.least || p.offset > most;
        squares += p.offset * p.offset /
                   std::pow(distance(crossings_[i].inside, crossings_[i].outside), 2);
      }
      const double usual = std::max(0.65 * domain_.slack, kUsualOffset) + lenience;
      if (curve.axes[0].degree > 1 && squares > count * usual * usual) bad = true;
      if (bad) middles.push_back(0.5 * (ends[span - 1] + ends[span]));
    }
    return middles;
  }

  std::span<const Crossing> crossings_;
  std::optional<std::array<Point, 2>> ends_;
  const TrimDomain& domain_;
  std::vector<double> at_;
};

}  // namespace

Spline straight_piece(const Point& from, const Point& to) {
  return {{Axis{1, {0, 0, 1, 1}}}, {from, to}};
}

TrimSegment fit_trim_segment(std::span<const Crossing> crossings,
                             const std::optional<std::array<Point, 2>>& ends,
                             const TrimDomain& domain) {
  return SegmentFitter(crossings, ends, domain).run();
}

}  // namespace splinecast
