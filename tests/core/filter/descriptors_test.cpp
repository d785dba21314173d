#include <array>
#include <cmath>
#include <complex>
#include <numbers>

#include <gtest/gtest.h>

#include <splinecast/error.hpp>
#include <splinecast/filter/descriptors.hpp>
#include <splinecast/spline/evaluate.hpp>

namespace splinecast {
namespace {

Spline ganguly_curve(const Axis& axis) { return {{axis}, {{0, 0}, {2, 8}, {3, 1}, {9, 10}}}; }

/// Checks one "original curve" column of the paper, printed to four decimals, against the sum of
/// base curves at five even parameters.
void expect_column(const Spline& curve, const std::array<Point, 5>& column) {
  const auto descriptors = fourier_descriptors(curve);
  for (std::size_t row = 0; row < 5; ++row) {
    const double t = even_parameters(curve.axes[0], 5)[row];
    std::complex<double> sum;
    for (std::size_t index = 0; index < 4; ++index) {
      const Point base = evaluate(base_curve(curve, index), {t});
      sum += descriptors[index] * std::complex(base.x, base.y);
    }
    EXPECT_LT(distance({sum.real(), sum.imag()}, column[row]), 1.3e-4) << "t = " << t;
    EXPECT_LT(distance({sum.real(), sum.imag()}, evaluate(curve, {t})), 1e-12);
    EXPECT_LT(distance(evaluate(from_descriptors(curve, descriptors), {t}), evaluate(curve, {t})),
              1e-12);
  }
}

void expect_table(const Axis& axis, const std::array<Point, 5>& plain,
                  const std::array<Point, 5>& rational) {
  Spline curve = ganguly_curve(axis);
  expect_column(curve, plain);
  curve.weights = {1, 2, 1, 1};
  expect_column(curve, rational);
}

TEST(Descriptors, Table1) {
  const std::vector<std::complex<double>> expected{
      {3.5, 4.75}, {-1.25, 1.5}, {-2, -4.25}, {-0.25, -2}};
  EXPECT_EQ(fourier_descriptors(ganguly_curve(uniform_axis(3, 4))), expected);
}

TEST(Descriptors, Table2) {
  expect_table({3, {0, 0, 0, 0, 1, 1, 1, 1}},
               {{{0, 0}, {1.4062, 3.6718}, {3, 4.625}, {5.3437, 5.765625}, {9, 10}}},
               {{{0, 0}, {1.58241, 4.956044}, {2.727273, 5.54545}, {4.9315, 6.041096}, {9, 10}}});
}

TEST(Descriptors, Table3) {
  expect_table(
      {2, {0, 0, 0, 1, 2, 2, 2}}, {{{0, 0}, {1.625, 5.125}, {2.5, 4.5}, {4.375, 4.125}, {9, 10}}},
      {{{0, 0}, {1.769231, 6.230769}, {2.333333, 5.666667}, {4.111111, 4.555556}, {9, 10}}});
}

TEST(Descriptors, Table4) {
  expect_table(
      {3, {0, 1, 2, 3, 4, 5, 6, 7}},
      {{{1.833333, 5.5}, {2.1927, 5.2369}, {2.5833, 4.5208}, {3.0989, 3.8359}, {3.8333, 3.6667}}},
      {{{1.9, 6.5},
        {2.119548, 6.285945},
        {2.394366, 5.647887},
        {2.835644, 4.833663},
        {3.571429, 4.285714}}});
}

TEST(Descriptors, LeadingTermsDropTheHighFrequenciesEitherWayRound) {
  for (const double way : {1.0, -1.0}) {
    Array net({12}, 3);
    for (std::size_t i = 0; i < 12; ++i) {
      const double a = way * std::numbers::pi * i / 6;
      net.cell(i)[0] = 5 + 2 * std::cos(a) + 0.1 * std::cos(4 * a);
      net.cell(i)[1] = 2 * std::sin(a);
      net.cell(i)[2] = 7 + 0.1 * std::sin(3 * a);
    }
    const Spline curve = make_spline({uniform_axis(3, 12, true)}, net);
    EXPECT_EQ(fourier_descriptors(curve).size(), 12U);
    const Spline ring = leading_terms(curve, 2), whole = leading_terms(curve, 12);
    for (std::size_t i = 0; i < curve.poles.size(); ++i) {
      EXPECT_NEAR(distance(ring.poles[i], {5, 0, 7}), 2, 1e-13);
      EXPECT_LT(distance(whole.poles[i], curve.poles[i]), 1e-13);
    }
  }
}

TEST(Descriptors, RefuseWhatDoesNotFit) {
  const Spline curve = ganguly_curve(uniform_axis(3, 4));
  EXPECT_THROW(base_curve(curve, 4), OptionError);
  EXPECT_THROW(leading_terms(curve, 0), OptionError);
  EXPECT_THROW(from_descriptors(curve, {}), DataError);
  EXPECT_THROW(fourier_descriptors({{uniform_axis(1, 2), uniform_axis(1, 2)}, curve.poles}),
               DataError);
}

}  // namespace
}  // namespace splinecast
