#include <splinecast/spline/evaluate.hpp>

#include <cmath>
#include <numbers>

#include <gtest/gtest.h>

#include <splinecast/error.hpp>
#include <splinecast/spline/project.hpp>
#include <splinecast/units.hpp>

#include "support/any_spline.hpp"

namespace splinecast {
namespace {

Spline unit_quarter_arc() {
  return {{uniform_axis(2, 3)}, {{1, 0, 0}, {1, 1, 0}, {0, 1, 0}}, {1, std::sqrt(0.5), 1}};
}

TEST(Basis, UniformCubicHasTheTextbookValues) {
  const Axis axis{3, {0, 1, 2, 3, 4, 5, 6, 7}};
  std::array<double, 20> found{};
  basis(axis, 3, 3, 4, found.data());
  const std::array<double, 20> expected{1. / 6, 4. / 6, 1. / 6, 0, -0.5, 0, 0.5, 0, 1, -2,
                                        1,      0,      -1,     3, -3,   1, 0,   0, 0, 0};
  for (std::size_t i = 0; i < found.size(); ++i) EXPECT_NEAR(found[i], expected[i], 1e-15) << i;
}

TEST(Evaluate, GrevillePolesGiveTheParameterAtEveryDegree) {
  for (int degree = 1; degree <= kMaxDegree; ++degree) {
    Spline line{{make_axis(degree, std::array{0.0, 0.1, 0.35, 0.9, 1.0})}, {}};
    for (const double t : greville(line.axes[0])) line.poles.push_back({t, 0, 0});
    for (const double t : {0.0, 0.07, 0.35, 0.77, 1.0}) {
      EXPECT_NEAR(evaluate(line, {t}).x, t, 1e-14) << degree;
      EXPECT_NEAR(derivative(line, {t}, {1}).x, 1, 1e-12) << degree;
    }
  }
}

TEST(Evaluate, RationalArcIsACircle) {
  for (const double t : {0.0, 0.2, 0.5, 1.0}) {
    const Jet j = jet(unit_quarter_arc(), {t});
    EXPECT_NEAR(norm(j.point), 1, 1e-15);
    EXPECT_NEAR(norm(cross(j.du, j.duu)) / std::pow(norm(j.du), 3), 1, 1e-14);
  }
}

TEST(Evaluate, DerivativesOfVolumesMatchDifferences) {
  std::mt19937 random(1);
  for (unsigned form = 0; form < 16; ++form) {
    const Spline volume = testing::any_spline(random, {4, 3, 5}, form);
    const Parameter at = testing::any_parameter(random);
    for (std::size_t a = 0; a < 3; ++a) {
      Parameter before = at, after = at;
      before[a] -= 1e-6;
      after[a] += 1e-6;
      std::array<int, 3> orders{1, 0, 1};
      const Point change = derivative(volume, after, orders) - derivative(volume, before, orders);
      ++orders[a];
      const Point exact = derivative(volume, at, orders);
      EXPECT_LT(distance(change / 2e-6, exact), 1e-6 * (1 + norm(exact)));
    }
  }
}

TEST(Evaluate, JetsAndGridsAgreeWithSinglePoints) {
  std::mt19937 random(2);
  for (unsigned form = 0; form < 8; ++form) {
    const Spline surface = testing::any_spline(random, {3, 2}, form);
    const std::vector<std::vector<double>> at{even_parameters(surface.axes[0], 37),
                                              even_parameters(surface.axes[1], 21)};
    const std::vector<Point> grid = evaluate_grid(surface, at);
    for (std::size_t i = 0; i < grid.size(); i += 7) {
      const Parameter p{at[0][i / 21], at[1][i % 21]};
      const Jet j = jet(surface, p);
      EXPECT_LT(distance(grid[i], evaluate(surface, p)), 1e-14);
      EXPECT_LT(distance(j.duv, derivative(surface, p, {1, 1})), 1e-10);
      EXPECT_LT(distance(j.dvv, derivative(surface, p, {0, 2})), 1e-10);
    }
  }
}

TEST(Evaluate, PeriodicSeamIsSmooth) {
  std::mt19937 random(3);
  const Spline loop = testing::any_spline(random, {5}, 3);
  for (int order = 0; order < 5; ++order) {
    const Point start = derivative(loop, {0}, {order});
    EXPECT_LT(distance(start, derivative(loop, {1}, {order})), 1e-11 * (1 + norm(start)));
  }
  EXPECT_LT(distance(evaluate(loop, {2.25}), evaluate(loop, {0.25})), 1e-14);
}

TEST(ClosestPoint, OnAnArcIsRadialOrAnEnd) {
  const Projector arc(unit_quarter_arc());
  EXPECT_NEAR(arc.closest({3, 4, 0}).distance, 4, 1e-13);
  EXPECT_NEAR(arc.closest({0.06, 0.08, 0}).distance, 0.9, 1e-13);
  EXPECT_NEAR(arc.closest({1, -2, 0}).distance, 2, 1e-13);
}

TEST(ClosestPoint, IsNoFurtherThanADenseSampleOfATangledSurface) {
  std::mt19937 random(4);
  for (unsigned form = 0; form < 8; ++form) {
    const Spline surface = testing::any_spline(random, {3, 3}, form);
    const std::vector<double> dense = even_parameters(surface.axes[0], 90);
    const std::vector<Point> sample = evaluate_grid(surface, {dense, dense});
    const Projector projector(surface);
    for (int k = 0; k < 25; ++k) {
      const auto [x, y, z] = testing::any_parameter(random);
      double nearest = 9;
      for (const Point& p : sample) nearest = std::min(nearest, distance(p, {x, y, z}));
      const Foot foot = projector.closest({x, y, z});
      EXPECT_LE(foot.distance, nearest + 1e-12);
      EXPECT_NEAR(distance(evaluate(surface, foot.at), {x, y, z}), foot.distance, 1e-14);
    }
  }
}

TEST(ClosestPoint, FindsEachBranchOfAHairpin) {
  // Two nearly equal legs whose seeds are staggered.
  const Spline hairpin{{uniform_axis(1, 3)}, {{0, 0, 0}, {1, 0, 0}, {0.37, 1e-4, 0}}};
  const Projector projector(hairpin);
  for (int k = -40; k <= 40; ++k) {
    EXPECT_LT(projector.closest(evaluate(hairpin, {0.5 + 2.3e-4 * k})).distance, 1e-12) << k;
  }
}

TEST(Validate, RefusesEachKindOfBrokenSpline) {
  const auto broken = [](const auto& change) {
    Spline arc = unit_quarter_arc();
    change(arc);
    validate(arc);
  };
  EXPECT_NO_THROW(broken([](Spline&) {}));
  EXPECT_THROW(broken([](Spline& s) { s.weights[1] = 0; }), DataError);
  EXPECT_THROW(broken([](Spline& s) { s.poles.pop_back(); }), DataError);
  EXPECT_THROW(broken([](Spline& s) { s.poles[0].y = NAN; }), DataError);
  EXPECT_THROW(broken([](Spline& s) { s.axes[0].knots[3] = -1; }), DataError);
  EXPECT_THROW(broken([](Spline& s) { s.axes[0].degree = 26; }), DataError);
  EXPECT_THROW(broken([](Spline& s) { s.axes[0].periodic = true; }), DataError);
  EXPECT_THROW(broken([](Spline& s) { s.band = Band{BandKind::box, {1, 1, 1}}; }), DataError);
}

TEST(Units, AreReadInTheirUsualSpellings) {
  EXPECT_EQ(parse_unit("Micrometers"), Unit::um);
  EXPECT_EQ(parse_unit("µm"), Unit::um);
  EXPECT_EQ(parse_unit("INCH"), Unit::in);
  EXPECT_EQ(parse_unit("ms"), std::nullopt);
  EXPECT_EQ(parse_unit(""), std::nullopt);
  EXPECT_EQ(millimetres(Unit::ft), 304.8);
}

}  // namespace
}  // namespace splinecast
