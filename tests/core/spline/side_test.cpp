#include <splinecast/spline/side.hpp>

#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <numbers>

#include <splinecast/fit/deviation.hpp>
#include <splinecast/spline/refine.hpp>
#include <splinecast/spline/trim.hpp>

namespace splinecast {
namespace {

constexpr double kWholeTurn = 2 * std::numbers::pi;

/// Flat facets through shape(u, v) on the unit square.
Spline faceted(const std::function<Point(double, double)>& shape, std::size_t count = 65) {
  const std::vector<double> ends = even_parameters({1, {0, 0, 1, 1}}, count);
  Spline spline{{make_axis(1, ends), make_axis(1, ends)}, {}};
  for (const double u : ends) {
    for (const double v : ends) spline.poles.push_back(shape(u, v));
  }
  return spline;
}

Spline tapered_tube(double bottom, double top) {
  return faceted([=](double u, double v) {
    const double radius = std::lerp(bottom, top, v);
    return Point{radius * std::cos(kWholeTurn * u), radius * std::sin(kWholeTurn * u), 30 * v};
  });
}

Spline polygon_through(std::vector<Point> corners) {
  return {{make_axis(1, even_parameters({1, {0, 0, 1, 1}}, corners.size()))}, std::move(corners)};
}

double distance_from(const Model& model, const Point& point) {
  return signed_distances(model, {&point, 1}).front();
}

/// The point is on the positive side, whichever way the parameters run.
void expect_positive(const Spline& spline, Facing facing, const Point& point) {
  for (const Spline& way : {spline, reverse(spline, 0), reverse(spline, spline.dimension() - 1)}) {
    EXPECT_EQ(positive_side(way).facing, facing);
    EXPECT_GT(distance_from({"", Unit::mm, {{"", way}}}, point), 0);
  }
}

TEST(PositiveSide, AHeightFieldIsPositiveAboveHoweverSteep) {
  const auto pit = [](double u, double v) {
    return Point{u + v, u - v, 100 * (std::pow(u - 0.5, 2) + std::pow(v - 0.5, 2))};
  };
  expect_positive(faceted(pit), Facing::z, {1, 0, 5});
  expect_positive(faceted([](double u, double v) {
                    return Point{u, v, 50 * u};
                  }),
                  Facing::z, {0.5, 0.5, 26});
}

TEST(PositiveSide, AWallIsPositiveAlongAnAxis) {
  expect_positive(faceted([](double u, double v) {
                    return Point{u, v * v, v * (1 - v)};
                  }),
                  Facing::z, {0.5, 0.25, 1});
  expect_positive(faceted([](double u, double v) {
                    return Point{u, u * u / 4, v};
                  }),
                  Facing::y, {0.5, 1, 0.5});
  expect_positive(faceted([](double u, double v) {
                    return Point{0, u, v};
                  }),
                  Facing::x, {1, 0.5, 0.5});
}

TEST(PositiveSide, ATubeIsPositiveOutsideAlsoWhenItTapers) {
  for (const double top : {10, 14, 6}) {
    expect_positive(tapered_tube(10, top), Facing::outward, {13, 0, 15});
  }
}

TEST(PositiveSide, ThePiecesOfOneNameAreJudgedTogether) {
  const Spline tube = reverse(tapered_tube(10, 10), 0);
  Model model{"", Unit::mm, {{"a", segment(tube, 0, 0, 0.5)}, {"a", segment(tube, 0, 0.5, 1)}}};
  EXPECT_NEAR(distance_from(model, {0, 11, 15}), 1, 1e-12);
  EXPECT_NEAR(distance_from(model, {0, -11, 15}), 1, 1e-12);
  model.items[0].name = "b";
  EXPECT_NEAR(distance_from(model, {0, -11, 15}), -1, 1e-12);
}

TEST(PositiveSide, PlaneCurvesHaveSidesAndSpaceCurvesNone) {
  expect_positive(polygon_through({{0, 9}, {1, 0}, {2, 9}}), Facing::y, {1, 5});
  expect_positive(polygon_through({{0, 0, 9}, {1, 0, 0}, {2, 0, 9}}), Facing::z, {1, 0, 5});
  EXPECT_EQ(positive_side(polygon_through({{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {1, 1, 1}})).sense, 0);
}

TEST(PositiveSide, EveryPointRoundASharpCornerIsOutside) {
  // One tip is the seam, and the other an inner knot.
  const Spline needle = polygon_through({{10, 0}, {0, 1}, {-10, 0}, {0, -1}, {10, 0}});
  for (const double x : {-10.5, 10.5}) {
    for (const double y : {-1, 0, 1}) expect_positive(needle, Facing::outward, {x, y});
  }
}

TEST(SignedDistances, HonourATrimThatCrossesTheKnotLines) {
  // The triangle under the diagonal of a roof, whose ridge stands at x = 5.
  const Spline roof = faceted(
      [](double u, double v) {
        return Point{10 * u, 10 * v, 5 - std::abs(10 * u - 5)};
      },
      11);
  const Loop triangle{straight_line({0, 0}, {1, 0}), straight_line({1, 0}, {1, 1}),
                      straight_line({1, 1}, {0, 0})};
  const Model model{"", Unit::mm, {{"", roof, {}, {triangle}}}};
  EXPECT_NEAR(distance_from(model, {3, 1, 2}), -std::sqrt(0.5), 1e-12);
  EXPECT_NEAR(distance_from(model, {5, 8, 9}), 5, 1e-12);
  // Nearest to the border (t, t, t), at t = 2.
  EXPECT_NEAR(distance_from(model, {0, 4, 2}), std::sqrt(8), 1e-12);
}

TEST(SignedDistances, RefuseWhatCannotBeMeasured) {
  EXPECT_THROW(distance_from({}, {}), DataError);
  EXPECT_THROW(distance_from({"", Unit::mm, {{"", tapered_tube(1, 1)}}}, {NAN, 0, 0}), DataError);
}

}  // namespace
}  // namespace splinecast
