#include <splinecast/spline/band.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/refine.hpp>

#include "spline/blend.hpp"

namespace splinecast {
namespace {

/// From the interval's nearest point to `point`.
Point interval_gap(const Interval& interval, const Point& point) {
  Point gap = point - interval.centre;
  if (interval.kind == BandKind::ball) {
    const double length = norm(gap);
    return length <= interval.radii.x ? Point{} : (1 - interval.radii.x / length) * gap;
  }
  for (std::size_t c = 0; c < 3; ++c) {
    gap[c] -= std::clamp(gap[c], -interval.radii[c], interval.radii[c]);
  }
  return gap;
}

/// Whether a plane across `direction` parts the origin from the intervals of all poles, whose
/// convex hull holds the band.
bool clears_origin(const Spline& piece, const Point& direction, double slack) {
  const double length = norm(direction);
  if (!(length > 0)) return false;
  const Point unit = direction / length;
  bool above = true, below = true;
  for (std::size_t i = 0; i < piece.poles.size() && (above || below); ++i) {
    const double height = dot(piece.poles[i], unit);
    const double clearance = reach(pole_interval(piece, i), unit) + slack;
    above = above && height > clearance;
    below = below && height < -clearance;
  }
  return above || below;
}

/// The axis along which the intervals change most.
std::size_t liveliest_axis(const Spline& piece) {
  std::size_t best = 0, stride = piece.poles.size();
  double longest = -1;
  for (std::size_t a = 0; a < piece.dimension(); ++a) {
    const std::size_t size = piece.axes[a].size();
    stride /= size;
    for (std::size_t i = 0; i < piece.poles.size(); ++i) {
      const Interval own = pole_interval(piece, i);
      const Interval first = pole_interval(piece, i - i / stride % size * stride);
      const double change = distance(own.centre, first.centre) + distance(own.radii, first.radii);
      if (change <= longest) continue;
      longest = change;
      best = a;
    }
  }
  return best;
}

Parameter domain_middle(const Spline& piece) {
  Parameter middle{};
  for (std::size_t a = 0; a < piece.dimension(); ++a) {
    middle[a] = 0.5 * (piece.axes[a].start() + piece.axes[a].end());
  }
  return middle;
}

/// Halves the piece until an interval holds the origin or a plane parts the two.
bool band_holds_origin(const Spline& piece, double slack) {
  const Parameter middle = domain_middle(piece);
  const Point gap = interval_gap(evaluate_band(piece, middle), {});
  if (norm(gap) <= 2 * slack) return true;

  // A moving box sweeps out faces that are spanned by its own edges and by the tangents.
  std::vector<Point> edges{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  if (piece.dimension() < 3) {
    const Jet tangents = jet(piece, middle);
    edges.insert(edges.end(), {tangents.du, tangents.dv});
  }
  if (clears_origin(piece, gap, slack)) return false;
  for (std::size_t i = 0; i < edges.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if (clears_origin(piece, cross(edges[i], edges[j]), slack)) return false;
    }
  }

  const std::size_t a = liveliest_axis(piece);
  if (middle[a] <= piece.axes[a].start() || middle[a] >= piece.axes[a].end()) return false;
  auto [near, far] = split(piece, a, middle[a]);
  const auto miss = [](const Spline& half) {
    return norm(interval_gap(evaluate_band(half, domain_middle(half)), {}));
  };
  if (miss(far) < miss(near)) std::swap(near, far);
  return band_holds_origin(near, slack) || band_holds_origin(far, slack);
}

}  // namespace

Spline centred_form(std::vector<Axis> axes, std::span<const Box> poles,
                    std::vector<double> weights) {
  Spline spline{std::move(axes), {}, std::move(weights), Band{BandKind::box, {}}};
  for (const Box& box : poles) {
    const Point half = 0.5 * (box.max - box.min);
    spline.poles.push_back(box.center());
    spline.band->radii.insert(spline.band->radii.end(), {half.x, half.y, half.z});
  }
  validate(spline);
  return spline;
}

Interval pole_interval(const Spline& spline, std::size_t pole) {
  if (!spline.band) return {BandKind::ball, spline.poles[pole], {}};
  const double* r = &spline.band->radii[pole * spline.band->radii_per_pole()];
  const bool box = spline.band->kind == BandKind::box;
  return {spline.band->kind, spline.poles[pole], {r[0], r[box ? 1 : 0], r[box ? 2 : 0]}};
}

Interval evaluate_band(const Spline& spline, const Parameter& at) {
  std::vector<PoleShare> shares;
  shares.reserve(16);
  pole_shares(spline, at, shares);
  const Point origin = spline.poles[shares[0].pole];
  Interval sum;
  for (const auto& [pole, share] : shares) {
    const Interval term = pole_interval(spline, pole);
    sum.kind = term.kind;
    sum.centre += share * (term.centre - origin);
    sum.radii += share * term.radii;
  }
  sum.centre += origin;
  return sum;
}

double reach(const Interval& interval, const Point& direction) {
  if (interval.kind == BandKind::ball) return interval.radii.x;
  return dot(interval.radii, {std::abs(direction.x), std::abs(direction.y), std::abs(direction.z)});
}

bool contains(const Interval& interval, const Point& point, double slack) {
  return norm(interval_gap(interval, point)) <= slack;
}

bool contains(const Spline& spline, const Point& point) {
  validate(spline);
  if (!is_finite(point)) return false;
  Spline moved = spline;
  double size = bounds(spline).diagonal();
  for (std::size_t i = 0; i < moved.poles.size(); ++i) {
    moved.poles[i] -= point;
    size = std::max(size, norm(pole_interval(spline, i).radii));
  }
  return band_holds_origin(moved, 5e-10 * size);
}

}  // namespace splinecast
