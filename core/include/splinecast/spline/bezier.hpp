#pragma once

#include <span>
#include <vector>

#include <splinecast/spline/spline.hpp>

// The polynomial forms of a span, after Branson, "A Practical Review of Uniform B-Splines".
namespace splinecast {

/// The degree + 1 Bernstein polynomials at `s` in [0, 1].
std::vector<double> bernstein(int degree, double s);

/// The point of the Bézier curve on `poles` at `s` in [0, 1], by repeated linear interpolation.
Point de_casteljau(std::span<const Point> poles, double s);

/// A spline cut at every knot into Bézier curves, patches or cells, last axis fastest. Each keeps
/// its parameters, weights and band.
std::vector<Spline> bezier_pieces(const Spline& spline);

/// The matrix M, row by row, with which a uniform span is [1 s s² ...] M [P0 P1 ...]ᵀ for its local
/// parameter s in [0, 1].
std::vector<double> uniform_matrix(int degree);

/// Evaluates many polynomial curves on one axis at once. `polygons` has the shape (distinct poles,
/// curves) and any channels; the result has the shape (parameters, curves).
Array evaluate_polygons(const Axis& axis, const Array& polygons, std::span<const double> parameters,
                        int derivative = 0);

}  // namespace splinecast
