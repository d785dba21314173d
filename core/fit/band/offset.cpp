#include "fit/band/offset.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include <splinecast/parallel.hpp>
#include <splinecast/spline/band.hpp>
#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/project.hpp>

#include "spline/blend.hpp"
#include "spline/dense.hpp"
#include "spline/net.hpp"

namespace splinecast {
namespace {

/// The clearance that every probe must have, and what a repair adds to it, as parts of the reach.
constexpr double kLeastClearance = 0.005, kRepairClearance = 0.01;
/// Beside a fold, rising does not help. It ends at this multiple of the largest first guess.
constexpr double kHeightCeiling = 20;
/// As parts of the reach: the bend that a tangent plane may ignore, the step that ends the walk to
/// a contact, and how far a box's face must be from its corner to be tried too.
constexpr double kFlatEnough = 0.01, kLastStep = 0.03, kDistinctFace = 0.05;
/// An offset that is not clear after so many sweeps, of so many repairs each, is given up.
constexpr int kSweeps = 12, kRepairs = 40;

/// How far one interval stays behind the offset, and where the offset comes closest to it.
struct Clearance {
  double gap = 0, reach = 0;
  Parameter at{};
  Point normal;
  bool folded = false;
};

/// The point of an interval that is furthest along a unit direction.
Point furthest_point(const Interval& interval, const Point& direction) {
  Point point = interval.centre;
  for (std::size_t c = 0; c < 3; ++c) {
    const bool ball = interval.kind == BandKind::ball;
    point[c] += interval.radii[c] * (ball ? direction[c] : std::copysign(1.0, direction[c]));
  }
  return point;
}

/// How far, to second order, a spline can have left its tangent plane where it passes `point`.
double departure(const Jet& j, const Point& point) {
  const Point step = point - j.point;
  const double g = norm(j.dv) > 0 ? dot(j.dv, j.dv) : 1;
  const auto [u, v] = solve_definite<2>({{{dot(j.du, j.du), 0}, {dot(j.du, j.dv), g}}},
                                        {dot(j.du, step), dot(j.dv, step)})
                          .value_or(SmallVector<2>{});
  return 0.5 * (u * u * norm(j.duu) + 2 * std::abs(u * v) * norm(j.duv) + v * v * norm(j.dvv));
}

class OffsetSearch {
 public:
  OffsetSearch(OffsetSetup setup, const Progress& progress)
      : setup_(std::move(setup)),
        progress_(progress),
        offset_{setup_.band.axes, setup_.band.poles, setup_.band.weights},
        directions_{offset_.axes, setup_.directions, offset_.weights},
        rounding_(rounding_length(setup_.band)) {
    const std::size_t per_span =
        offset_.dimension() == 1 ? 8 : (offset_.poles.size() < 2500 ? 5 : 3);
    for (std::size_t a = 0; a < offset_.dimension(); ++a) {
      const std::vector<double> ends = breaks(offset_.axes[a]);
      const std::size_t parts = per_span * (1 + (offset_.axes[a].degree - 1) / 3);
      probes_[a].clear();
      // Both sides of every knot are probed, since the normal may jump there.
      for (std::size_t i = 0; i + 1 < ends.size(); ++i) {
        for (std::size_t k = 0; k <= parts; ++k) {
          const double share = std::clamp(static_cast<double>(k) / parts, 1e-4, 1 - 1e-4);
          probes_[a].push_back(std::lerp(ends[i], ends[i + 1], share));
        }
      }
      span_probes_[a] = parts + 1;
    }
    for (std::size_t i = 0; i < setup_.heights.size(); ++i) {
      double& shared = setup_.heights[setup_.owners[i]];
      shared = std::max(shared, setup_.heights[i]);
      ceiling_ = std::max(ceiling_, kHeightCeiling * shared);
    }
    move_poles();
  }

  Offset run(bool stop_at_fold) {
    bool folded = false, verified = false;
    for (int round = 0; round < kSweeps && !verified; ++round) {
      std::vector<Shortfall> open = find_shortfalls(folded);
      verified = open.empty();
      if (folded && stop_at_fold) break;
      for (int repairs = 0; repairs < kRepairs && !open.empty(); ++repairs) repair(open);
    }
    return {std::move(offset_), folded, verified};
  }

 private:
  struct Shortfall {
    Parameter at;
    double least_gap;
  };

  void move_poles() {
    for (std::size_t i = 0; i < offset_.poles.size(); ++i) {
      offset_.poles[i] = setup_.starts[i] + setup_.heights[setup_.owners[i]] * setup_.directions[i];
    }
  }

  Point outward(const Jet& j) const {
    return setup_.side * unit_or_zero(cross(j.du, offset_.dimension() == 1 ? setup_.plane : j.dv));
  }

  Clearance clearance(const Parameter& at) const {
    const Interval interval = evaluate_band(setup_.band, at);
    const Jet own = jet(offset_, at);
    const Point moved = own.point - interval.centre;
    const Point heading = unit_or_zero(evaluate(directions_, at));
    Point normal = outward(own);
    // Where the offset runs backwards it is inside the band, like any offset by more than the
    // radius of a bend, and can only keep its distance from its own interval.
    const bool folded = dot(normal, heading) < 0;
    if (folded) normal = heading;
    const double extent = reach(interval, normal);
    Clearance result{dot(normal, moved) - extent, extent, at, normal, folded};
    if (folded) return result;
    Point probe = furthest_point(interval, normal);
    if (const double bend = departure(own, probe); bend <= kFlatEnough * extent + rounding_) {
      result.gap -= bend;
      return result;
    }

    // The tangent plane is too far from the contact to stand for the offset: walk there.
    const auto test = [&](const Point& point) {
      const Foot foot = closest_point_from(offset_, point, at);
      normal = outward(jet(offset_, foot.at));
      const double gap = dot(normal, foot.point - point);
      if (dot(normal, heading) > 0 && gap < result.gap) result = {gap, extent, foot.at, normal};
    };
    result.gap = norm(moved);
    if (interval.kind == BandKind::box) {
      // A face of the box touches an offset that bulges towards it.
      Point face = probe;
      for (std::size_t c = 0; c < 3; ++c) {
        if (std::abs(normal[c]) < 0.3) face[c] = interval.centre[c];
      }
      if (distance(face, probe) > kDistinctFace * extent) test(face);
    }
    for (int step = 0; step < 4; ++step) {
      test(probe);
      const Point next = furthest_point(interval, normal);
      if (dot(normal, heading) <= 0 || distance(next, probe) < kLastStep * extent) break;
      probe = next;
    }
    return result;
  }

  /// The probes that lack clearance. Between probes a step h apart, the gap g falls at most
  /// g'' h² / 8 below theirs; second differences stand for g'' h², taken twice over.
  std::vector<Shortfall> find_shortfalls(bool& folded) const {
    const std::size_t columns = probes_[1].size(), count = probes_[0].size() * columns;
    const auto place = [&](std::size_t i) {
      return Parameter{probes_[0][i / columns], probes_[1][i % columns]};
    };
    struct Reading {
      float gap, reach;
      bool folded;
    };
    std::vector<Reading> readings(count);
    parallel_for(count, 256, progress_, "envelope", [&](std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i) {
        const Clearance c = clearance(place(i));
        readings[i] = {static_cast<float>(c.gap), static_cast<float>(c.reach), c.folded};
      }
    });
    std::vector<Shortfall> open, doubtful;
    folded = false;
    for (std::size_t i = 0; i < count; ++i) {
      double sag = 0;
      Parameter steps{};
      for (std::size_t a = 0; a < offset_.dimension(); ++a) {
        const std::size_t step = a == 0 ? columns : 1;
        const std::size_t k = (a == 0 ? i / columns : i % columns) % span_probes_[a];
        const std::size_t middle = k == 0 ? i + step : (k + 1 == span_probes_[a] ? i - step : i);
        const double bend =
            readings[middle - step].gap - 2 * readings[middle].gap + readings[middle + step].gap;
        sag += std::max(bend, 0.0) / 4;
        steps[a] = place(middle + step)[a] - place(middle)[a];
      }
      const Reading& own = readings[i];
      folded = folded || own.folded;
      if (own.gap >= kLeastClearance * own.reach + sag - rounding_) continue;
      // Probes a third of the step apart leave a ninth of the sag.
      const double least = kLeastClearance * own.reach + std::min(sag / 9, 0.1 * own.reach);
      if (own.gap < least - rounding_) {
        open.push_back({place(i), least});
        continue;
      }
      for (int k = 0; k < 9; ++k) {
        const int along_u = k % 3 - 1, along_v = k / 3 - 1;
        if (k == 4 || (along_v != 0 && columns == 1)) continue;
        doubtful.push_back(
            {{place(i)[0] + along_u * steps[0] / 3, place(i)[1] + along_v * steps[1] / 3}, least});
      }
    }
    const std::vector<Clearance> found = clearances(doubtful);
    for (std::size_t i = 0; i < found.size(); ++i) {
      if (found[i].gap < doubtful[i].least_gap - rounding_) open.push_back(doubtful[i]);
    }
    return open;
  }

  std::vector<Clearance> clearances(const std::vector<Shortfall>& probes) const {
    std::vector<Clearance> found(probes.size());
    parallel_for(found.size(), 256, progress_, "envelope", [&](std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i) found[i] = clearance(probes[i].at);
    });
    return found;
  }

  /// Raises the poles over the probes that still fall short, and drops the others.
  void repair(std::vector<Shortfall>& open) {
    const std::vector<Clearance> found = clearances(open);
    std::vector<double> rise(setup_.heights.size(), 0);
    std::vector<PoleShare> shares;
    std::size_t kept = 0;
    for (std::size_t i = 0; i < open.size(); ++i) {
      const double lack = open[i].least_gap + kRepairClearance * found[i].reach - found[i].gap;
      if (lack <= 0.3 * kRepairClearance * found[i].reach + 0.5 * rounding_) continue;
      open[kept++] = open[i];
      pole_shares(offset_, found[i].at, shares);
      const double largest = std::ranges::max(shares, {}, &PoleShare::share).share;
      for (const auto& [pole, share] : shares) {
        const double effect = dot(setup_.directions[pole], found[i].normal);
        if (effect <= 0) continue;
        double& own = rise[setup_.owners[pole]];
        own = std::max(own, lack * share / largest / std::max(effect, 0.25));
      }
    }
    open.resize(kept);
    for (std::size_t i = 0; i < rise.size(); ++i) {
      setup_.heights[i] = std::min(setup_.heights[i] + rise[i], ceiling_);
    }
    move_poles();
  }

  OffsetSetup setup_;
  const Progress& progress_;
  /// The offset, and its motion for each unit of height.
  Spline offset_, directions_;
  double rounding_, ceiling_ = 0;
  std::array<std::vector<double>, 2> probes_{std::vector{0.0}, std::vector{0.0}};
  std::array<std::size_t, 2> span_probes_{};
};

}  // namespace

Offset enclosing_offset(OffsetSetup setup, bool stop_at_fold, const Progress& progress) {
  return OffsetSearch(std::move(setup), progress).run(stop_at_fold);
}

}  // namespace splinecast
