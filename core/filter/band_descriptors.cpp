#include <splinecast/filter/band_descriptors.hpp>

#include <cmath>
#include <numbers>
#include <string>
#include <vector>

#include <splinecast/error.hpp>
#include <splinecast/filter/descriptors.hpp>

#include "spline/blend.hpp"

namespace splinecast {

Interval evaluate_fourier_band(const Spline& like,
                               std::span<const std::complex<double>> descriptors, double t) {
  if (like.dimension() != 1) throw DataError("only a curve has a Fourier form");
  const std::size_t count = like.axes[0].free_size();
  if (descriptors.size() != count) {
    throw DataError("the curve needs " + std::to_string(count) + " descriptors, not " +
                    std::to_string(descriptors.size()));
  }
  std::vector<PoleShare> shares;
  pole_shares(like, {t}, shares);
  std::complex<double> centre;
  for (std::size_t index = 0; index < count; ++index) {
    std::complex<double> base;
    for (const auto& [pole, share] : shares) {
      base += share * std::polar(1.0, 2 * std::numbers::pi * (index * pole % count) / count);
    }
    centre += descriptors[index] * base;
  }
  Interval interval = evaluate_band(like, {t});
  interval.centre.x = centre.real();
  interval.centre.y = centre.imag();
  return interval;
}

Spline enclosing_terms(const Spline& curve, std::size_t count) {
  Spline result = leading_terms(curve, count);
  Band band = curve.band.value_or(Band{BandKind::ball, std::vector(curve.poles.size(), 0.0)});
  for (std::size_t i = 0; i < curve.poles.size(); ++i) {
    const Point shift = curve.poles[i] - result.poles[i];
    if (band.kind == BandKind::ball) {
      band.radii[i] += norm(shift);
    } else {
      for (std::size_t c = 0; c < 3; ++c) band.radii[3 * i + c] += std::abs(shift[c]);
    }
  }
  result.band = std::move(band);
  return result;
}

}  // namespace splinecast
