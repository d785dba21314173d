#pragma once

#include <complex>
#include <cstddef>
#include <span>
#include <vector>

#include <splinecast/spline/spline.hpp>

// The Fourier form of a curve, after Ganguly and Arondekar, "Analysis of B-Spline Curve Using
// Discrete Fourier Transform". A point is the complex number x + iy, N is the number of distinct
// poles, and indices start at 0. Each function throws DataError for a surface or a volume.
namespace splinecast {

/// D[L] = 1/N Σ P[n] exp(-2πi L n / N). D[0] is the mean of the poles.
std::vector<std::complex<double>> fourier_descriptors(const Spline& curve);

/// The curve with the same knots and weights on the regular or star polygon exp(2πi L n / N), for
/// L = `index`. At every parameter, `curve` is the sum of D[L] times base curve L.
Spline base_curve(const Spline& curve, std::size_t index);

/// The curve with these N descriptors. Its knots, weights, z and band are those of `like`.
Spline from_descriptors(const Spline& like, std::span<const std::complex<double>> descriptors);

/// The curve rebuilt from its `count` lowest frequencies, in the order 0, 1, -1, 2, -2, ...
/// (a clockwise polygon: 0, -1, 1, ...). z keeps the frequencies of which both signs are kept.
/// The result has no band.
Spline leading_terms(const Spline& curve, std::size_t count);

}  // namespace splinecast
