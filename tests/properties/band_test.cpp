#include <algorithm>
#include <cmath>

#include <splinecast/fit/band.hpp>
#include <splinecast/spline/band.hpp>
#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/refine.hpp>

#include "properties/generators.hpp"

namespace splinecast::properties {
namespace {

/// A spline whose poles lie in the intervals, most of them on the rim.
Spline pick_member(const Spline& banded) {
  Spline member{banded.axes, banded.poles, banded.weights};
  const std::vector<double> net = pick_net(banded.axes, 3, -2, 2);
  for (std::size_t i = 0; i < member.poles.size(); ++i) {
    const Point wish{net[3 * i], net[3 * i + 1], net[3 * i + 2]};
    for (std::size_t c = 0; c < 3; ++c) {
      member.poles[i][c] += banded.band->kind == BandKind::box
                                ? banded.band->radii[3 * i + c] * std::clamp(wish[c], -1.0, 1.0)
                                : banded.band->radii[i] * wish[c] / std::max(norm(wish), 1.0);
    }
  }
  return member;
}

TEST(BandProperty, ASplineWhosePolesLieInTheIntervalsLiesInTheBand) {
  check([] {
    const Spline banded = pick_interval_spline(), member = pick_member(banded);
    for (int k = 0; k < 20; ++k) {
      const Parameter at = pick_parameter(banded);
      RC_ASSERT(contains(evaluate_band(banded, at), evaluate(member, at), 1e-12));
      if (k < 3) RC_ASSERT(contains(banded, evaluate(member, at)));
    }
  });
}

TEST(BandProperty, TheIntervalIsNoLargerThanThoseSplinesNeed) {
  check([] {
    const Spline banded = pick_interval_spline();
    Spline member = banded;
    const bool box = banded.band->kind == BandKind::box;
    for (std::size_t i = 0; i < member.poles.size(); ++i) {
      member.poles[i].y += banded.band->radii[box ? 3 * i + 1 : i];
    }
    const Parameter at = pick_parameter(banded);
    RC_ASSERT(!contains(evaluate_band(banded, at), evaluate(member, at) + Point{0, 1e-9, 0}));
  });
}

TEST(BandProperty, RefinementAndMotionKeepTheEnclosure) {
  check([] {
    const Spline banded = pick_interval_spline(), member = pick_member(banded);
    const std::size_t a = pick(0, static_cast<int>(banded.dimension()) - 1);
    const std::vector<double> ends = breaks(banded.axes[a]);
    const std::vector<double> knot{std::lerp(ends[0], ends[1], pick_real(0.1, 0.9))};
    const Spline finer = clamp(insert_knots(banded, a, knot));
    const Affine motion = pick_motion();
    const Parameter at = pick_parameter(banded);
    RC_ASSERT(distance(evaluate_band(finer, at).radii, evaluate_band(banded, at).radii) < 1e-12);
    RC_ASSERT(
        contains(evaluate_band(transform(finer, motion), at), motion(evaluate(member, at)), 1e-10));
  });
}

TEST(BandProperty, AFittedBandHoldsEveryPoint) {
  check([] {
    const Spline centre = pick_spline();
    std::vector<Point> points(pick(1, 12));
    for (Point& point : points) {
      point = evaluate(centre, pick_parameter(centre));
      point += pick_point(0.5);
    }
    const Spline banded = fit_band(centre, make_samples(Kind::cloud, points),
                                   pick_flag() ? BandKind::box : BandKind::ball);
    for (const Point& point : points) RC_ASSERT(contains(banded, point));
  });
}

}  // namespace
}  // namespace splinecast::properties
