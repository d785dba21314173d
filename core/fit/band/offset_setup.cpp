#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include <splinecast/spline/band.hpp>
#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/refine.hpp>

#include "fit/band/footprint.hpp"
#include "fit/band/offset.hpp"
#include "spline/dense.hpp"
#include "spline/net.hpp"

namespace splinecast {
namespace {

/// The first guess at a height, over the band's reach.
constexpr double kFirstClearance = 1.02;
/// A direction that grazes the surface is taken to rise by this much, which bounds that guess.
constexpr double kLeastRise = 0.2;

/// The poles of a spline along one axis.
struct PoleRows {
  const Spline& spline;
  const Axis& axis;
  std::size_t stride;
  double rounding;
  /// The first and the last pole of every row meet, though the axis is not periodic.
  bool joined;

  PoleRows(const Spline& whole, std::size_t a)
      : spline(whole),
        axis(whole.axes[a]),
        stride(whole.stride(a)),
        rounding(1000 * rounding_length(whole)),
        joined(!axis.periodic && axis.size() > 3) {
    for (std::size_t i = 0; i < whole.poles.size() && joined; ++i) {
      joined = distance(whole.poles[at(i, 0)], whole.poles[at(i, axis.size() - 1)]) <= rounding;
    }
  }

  bool closed() const { return axis.periodic || joined; }
  std::size_t period() const { return joined ? axis.size() - 1 : axis.free_size(); }
  std::size_t place(std::size_t pole) const { return pole / stride % axis.size(); }
  /// Pole k of the row through `pole`.
  std::size_t at(std::size_t pole, std::size_t k) const {
    return pole - place(pole) * stride + k * stride;
  }

  /// The place after or before k, which is k itself at an open end.
  std::size_t next(std::size_t k, bool onwards) const {
    if (!closed() && k == (onwards ? axis.size() - 1 : 0)) return k;
    return (k + (onwards ? 1 : period() - 1)) % period();
  }

  /// The direction to the next pole that lies elsewhere, onwards or back; zero at an open end.
  Point leg(std::size_t pole, bool onwards) const {
    std::size_t k = place(pole);
    for (std::size_t steps = 0; steps < axis.order() + 1; ++steps) {
      k = next(k, onwards);
      const Point step = spline.poles[at(pole, k)] - spline.poles[pole];
      if (norm(step) > rounding) return unit_or_zero(step);
    }
    return {};
  }

  /// Halves the angle between the legs, so that a corner is mitred.
  Point tangent(std::size_t pole) const { return unit_or_zero(leg(pole, true) - leg(pole, false)); }

  void tie_ends(std::vector<std::size_t>& owners) const {
    for (std::size_t i = 0; i < owners.size() && joined; ++i) {
      owners[i] = owners[at(i, place(i) % period())];
    }
  }

  void lengthen(std::vector<Point>& starts) const {
    for (std::size_t i = 0; i < starts.size() && !closed(); ++i) {
      if (place(i) != 0 && place(i) + 1 != axis.size()) continue;
      const Point away = -leg(i, place(i) == 0);
      starts[i] += kFirstClearance * reach(pole_interval(spline, i), away) * away;
    }
  }
};

/// The most that the tangent of a curve, or the normal of a surface, turns within each span.
std::vector<double> span_turns(const Spline& spline, std::size_t axis) {
  const std::vector<double> ends = breaks(spline.axes[axis]);
  const bool curve = spline.dimension() == 1;
  const std::vector<double> across = curve ? std::vector{0.0} : greville(spline.axes[1 - axis]);
  std::vector<double> turns(ends.size() - 1, 0);
  for (std::size_t i = 0; i < turns.size(); ++i) {
    for (std::size_t k = 0; k < across.size(); k += 1 + across.size() / 64) {
      Point last;
      double turn = 0;
      for (const double share : {0.01, 0.33, 0.67, 0.99}) {
        Parameter at{across[k], across[k]};
        at[axis] = std::lerp(ends[i], ends[i + 1], share);
        const Jet j = jet(spline, at);
        const Point next = curve ? j.du : cross(j.du, j.dv);
        if (share > 0.01) turn += std::atan2(norm(cross(last, next)), std::abs(dot(last, next)));
        last = next;
      }
      turns[i] = std::max(turns[i], turn);
    }
  }
  return turns;
}

/// The unit normals of the control net.
std::vector<Point> net_normals(const Spline& spline, const Point& plane) {
  const PoleRows u(spline, 0), v(spline, spline.dimension() - 1);
  std::vector<Point> normals(spline.poles.size());
  for (std::size_t i = 0; i < normals.size(); ++i) {
    normals[i] = unit_or_zero(cross(u.tangent(i), spline.dimension() == 1 ? plane : v.tangent(i)));
  }
  // Where a row shrinks to a point, as at the top of a dome, the next row's normal serves.
  for (const PoleRows& rows : {u, v}) {
    for (std::size_t i = 0; i < normals.size(); ++i) {
      const std::size_t k = rows.place(i);
      if (norm(normals[i]) == 0) normals[i] = normals[rows.at(i, k == 0 ? 1 : k - 1)];
    }
  }
  return normals;
}

/// Each normal averaged with its neighbours, `passes` times over.
std::vector<Point> smoothed_normals(const Spline& spline, std::vector<Point> normals, int passes) {
  if (passes == kStraightOffset) {
    Point sum, axis;
    for (const Point& normal : normals) sum += normal;
    std::size_t most = 0;
    for (std::size_t c = 1; c < 3; ++c) most = std::abs(sum[c]) > std::abs(sum[most]) ? c : most;
    axis[most] = std::copysign(1.0, sum[most]);
    // A shape that turns back keeps its normals.
    const auto faces = [&](const Point& normal) { return dot(normal, axis) > 0; };
    if (std::all_of(normals.begin(), normals.end(), faces)) normals.assign(normals.size(), axis);
  }
  for (std::size_t a = 0; a < spline.dimension(); ++a) {
    const PoleRows rows(spline, a);
    for (int pass = 0; pass < passes; ++pass) {
      const std::vector<Point> rough = normals;
      for (std::size_t i = 0; i < normals.size(); ++i) {
        const auto beside = [&](bool on) {
          return rough[rows.at(i, rows.next(rows.place(i), on))];
        };
        normals[i] = 0.5 * rough[i] + 0.25 * (beside(false) + beside(true));
      }
    }
  }
  for (Point& normal : normals) normal = unit_or_zero(normal);
  return normals;
}

/// `v` under the least rotation that takes one unit tangent to another.
Point carry_across(const Point& v, const Point& from, const Point& to) {
  const Point carried = v - dot(v, to) / std::max(1 + dot(from, to), 1e-9) * (from + to);
  return unit_or_zero(carried - dot(carried, to) * to);
}

}  // namespace

std::optional<Point> band_plane(const Spline& curve) {
  const PrincipalAxes principal = principal_axes(curve.poles);
  const double flat = 1000 * rounding_length(curve);
  const bool straight = principal.spreads[1] <= flat;
  for (const Point& normal :
       {Point{0, 0, 1}, Point{0, 1, 0}, Point{1, 0, 0}, straight ? Point{} : principal.axes[2]}) {
    bool holds = norm(normal) > 0;
    for (std::size_t i = 0; i < curve.poles.size() && holds; ++i) {
      const Interval pole = pole_interval(curve, i);
      holds = std::abs(dot(pole.centre - curve.poles[0], normal)) <= flat &&
              (pole.kind == BandKind::ball || reach(pole, normal) <= flat);
    }
    if (holds) return normal;
  }
  return std::nullopt;
}

Spline refine_for_offset(Spline band) {
  // The most that a span turns, in radians, and that a radius grows for each unit of length. Balls
  // whose radii grew by 1 would swallow each other.
  constexpr double kTurn = 0.25, kSlope = 0.6;
  const std::size_t affordable = band.dimension() == 1 ? 4 * band.poles.size() + 1000 : 10000;
  for (std::size_t a = 0; a < band.dimension(); ++a) {
    const Axis axis = band.axes[a];
    if (!axis.periodic) band = segment(band, a, axis.start(), axis.end());
  }
  for (std::size_t round = 0; round < 6 && band.poles.size() < affordable; ++round) {
    const std::size_t a = round % band.dimension();
    std::vector<std::size_t> parts;
    for (const double turn : span_turns(band, a)) parts.push_back(turn > kTurn ? 2 : 1);
    band = divide_spans(band, a, parts);
  }

  if (!band.band) return band;
  std::vector<double>& radii = band.band->radii;
  const std::size_t channels = band.band->radii_per_pole();
  const std::vector<std::size_t> owners = pole_owners(band);
  const auto pull = [&](std::size_t from, std::size_t to) {
    const double drop = kSlope * distance(band.poles[from], band.poles[to]);
    for (std::size_t c = 0; c < channels; ++c) {
      double& radius = radii[owners[to] * channels + c];
      radius = std::max(radius, radii[owners[from] * channels + c] - drop);
    }
  };
  // The second pass carries a large radius across a seam.
  for (std::size_t pass = 0; pass < 2 * band.dimension(); ++pass) {
    const PoleRows rows(band, pass / 2);
    for (std::size_t i = 0; i < owners.size(); ++i) {
      if (rows.place(i) > 0) pull(i - rows.stride, i);
    }
    for (std::size_t i = owners.size(); i-- > 0;) {
      if (rows.place(i) > 0) pull(i, i - rows.stride);
    }
  }
  for (std::size_t i = 0; i < radii.size(); ++i) {
    radii[i] = radii[owners[i / channels] * channels + i % channels];
  }
  return band;
}

OffsetSetup side_setup(const Spline& band, const PositiveSide& positive, double side, bool lengthen,
                       int smoothing) {
  const std::vector<Point> normals = net_normals(band, positive.plane);
  OffsetSetup setup{band,           band.poles,           {}, {}, pole_owners(band),
                    positive.plane, side * positive.sense};
  // A height field moves straight up, so that it stays one and cannot cross itself.
  const bool upright = is_height_field(band);
  const std::vector<Point> smooth = smoothed_normals(band, normals, smoothing);
  for (std::size_t i = 0; i < normals.size(); ++i) {
    setup.directions.push_back(upright ? Point{0, 0, side} : setup.side * smooth[i]);
    const double effect = std::max(std::abs(dot(setup.directions[i], normals[i])), kLeastRise);
    setup.heights.push_back(kFirstClearance * reach(pole_interval(band, i), normals[i]) / effect);
  }
  for (std::size_t a = 0; a < band.dimension(); ++a) {
    const PoleRows rows(band, a);
    rows.tie_ends(setup.owners);
    if (lengthen && !upright) rows.lengthen(setup.starts);
  }
  return setup;
}

OffsetSetup tube_setup(const Spline& curve) {
  const PoleRows rows(curve, 0);
  const std::size_t period = rows.period();
  std::vector<Point> tangents, spokes;
  for (std::size_t i = 0; i <= period; ++i) {
    const Point own = rows.tangent(i % period);
    tangents.push_back(norm(own) > 0 ? own : (i > 0 ? tangents.back() : Point{1, 0, 0}));
    const Point& t = tangents.back();
    spokes.push_back(i > 0
                         ? carry_across(spokes.back(), tangents[i - 1], t)
                         : unit_or_zero(cross(t, std::abs(t.z) < 0.9 ? Point{0, 0, 1} : Point{1})));
  }
  // Carried round a closed curve, the spoke comes back turned: spread that along the way.
  const double twist = rows.closed()
                           ? std::atan2(dot(cross(spokes[period], spokes[0]), tangents[0]),
                                        dot(spokes[period], spokes[0]))
                           : 0;
  std::vector<Point> starts = curve.poles;
  rows.lengthen(starts);

  // The section is the circle of nine poles, every other one a corner of its square.
  constexpr std::size_t kRing = 9;
  const Axis ring{2, {0, 0, 0, 0.25, 0.25, 0.5, 0.5, 0.75, 0.75, 1, 1, 1}};
  OffsetSetup setup{{{curve.axes[0], ring}, {}}, {}, {}, {}, {}, {}, -1};
  Band balls;
  for (std::size_t i = 0; i < curve.poles.size(); ++i) {
    const std::size_t k = i % period;
    const double radius = pole_interval(curve, i).radii.x;
    for (std::size_t j = 0; j < kRing; ++j) {
      const double angle = twist * k / period + std::numbers::pi / 4 * (j % (kRing - 1));
      const double stretch = j % 2 == 0 ? 1 : std::numbers::sqrt2;
      setup.band.poles.push_back(curve.poles[i]);
      setup.band.weights.push_back((curve.rational() ? curve.weights[i] : 1) / stretch);
      balls.radii.push_back(radius);
      setup.starts.push_back(starts[i]);
      setup.directions.push_back(stretch * (std::cos(angle) * spokes[k] +
                                            std::sin(angle) * cross(tangents[k], spokes[k])));
      setup.heights.push_back(kFirstClearance * radius);
      setup.owners.push_back(k * kRing);
    }
  }
  setup.band.band = std::move(balls);
  return setup;
}

}  // namespace splinecast
