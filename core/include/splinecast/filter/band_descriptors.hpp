#pragma once

#include <complex>
#include <cstddef>
#include <span>

#include <splinecast/spline/band.hpp>

// The Fourier form of an interval curve: its centre is transformed as in descriptors.hpp, and its
// radii are used as they are. Each function throws DataError for a surface or a volume.
namespace splinecast {

/// The interval at `t` by Ganguly and Arondekar's (12) and (15): its centre is the sum of D[L]
/// times base curve L. Knots, weights, z and radii are those of `like`.
Interval evaluate_fourier_band(const Spline& like,
                               std::span<const std::complex<double>> descriptors, double t);

/// leading_terms() with the narrowest band in which each pole's interval holds that of `curve`.
/// The band is of the curve's kind, or of balls if the curve has none.
Spline enclosing_terms(const Spline& curve, std::size_t count);

}  // namespace splinecast
