#include <gtest/gtest.h>

#include <splinecast/fit/peak.hpp>
#include <splinecast/spline/measures.hpp>

#include "core/fit/curve/shapes.hpp"

namespace splinecast::shapes {
namespace {

const Sites kCase1{{0, 0.112916, 0.217241, 0.262778, 0.301353, 0.447167, 0.509941, 0.574426,
                    0.709191, 0.752811, 0.802359, 0.898568, 1}};

/// The paper's F, from its (3.7) and (3.9).
double paper_objective(const Axis& axis, const Sites& sites) {
  double sum = 0;
  for (std::size_t i = 0; i < sites.at.size(); ++i) {
    const double *t = &axis.knots[i + 2], s = sites.at[i];
    sum += std::pow(t[2] * t[1] - t[0] * t[-1] - s * (t[2] + t[1] - t[0] - t[-1]), 2);
  }
  return sum;
}

FitOptions with_knots(KnotRule rule, int degree = 2) {
  return {.interpolate = true, .degree = {degree}, .knots = rule};
}

/// A walk whose steps vary tenfold and which turns by up to 80 degrees.
std::vector<Point> uneven_walk(unsigned seed) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> unit(0, 1);
  std::vector<Point> points{{0, 0}};
  for (double heading = 0; points.size() < 13; heading += 2.8 * (unit(random) - 0.5)) {
    points.push_back(points.back() +
                     std::pow(10, unit(random)) * Point{std::cos(heading), std::sin(heading)});
  }
  return points;
}

TEST(Peak, ReachesTheFOfTables1And2WithKnotsApart) {
  for (const auto& [ends, paper] :
       {std::pair{EndKnots::repeated, 3.312e-4}, {EndKnots::spaced, 3.313e-4}}) {
    const PeakKnots found = peak_knots(kCase1, 2, {ends});
    EXPECT_LE(paper_objective(found.axis, kCase1), paper);
    EXPECT_NEAR(found.residual, paper_objective(found.axis, kCase1), 1e-15);
    EXPECT_NEAR(peak_knots(kCase1, 2, {ends, 0.02}).residual, paper, 0.0005e-4);
    EXPECT_EQ(breaks(found.axis).size(), 14U);
    EXPECT_NEAR(found.axis.knots[2] - found.axis.knots[1], ends == EndKnots::spaced ? 0.112916 : 0,
                1e-15);
  }
}

TEST(Peak, Case4HasNoSolutionAndIsStillC1) {
  const Sites sites{{0, 1 / 6.0, 1 / 3.0, 2 / 3.0, 5 / 6.0, 1}};
  const double least = peak_knots(sites, 2).residual;
  EXPECT_GE(least, 1 / 360.0);
  EXPECT_LT(least, 1.2 / 360);
  const Fit fit = fit_peak(
      make_samples(Kind::curve, std::vector<Point>{{0, 0}, {1, 0}, {1, 1}, {3, 1}, {3, 0}, {4, 0}}),
      {sites}, with_knots(KnotRule::peak));
  EXPECT_LT(fit.deviation.value().max, 1e-14);
  for (const double t : breaks(fit.spline.axes[0])) {
    EXPECT_LT(distance(jet(fit.spline, {t - 1e-12}).du, jet(fit.spline, {t + 1e-12}).du), 1e-7);
  }
}

TEST(Peak, BasisFunctionsOfDegrees2To6PeakAtGentlyUnevenSites) {
  Sites sites{{}, true};
  for (int i = 0; i < 21; ++i) sites.at.push_back(i / 21.0 + 0.03 * std::sin(2 * pi * i / 21));
  for (const int degree : {2, 4, 6}) {
    const Axis axis = peak_knots(sites, degree).axis;
    validate(axis);
    std::vector<double> values(2 * axis.order());
    for (const double site : sites.at) {
      basis(axis, find_span(axis, site), site, 1, values.data());
      EXPECT_NEAR(values[axis.order() + degree / 2], 0, 1e-6) << "degree " << degree;
    }
  }
  EXPECT_THROW(peak_knots(sites, 3), OptionError);
}

TEST(Peak, HasLessStrainEnergyThanMidpointAndTheDefaultLessStill) {
  for (unsigned seed = 1; seed <= 20; ++seed) {
    const auto energy = [&](KnotRule rule) {
      return strain_energy(fitted(uneven_walk(seed), with_knots(rule)).spline);
    };
    EXPECT_LT(energy(KnotRule::peak), energy(KnotRule::midpoint)) << seed;
    EXPECT_LE(energy(KnotRule::average), energy(KnotRule::peak)) << seed;
  }
}

TEST(Peak, EveryRuleInterpolatesOpenAndClosedCurves) {
  for (const KnotRule rule : {KnotRule::peak, KnotRule::midpoint, KnotRule::average}) {
    for (const int degree : {2, 4, 6}) {
      const std::vector<Point> walk = uneven_walk(degree);
      const Fit open = fitted(walk, with_knots(rule, degree));
      EXPECT_LT(open.deviation.value().max, 1e-9);
      EXPECT_LT(distance(open.spline.poles.back(), walk.back()), 1e-9);
      const Fit ring = fitted(sampled(ellipse(), 16, false), with_knots(rule, degree));
      EXPECT_TRUE(ring.spline.axes[0].periodic);
      EXPECT_LT(ring.deviation.value().max, 1e-9);
      EXPECT_LT(distance_from(ring.spline, ellipse()).max, rule == KnotRule::midpoint ? 1 : 0.2);
    }
  }
}

TEST(Peak, TakesEndDerivativesUnderBothEndKnotRules) {
  const std::vector<Point> walk = uneven_walk(3);
  double polygon = 0;
  for (std::size_t i = 1; i < walk.size(); ++i) polygon += distance(walk[i - 1], walk[i]);
  for (const Ends rule : {Ends::open, Ends::floating}) {
    FitOptions options = with_knots(KnotRule::peak);
    options.ends = {rule, {{0, 1}, {0.6, -0.8}}};
    const Spline curve = fitted(walk, options).spline;
    EXPECT_LT(distance(jet(curve, {0}).du / polygon, {0, 1}), 1e-12);
    EXPECT_LT(distance(jet(curve, {1}).du / polygon, {0.6, -0.8}), 1e-12);
  }
}

TEST(Peak, SurfacesReproduceAQuadric) {
  const Sites across{{0, 0.1, 0.45, 0.5, 0.8, 1}};
  const auto quadric = [](double u, double v) {
    return Point{u, v, u * u - 3 * u * v + 2 * v * v};
  };
  std::vector<Point> points;
  for (const double u : kCase1.at) {
    for (const double v : across.at) points.push_back(quadric(u, v));
  }
  const Samples grid = make_samples(Kind::grid, points, {13, 6});
  for (const std::vector<int>& degree : {std::vector{2}, {4, 2}, {2, 3}}) {
    FitOptions options{.interpolate = true, .degree = degree, .knots = KnotRule::peak};
    const Spline surface = fit_peak(grid, {kCase1, across}, options).spline;
    EXPECT_LT(distance(evaluate(surface, {0.37, 0.93}), quadric(0.37, 0.93)), 1e-12);
    options.knots = KnotRule::midpoint;
    EXPECT_LT(fit_peak(grid, {kCase1, across}, options).deviation.value().max, 1e-12);
  }
}

}  // namespace
}  // namespace splinecast::shapes
