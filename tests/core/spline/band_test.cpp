#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include <splinecast/error.hpp>
#include <splinecast/spline/band.hpp>

namespace splinecast {
namespace {

/// A quarter of the unit circle.
Spline banded_arc(Band band) {
  return {{Axis{2, {0, 0, 0, 1, 1, 1}}},
          {{1, 0, 0}, {1, 1, 0}, {0, 1, 0}},
          {1, std::numbers::sqrt2 / 2, 1},
          std::move(band)};
}

TEST(IntervalSpline, CentredFormHoldsMiddlesAndHalfWidths) {
  const std::vector<Box> boxes{{{0, 0, 0}, {2, 4, 0}}, {{5, 1, -1}, {6, 1, 1}}};
  const Spline spline = centred_form({Axis{1, {0, 0, 1, 1}}}, boxes);
  EXPECT_EQ(spline.poles, (std::vector<Point>{{1, 2, 0}, {5.5, 1, 0}}));
  EXPECT_EQ(spline.band, (Band{BandKind::box, {1, 2, 0, 0.5, 0, 1}}));
  const std::vector<Box> inverted{{{1, 0, 0}, {0, 0, 0}}, boxes[1]};
  EXPECT_THROW(centred_form({Axis{1, {0, 0, 1, 1}}}, inverted), DataError);
}

TEST(IntervalSpline, RadiiAreBlendedWithTheWeights) {
  const Interval middle = evaluate_band(banded_arc({BandKind::ball, {0.1, 0.2, 0.1}}), {0.5});
  const double w = std::numbers::sqrt2 / 2;
  EXPECT_NEAR(distance(middle.centre, {w, w, 0}), 0, 1e-15);
  EXPECT_NEAR(middle.radii.z, (0.1 + 0.2 * w) / (1 + w), 1e-15);
}

TEST(IntervalSpline, BallsOnAnArcSweepARing) {
  const Spline arc = banded_arc({BandKind::ball, {0.1, 0.1, 0.1}});
  for (const double angle : {0.0, 0.3, 1.0, 1.5}) {
    const Point spoke{std::cos(angle), std::sin(angle), 0};
    EXPECT_TRUE(contains(arc, (1.1 - 1e-7) * spoke));
    EXPECT_TRUE(contains(arc, (0.9 + 1e-7) * spoke));
    EXPECT_TRUE(contains(arc, spoke + Point{0, 0, 0.0999}));
    EXPECT_FALSE(contains(arc, (1.1 + 1e-7) * spoke));
    EXPECT_FALSE(contains(arc, (0.9 - 1e-7) * spoke));
  }
  EXPECT_TRUE(contains(arc, {1, -0.099, 0}));
  EXPECT_FALSE(contains(arc, {1, -0.101, 0}));
}

TEST(IntervalSpline, BoxesReachFurthestWithTheirCorners) {
  const Spline arc = banded_arc({BandKind::box, {0.1, 0.2, 0, 0.1, 0.2, 0, 0.1, 0.2, 0}});
  const Point spoke{0.6, 0.8, 0}, corner{0.1, 0.2, 0};
  EXPECT_TRUE(contains(arc, (1 - 1e-7) * spoke + corner));
  EXPECT_FALSE(contains(arc, (1 + 1e-7) * spoke + corner));
  EXPECT_FALSE(contains(arc, spoke + Point{0, 0, 1e-7}));
}

TEST(IntervalSpline, UprightSegmentsOnASlopeMakeASlab) {
  const Axis side{1, {0, 0, 1, 1}};
  const Spline slope{{side, side},
                     {{0, 0, 0}, {0, 1, 1}, {1, 0, 2}, {1, 1, 3}},
                     {},
                     Band{BandKind::box, {0, 0, 0.1, 0, 0, 0.1, 0, 0, 0.3, 0, 0, 0.3}}};
  EXPECT_TRUE(contains(slope, {0.3, 0.7, 1.3 + 0.16 - 1e-7}));
  EXPECT_FALSE(contains(slope, {0.3, 0.7, 1.3 + 0.16 + 1e-7}));
}

}  // namespace
}  // namespace splinecast
