#include <splinecast/fit/interpolate.hpp>

#include <gtest/gtest.h>

#include <splinecast/spline/evaluate.hpp>

#include "support/fields.hpp"

namespace splinecast {
namespace {

Sites spaced_sites(std::size_t count, bool even, bool periodic = false) {
  Sites sites{{}, periodic};
  const double steps = periodic ? count : count - 1;
  for (std::size_t i = 0; i < count; ++i) {
    const bool moves = !even && i > 0 && i + 1 < count;
    sites.at.push_back((i + (moves ? 0.3 * std::sin(5.0 * i) : 0)) / steps);
  }
  return sites;
}

Samples graph_of(const Sites& sites, const std::function<double(double)>& height) {
  std::vector<Point> points;
  points.reserve(sites.at.size());
  for (const double t : sites.at) points.push_back({t, height(t), 0});
  return make_samples(Kind::curve, points);
}

double miss_at_sites(const Fit& fit, const Samples& samples, const std::vector<Sites>& sites) {
  validate(fit.spline);
  std::vector<std::vector<double>> parameters;
  parameters.reserve(sites.size());
  for (const Sites& along : sites) parameters.push_back(along.at);
  const std::vector<Point> points = evaluate_grid(fit.spline, parameters);
  double worst = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    worst = std::max(worst, distance(points[i], samples.point(i)));
  }
  return worst;
}

Spline through(const Samples& samples, const Sites& sites, const EndOptions& ends, int degree = 3) {
  return fit_interpolate(samples, {sites}, {.degree = {degree}, .ends = ends}).spline;
}

TEST(Interpolate, MeetsTheSamplesUnderEveryRuleAndDegree) {
  for (int rule = 0; rule <= static_cast<int>(Ends::natural); ++rule) {
    for (const int degree : {1, 2, 3, 4, 5, 8, 13, 24, 25}) {
      for (const std::size_t count : {2, 3, 4, 7, 60}) {
        for (int variant = 0; variant < 4; ++variant) {
          if (variant >= 2 && rule > 0) continue;
          const Sites sites = spaced_sites(count, variant % 2 == 0, variant >= 2);
          const Samples samples = graph_of(sites, [](double t) { return std::sin(7 * t); });
          const Fit fit = fit_interpolate(samples, {sites},
                                          {.degree = {degree}, .ends = {static_cast<Ends>(rule)}});
          EXPECT_LT(miss_at_sites(fit, samples, {sites}), 1e-9)
              << rule << " " << degree << " " << count << " " << variant;
          const Axis& axis = fit.spline.axes[0];
          EXPECT_EQ(axis.degree, std::min<int>(degree, count - 1));
          EXPECT_EQ(axis.periodic, sites.periodic);
          EXPECT_NEAR(axis.end() - axis.start(), 1, 1e-15);
        }
      }
    }
  }
}

TEST(Interpolate, MeetsGridsVolumesAndHeightFields) {
  const std::vector<Sites> sites{spaced_sites(9, false), spaced_sites(20, true, true),
                                 spaced_sites(6, true)};
  const Samples volume{Kind::volume, fields::with_noise(Array({9, 20, 6}, 3), 1)};
  const std::vector<Sites> plane{spaced_sites(17, true), spaced_sites(33, false)};
  const Samples field{Kind::grid, fields::with_noise(Array({17, 33}, 1), 1),
                      Lattice{{plane[0].at, plane[1].at}}};
  for (int rule = 0; rule <= static_cast<int>(Ends::natural); ++rule) {
    const FitOptions options{.degree = {3, 4, 2}, .ends = {static_cast<Ends>(rule)}};
    EXPECT_LT(miss_at_sites(fit_interpolate(volume, sites, options), volume, sites), 1e-11);
    EXPECT_LT(miss_at_sites(fit_interpolate(field, plane, options), field, plane), 1e-11);
  }
}

TEST(Interpolate, ReproducesPolynomialsUpToTheBorderByDefault) {
  for (int degree = 1; degree <= 7; ++degree) {
    const auto power = [degree](double t) { return std::pow(t - 0.3, degree); };
    for (const bool even : {true, false}) {
      const Sites sites = spaced_sites(15, even);
      const Spline curve = through(graph_of(sites, power), sites, {.at_joints = even}, degree);
      EXPECT_EQ(curve.poles.size(), 15U);
      for (const double t : {0.01, 0.52, 0.98})
        EXPECT_NEAR(evaluate(curve, {t}).y, power(t), 1e-12);
    }
  }
}

TEST(Interpolate, KeepsEachRulesCondition) {
  for (const bool even : {true, false}) {
    const Sites sites = spaced_sites(12, even);
    const Samples samples = graph_of(sites, [](double t) { return 3 * t * t + t; });
    const Spline periodic = through(samples, sites, {Ends::periodic});
    EXPECT_EQ(periodic, through(samples, sites, {Ends::single}));
    for (const double end : {0.0, 1.0}) {
      EXPECT_NEAR(derivative(through(samples, sites, {Ends::natural}), {end}, {2}).y, 0, 1e-10);
      EXPECT_NEAR(derivative(through(samples, sites, {Ends::natural}, 5), {end}, {4}).y, 0, 1e-6);
      EXPECT_NEAR(derivative(through(samples, sites, {Ends::mirror}), {end}, {1}).y, 0, 1e-11);
      EXPECT_NEAR(derivative(through(samples, sites, {Ends::mirror}, 4), {end}, {1}).y, 0, 1e-11);
      EXPECT_NEAR(derivative(through(samples, sites, {Ends::open}), {end}, {1}).y, 6 * end + 1,
                  1e-11);
    }
    const Spline floating = through(samples, sites, {Ends::floating});
    EXPECT_LT(floating.axes[0].knots.front(), 0);
    const std::vector<Point>& p = floating.poles;
    EXPECT_NEAR(norm(cross(p[1] - p[0], p[2] - p[1])), 0, 1e-13);
  }
}

TEST(Interpolate, TakesGivenTangentsAndCurvatures) {
  const std::vector<Point> tangents{{0, 1, 0}, {0, -1, 1}}, curvatures{{2, 0, 0}, {-3, 0, 0}};
  for (const std::size_t count : {2, 3, 9}) {
    const Sites sites = spaced_sites(count, false);
    // The polygon is a line of length 1.25.
    const Samples samples = graph_of(sites, [](double t) { return 0.75 * t; });
    for (const int degree : {3, 4, 5, 7}) {
      for (const EndOptions& ends :
           {EndOptions{Ends::open, tangents}, EndOptions{{}, {}, curvatures},
            EndOptions{Ends::open, tangents, curvatures}}) {
        const Fit fit = fit_interpolate(samples, {sites}, {.degree = {degree}, .ends = ends});
        EXPECT_LT(miss_at_sites(fit, samples, {sites}), 1e-12);
        for (std::size_t e = 0; e < ends.tangents.size(); ++e) {
          EXPECT_LT(distance(derivative(fit.spline, {1.0 * e}, {1}), 1.25 * tangents[e]), 1e-10);
        }
        for (std::size_t e = 0; e < ends.curvatures.size(); ++e) {
          EXPECT_LT(distance(derivative(fit.spline, {1.0 * e}, {2}), 1.5625 * curvatures[e]), 1e-9);
        }
      }
    }
    EXPECT_THROW(through(samples, sites, {Ends::open, tangents}, 1), OptionError);
    EXPECT_THROW(through(samples, sites, {Ends::mirror, tangents}), OptionError);
  }
}

TEST(Interpolate, RingsLessOnAStepWithRepeatedEndPoints) {
  const Sites sites = spaced_sites(32, true);
  const Samples step = graph_of(sites, [](double t) { return t < 0.5 ? 0 : 1; });
  const auto ringing = [&](Ends ends) {
    const Spline curve = through(step, sites, {ends});
    double worst = 0;
    for (int i = 0; i < 100; ++i)
      worst = std::max(worst, std::abs(evaluate(curve, {i / 1000.0}).y));
    return worst;
  };
  // A cubic's ringing falls by 2 - √3 with each sample from the jump.
  EXPECT_NEAR(ringing(Ends::single), 0.108, 0.001);
  EXPECT_NEAR(ringing(Ends::twice) / ringing(Ends::single), 2 - std::sqrt(3), 0.001);
  EXPECT_NEAR(ringing(Ends::triple) / ringing(Ends::twice), 2 - std::sqrt(3), 0.001);
}

TEST(Interpolate, WarnsOfTheLostFrequencyAtTheJoints) {
  const Sites sites = spaced_sites(8, true, true);
  std::vector<Point> crown;
  for (const double t : sites.at) {
    const double angle = 2 * M_PI * t;
    crown.push_back({std::cos(angle), std::sin(angle), 0.25 * std::cos(4 * angle)});
  }
  const Samples samples = make_samples(Kind::curve, crown);
  const Fit fit = fit_interpolate(samples, {sites}, {.degree = {2}, .ends = {.at_joints = true}});
  EXPECT_NEAR(miss_at_sites(fit, samples, {sites}), 0.25, 1e-13);
  ASSERT_EQ(fit.warnings.size(), 1U);
  EXPECT_NE(fit.warnings[0].find("up to 0.25"), std::string::npos);
  EXPECT_TRUE(fit_interpolate(samples, {sites}, {.degree = {2}}).warnings.empty());
  EXPECT_THROW(through(samples, spaced_sites(8, false), {.at_joints = true}, 2), OptionError);
}

}  // namespace
}  // namespace splinecast
