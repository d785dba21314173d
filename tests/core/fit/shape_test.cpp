#include <splinecast/fit/shape.hpp>

#include <array>

#include <gtest/gtest.h>

#include <splinecast/parallel.hpp>
#include <splinecast/spline/evaluate.hpp>

#include "support/fields.hpp"

namespace splinecast {
namespace {

/// A synthetic shape at sites that are even or, with `skew`, crowd to one end.
struct KnownShape {
  std::vector<Sites> sites;
  Samples truth;

  KnownShape(const std::vector<std::size_t>& shape, bool closed, double skew,
             const std::function<Point(Parameter)>& at) {
    for (const std::size_t count : shape) {
      Sites along{{}, closed && sites.empty()};
      for (std::size_t i = 0; i < count; ++i)
        along.at.push_back(std::pow(i / (count - (along.periodic ? 0.0 : 1.0)), skew));
      sites.push_back(along);
    }
    std::vector<Point> points(Array(shape, 1).cells());
    for (std::size_t i = 0; i < points.size(); ++i) {
      Parameter parameter{};
      for (std::size_t a = shape.size(), rest = i; a-- > 0; rest /= shape[a])
        parameter[a] = sites[a].at[rest % shape[a]];
      points[i] = at(parameter);
    }
    truth = make_samples(std::array{Kind::curve, Kind::grid, Kind::volume}[shape.size() - 1],
                         points, shape);
  }

  Fit fit(double sigma, const FitOptions& options = {}) const {
    return fit_shape({truth.kind, fields::with_noise(truth.values, sigma)}, sites, options);
  }

  /// The RMS distance to the truth.
  double error(const Fit& fit) const {
    std::vector<std::vector<double>> at;
    at.reserve(sites.size());
    for (const Sites& along : sites) at.push_back(along.at);
    return fields::rms_difference(make_samples(Kind::list, evaluate_grid(fit.spline, at)).values,
                                  truth.values);
  }
};

Point twisted_tube(Parameter p) {
  const double angle = 2 * M_PI * p[0], radius = 10 + std::cos(3 * angle + 4 * p[1]) + 3 * p[2];
  return {radius * std::cos(angle), radius * std::sin(angle), 20 * p[1] + std::sin(2 * angle)};
}

TEST(Shape, AveragesTheNoiseOnCurvesGridsAndVolumes) {
  const double sigma = 0.05;
  for (const auto& shape : std::vector<std::vector<std::size_t>>{{800}, {80, 50}, {48, 20, 10}}) {
    for (const bool closed : {false, true}) {
      for (const double skew : {1.0, 1.4}) {
        const KnownShape tube(shape, closed, skew, twisted_tube);
        const Fit fit = tube.fit(sigma);
        validate(fit.spline);
        EXPECT_NEAR(fit.noise_sigma.value_or(0), sigma, 0.1 * sigma);
        EXPECT_LT(tube.error(fit), 0.33 * std::sqrt(3) * sigma) << shape.size() << closed << skew;
        EXPECT_LT(fit.spline.poles.size(), tube.truth.size() / 6) << shape.size() << closed << skew;
        EXPECT_EQ(fit.spline.axes[0].periodic, closed);
      }
    }
  }
}

TEST(Shape, KeepsACornerAndASmallDent) {
  const KnownShape corner({600}, false, 1, [](Parameter p) {
    return Point{10 * p[0], 10 * std::abs(p[0] - 0.4)};
  });
  const Fit bent = corner.fit(0.01);
  EXPECT_LT(bent.spline.poles.size(), 14U);
  EXPECT_LT(distance(evaluate(bent.spline, {0.4}), {4, 0}), 0.02);

  const KnownShape dent({101, 101}, false, 1, [](Parameter p) {
    return Point{100 * p[0], 100 * p[1],
                 -std::exp(-2500 * (std::pow(p[0] - 0.3, 2) + std::pow(p[1] - 0.6, 2)))};
  });
  EXPECT_NEAR(evaluate(dent.fit(0.02).spline, {0.3, 0.6}).z, -1, 0.1);
}

TEST(Shape, DoesNotTakeANoisierPartForDetail) {
  for (const auto& shape : std::vector<std::vector<std::size_t>>{{900}, {100, 100}}) {
    const KnownShape sheet(shape, false, 1, [](Parameter p) {
      return Point{100 * p[0], 100 * p[1], std::sin(4 * p[0] + 2 * p[1])};
    });
    Samples scan = sheet.truth;
    const Array noise = fields::with_noise(Array(shape, 1), 0.02);
    for (std::size_t i = 0; i < scan.size(); ++i) {
      const double x = scan.values.cell(i)[0];
      scan.values.cell(i)[2] += noise.values[i] * (x > 35 && x < 65 ? 10 : 1);
    }
    const Fit fit = fit_shape(scan, sheet.sites, {});
    EXPECT_NEAR(fit.noise_sigma.value_or(0), 0.02 * std::sqrt(0.7 + 0.3 * 100), 0.015);
    EXPECT_LE(fit.spline.shape()[0], 10U);
    EXPECT_LT(sheet.error(fit), 0.02);
  }
}

TEST(Shape, PassesThroughTinyInputs) {
  for (const auto& shape :
       std::vector<std::vector<std::size_t>>{{2}, {3}, {7}, {2, 2}, {5, 4}, {2, 3, 2}}) {
    const KnownShape tube(shape, false, 1, twisted_tube);
    EXPECT_LT(tube.error(tube.fit(0)), 1e-4);
    validate(tube.fit(0.1, {.denoise = {.noise = 0.1}}).spline);
  }
}

TEST(Shape, FollowsTheDenoiseOption) {
  const KnownShape tube({60, 40}, false, 1, twisted_tube);
  EXPECT_TRUE(tube.fit(0.05, {.denoise = {Denoise::off}}).notes.at(0).starts_with("Least squares"));
  const Fit cut = tube.fit(0.05, {.denoise = {Denoise::cutoff, 0.25}});
  EXPECT_TRUE(cut.notes.at(0).starts_with("The cut-off"));
  // A quarter of the noise's power lies below the cut-off.
  EXPECT_NEAR(tube.error(cut), 0.5 * std::sqrt(3) * 0.05, 0.008);
}

TEST(Shape, DoesNotDependOnThreadsAndCanBeCancelled) {
  const KnownShape tube({400, 340}, false, 1, twisted_tube);
  Fit alone;
  with_threads(1, [&] { alone = tube.fit(0.5); });
  EXPECT_EQ(alone.spline, tube.fit(0.5).spline);
  const Progress stop = [](std::string_view stage, double) { return stage == "denoising"; };
  EXPECT_THROW(fit_shape(tube.truth, tube.sites, {.denoise = {.noise = 1}}, {}, stop), Cancelled);
}

}  // namespace
}  // namespace splinecast
