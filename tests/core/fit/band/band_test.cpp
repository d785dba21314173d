#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <random>

#include <splinecast/fit/band.hpp>
#include <splinecast/spline/band.hpp>
#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/measures.hpp>
#include <splinecast/spline/project.hpp>

namespace splinecast {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;

/// The spline whose poles are `shape` at the Greville abscissae.
Spline through(const std::vector<Axis>& axes, const std::function<Point(double, double)>& shape) {
  const std::vector<double> u = greville(axes[0]), v = greville(axes.back());
  std::vector<std::size_t> extents;
  extents.reserve(axes.size());
  for (const Axis& axis : axes) extents.push_back(axis.free_size());
  Array net(extents, 3);
  const std::size_t columns = axes.size() == 2 ? extents[1] : 1;
  for (std::size_t i = 0; i < net.cells(); ++i) {
    for (std::size_t c = 0; c < 3; ++c) net.cell(i)[c] = shape(u[i / columns], v[i % columns])[c];
  }
  return make_spline(axes, net);
}

Spline hill() {
  return through({uniform_axis(3, 4), uniform_axis(3, 4)}, [](double u, double v) {
    return Point{100 * u, 80 * v, 60 * u * (1 - u) + 30 * v * v};
  });
}

/// A step across the rectangle of hill(), on knot lines that bend with it. The border's poles slide
/// along the border.
Spline bent_step(bool mirrored) {
  return through({uniform_axis(3, 9), uniform_axis(3, 6)}, [=](double u, double v) {
    const double x = u + 0.7 * u * (1 - u) * (2 * v - 1), y = v + 0.5 * v * (1 - v) * (1 - 2 * u);
    return Point{100 * (mirrored ? 1 - x : x), 80 * y, 10 * std::tanh(8 * u - 4)};
  });
}

Spline vase() {
  return through({uniform_axis(3, 6), uniform_axis(3, 8, true)}, [](double u, double v) {
    const double radius = 30 + 10 * std::cos(5 * u);
    return Point{radius * std::cos(kTurn * v), radius * std::sin(kTurn * v), 90 * u};
  });
}

Spline cam() {
  Spline curve = through({uniform_axis(3, 9, true)}, [](double t, double) {
    return (30 + 8 * std::cos(3 * kTurn * t)) * Point{std::cos(kTurn * t), -std::sin(kTurn * t), 0};
  });
  for (std::size_t i = 0; i < curve.poles.size(); ++i) curve.weights.push_back(1 + i % 3 * 0.5);
  return curve;
}

Spline coil(bool closed) {
  return through({uniform_axis(3, 14, closed)}, [=](double t, double) {
    const double radius = 30 + 10 * std::cos(3 * kTurn * t);
    return Point{radius * std::cos(2 * kTurn * t), radius * std::sin(2 * kTurn * t),
                 closed ? 15 * std::sin(3 * kTurn * t) : 60 * t};
  });
}

bool is_rough(double u) { return u > 0.35 && u < 0.65; }

/// Points of a spline with noise along the axes in `along`: `sigma`, and tenfold where rough.
Samples noisy(const Spline& spline, double sigma, const Point& along) {
  std::mt19937 random(7);
  std::normal_distribution<double> noise(0, sigma);
  const std::size_t rows = spline.dimension() == 1 ? 2000 : 80;
  const std::size_t columns = spline.dimension() == 1 ? 1 : 60;
  std::vector<Point> points;
  for (std::size_t i = 0; i < rows * columns; ++i) {
    const std::size_t row = i / columns;
    const double u = row / (rows - 1.0), v = i % columns / 59.0;
    const Point error{along.x * noise(random), along.y * noise(random), along.z * noise(random)};
    points.push_back(evaluate(spline, {u, v}) + (is_rough(u) ? 10 : 1) * error);
  }
  return make_samples(Kind::cloud, points);
}

/// The distance from a boundary, positive on the side away from the centre.
std::function<double(const Point&)> beyond(const Spline& boundary, const Spline& centre) {
  return [=, projector = Projector(boundary)](const Point& point) {
    const Foot foot = projector.closest(point);
    const Jet j = jet(boundary, foot.at);
    const Point across = cross(j.du, boundary.dimension() == 1 ? Point{0, 0, 1} : j.dv);
    const double side = dot(across, foot.point - evaluate(centre, foot.at)) < 0 ? -1 : 1;
    return side * dot(across, point - foot.point) / norm(across);
  };
}

/// Checks that the furthest points of random intervals lie behind each boundary, and not far.
void expect_tight_enclosure(const Spline& banded, std::size_t parts, double excess) {
  const Envelope found = envelope({"part", banded});
  EXPECT_EQ(found.warnings, std::vector<std::string>{});
  ASSERT_EQ(found.items.size(), parts);
  std::mt19937 random(3);
  std::uniform_real_distribution<double> unit(0, 1);
  for (const Item& item : found.items) {
    validate(item.spline);
    const auto outside = beyond(item.spline, banded);
    const Projector projector(item.spline);
    double gaps = 0, reaches = 0;
    for (int k = 0; k < 3000; ++k) {
      const Parameter at{unit(random), unit(random)};
      const Interval interval = evaluate_band(banded, at);
      Point toward = evaluate(item.spline, at) - interval.centre;
      toward = toward / norm(toward);
      for (int step = 0; step < 2; ++step) {
        Point tip = interval.centre;
        for (std::size_t c = 0; c < 3; ++c) {
          const bool ball = interval.kind == BandKind::ball;
          tip[c] += interval.radii[c] * (ball ? toward[c] : std::copysign(1.0, toward[c]));
        }
        const double gap = -outside(tip);
        ASSERT_GE(gap, -1e-9) << item.name << " at " << at[0] << ", " << at[1];
        if (gap < 1e-9) break;
        toward = projector.closest(tip).point - tip;
        toward = toward / norm(toward);
        gaps += step * gap;
        reaches += step * reach(interval, toward);
      }
    }
    EXPECT_LE(gaps, excess * reaches) << item.name;
  }
}

class FittedBand : public testing::TestWithParam<BandKind> {
 protected:
  static Spline checked_band(const Spline& centre, const Point& along) {
    const Samples samples = noisy(centre, 0.02, along);
    Spline banded = fit_band(centre, samples, GetParam());
    validate(banded);
    const Projector projector(banded);
    const bool upright = GetParam() == BandKind::box && along == Point{0, 0, 1};
    for (const Point& point : valid_points(samples)) {
      const Parameter at =
          upright ? Parameter{point.x / 100, point.y / 80} : projector.closest(point).at;
      EXPECT_TRUE(contains(evaluate_band(banded, at), point));
    }
    double mean = 0, widest = 0;
    for (int i = 0; i < 2500; ++i) {
      const Parameter at{(i + 0.5) / 2500, i % 50 / 49.0};
      const Interval interval = evaluate_band(banded, at);
      EXPECT_LT(distance(interval.centre, evaluate(centre, at)), 1e-11);
      mean += norm(interval.radii) / 2500;
      widest = std::max(widest, norm(interval.radii));
    }
    EXPECT_LT(mean, 0.45 * widest);
    EXPECT_LT(widest, 0.2 * 5.5 * std::sqrt(3));
    return banded;
  }
};

TEST_P(FittedBand, FollowsTheNoiseOnAHeightFieldOfFewPoles) {
  expect_tight_enclosure(checked_band(hill(), {0, 0, 1}), 2, 0.08);
}

TEST_P(FittedBand, StaysAHeightFieldOnKnotLinesThatBend) {
  for (const bool mirrored : {false, true}) {
    const Spline centre = bent_step(mirrored);
    const Samples samples = noisy(centre, 0.02, {0, 0, 1});
    const Spline banded = fit_band(centre, samples, GetParam());
    const Envelope found = envelope({"step", banded});
    ASSERT_EQ(found.items.size(), 2U);
    // Each sample was made at a known parameter, and lies between the boundaries there.
    for (std::size_t i = 0; i < samples.size(); ++i) {
      const std::size_t row = i / 60;
      const Parameter at{row / 79.0, i % 60 / 59.0};
      const Point point = samples.point(i);
      const Point lower = evaluate(found.items[0].spline, at);
      const Point upper = evaluate(found.items[1].spline, at);
      ASSERT_LT(norm(cross(lower - point, {0, 0, 1})) + norm(cross(upper - point, {0, 0, 1})),
                1e-9);
      ASSERT_LE(lower.z, point.z);
      ASSERT_GE(upper.z, point.z);
      if (GetParam() == BandKind::ball) continue;
      const Point radii = evaluate_band(banded, at).radii;
      ASSERT_LT(radii.x + radii.y, 1e-8);
      ASSERT_NEAR(upper.z - lower.z, 2 * radii.z, 1e-12);
    }
    expect_tight_enclosure(banded, 2, 0.08);
  }
}

TEST_P(FittedBand, MovesAWallSidewaysThoughItsOutlineIsARectangle) {
  const Spline vault{{uniform_axis(3, 4), uniform_axis(1, 2)},
                     {{0, 0, 0},
                      {0, 50, 0},
                      {0, 0, 40},
                      {0, 50, 40},
                      {60, 0, 40},
                      {60, 50, 40},
                      {60, 0, 0},
                      {60, 50, 0}}};
  const Spline banded = checked_band(vault, {1, 0, 1});
  expect_tight_enclosure(banded, 2, 0.12);
  EXPECT_LT(envelope({"vault", banded}).items[1].spline.poles[0].x,
            -pole_interval(banded, 0).radii.x);
}

TEST_P(FittedBand, GoesRoundAClosedSurface) {
  const Spline banded = checked_band(vase(), {1, 1, 1});
  expect_tight_enclosure(banded, 2, 0.12);
  const Envelope found = envelope({"vase", banded});
  EXPECT_EQ(found.items[1].name, "upper");
  EXPECT_GT(surface_area(found.items[1].spline), surface_area(found.items[0].spline));
}

TEST_P(FittedBand, BoundsARationalPlaneCurve) {
  const Spline banded = checked_band(cam(), {1, 1, 0});
  expect_tight_enclosure(banded, 2, 0.08);
  const Envelope found = envelope({"cam", banded});
  EXPECT_LT(region(found.items[0].spline).value().area, region(cam()).value().area);
  EXPECT_GT(region(found.items[1].spline).value().area, region(cam()).value().area);
}

TEST_P(FittedBand, WrapsASpaceCurveInATube) {
  for (const bool closed : {false, true}) {
    expect_tight_enclosure(checked_band(coil(closed), {1, 1, 1}), 1,
                           GetParam() == BandKind::ball ? 0.08 : 0.4);
  }
}

TEST_P(FittedBand, KeepsTheKnotsWhereThereIsNoNoise) {
  const Spline banded = fit_band(vase(), noisy(vase(), 1, {}), GetParam());
  EXPECT_EQ(banded.axes, vase().axes);
  EXPECT_LT(*std::max_element(banded.band->radii.begin(), banded.band->radii.end()), 1e-7);
  EXPECT_EQ(envelope({"vase", banded}).warnings, std::vector<std::string>{});
}

TEST_P(FittedBand, HoldsAnOutlier) {
  Samples samples = noisy(hill(), 0.01, {0, 0, 1});
  samples.values.cell(1000)[2] += 6;
  const Spline banded = fit_band(hill(), samples, GetParam());
  EXPECT_TRUE(contains(banded, samples.point(1000)));
  // Round so large a ball the envelope is a cone, which is loose.
  expect_tight_enclosure(banded, 2, 1.5);
}

INSTANTIATE_TEST_SUITE_P(Kinds, FittedBand, testing::Values(BandKind::ball, BandKind::box));

TEST(BandEnvelope, MitresTheCornersOfASquare) {
  const Spline square{{Axis{1, {0, 0, 0.25, 0.5, 0.75, 1, 1}}},
                      {{0, 0, 0}, {10, 0, 0}, {10, 10, 0}, {0, 10, 0}, {0, 0, 0}},
                      {},
                      Band{BandKind::ball, {1, 1, 1, 1, 1}}};
  const Envelope found = envelope({"square", square});
  EXPECT_NEAR(std::sqrt(region(found.items[0].spline).value().area), 8 - 0.05, 0.05);
  EXPECT_NEAR(std::sqrt(region(found.items[1].spline).value().area), 12 + 0.05, 0.05);
}

TEST(BandEnvelope, ClearsASharpTrailingEdge) {
  const Spline wedge{{Axis{3, {0, 0, 0, 0, 0.5, 1, 1, 1, 1}}},
                     {{100, 0, 0}, {30, 8, 0}, {-30, 0, 0}, {30, -8, 0}, {100, 0, 0}},
                     {},
                     Band{BandKind::ball, std::vector(5, 0.1)}};
  const Envelope found = envelope({"wedge", wedge});
  EXPECT_EQ(found.warnings, std::vector<std::string>{});
  const double mitre = 0.1 * std::hypot(70, 8) / 8;
  EXPECT_NEAR(found.items[1].spline.poles[0].x, 100 + 1.05 * mitre, 0.05 * mitre);
}

TEST(BandEnvelope, PassesOverBendsThatAreSmallerThanTheBand) {
  Spline wheel = through({uniform_axis(3, 120, true)}, [](double t, double) {
    return (30 + std::cos(20 * kTurn * t)) * Point{std::cos(kTurn * t), std::sin(kTurn * t), 0};
  });
  wheel.band = Band{BandKind::ball, std::vector(wheel.poles.size(), 4.0)};
  expect_tight_enclosure(wheel, 2, 0.3);
}

TEST(BandEnvelope, WarnsWhereTheBandLeavesNoRoomInside) {
  Spline curve = cam();
  curve.band = Band{BandKind::ball, std::vector(curve.poles.size(), 30.0)};
  const Envelope found = envelope({"cam", curve});
  ASSERT_EQ(found.warnings.size(), 1U);
  EXPECT_NE(found.warnings[0].find("'lower' crosses itself"), std::string::npos);
}

}  // namespace
}  // namespace splinecast
