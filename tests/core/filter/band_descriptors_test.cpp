#include <gtest/gtest.h>

#include <complex>
#include <vector>

#include <splinecast/error.hpp>
#include <splinecast/filter/band_descriptors.hpp>
#include <splinecast/spline/evaluate.hpp>

namespace splinecast {
namespace {

/// Ganguly and Arondekar's first case, with a band.
Spline paper_curve_with(Band band) {
  return {{Axis{3, {0, 0, 0, 0, 1, 1, 1, 1}}},
          {{0, 0, 0}, {2, 8, 0}, {3, 1, 0}, {9, 10, 0}},
          {},
          std::move(band)};
}

TEST(FourierBand, RebuildsThePapersPointsAndLeavesTheRadii) {
  const std::vector<std::complex<double>> table{
      {3.5, 4.75}, {-1.25, 1.5}, {-2, -4.25}, {-0.25, -2}};
  Spline curve = paper_curve_with({BandKind::ball, {0.64, 0, 0, 0}});
  const Interval plain = evaluate_fourier_band(curve, table, 0.25);
  EXPECT_LT(distance(plain.centre, {1.40625, 3.671875, 0}), 1e-12);
  EXPECT_NEAR(plain.radii.x, 0.27, 1e-15);
  curve.weights = {1, 2, 1, 1};
  const Interval rational = evaluate_fourier_band(curve, table, 0.25);
  EXPECT_LT(distance(rational.centre, {1.582418, 4.956044, 0}), 1e-6);
  EXPECT_NEAR(rational.radii.x, 0.27 * 64 / 91, 1e-15);
  EXPECT_THROW(evaluate_fourier_band(curve, std::span(table).first(3), 0.25), DataError);
}

TEST(FourierBand, FewerTermsStillEncloseTheCurve) {
  for (const Band& band :
       {Band{BandKind::ball, std::vector(4, 0.1)}, Band{BandKind::box, std::vector(12, 0.1)}}) {
    const Spline curve = paper_curve_with(band), rough = enclosing_terms(curve, 2);
    EXPECT_GT(distance(rough.poles[1], curve.poles[1]), 1);
    for (const double t : even_parameters(curve.axes[0], 21)) {
      for (const Point& shift : {Point{0.06, 0.08, 0}, Point{-0.08, -0.06, 0}}) {
        EXPECT_TRUE(contains(evaluate_band(rough, {t}), evaluate(curve, {t}) + shift, 1e-12));
      }
    }
    EXPECT_NEAR(enclosing_terms(curve, 4).band->radii[1], 0.1, 1e-12);
  }
}

}  // namespace
}  // namespace splinecast
