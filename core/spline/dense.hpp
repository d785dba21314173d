#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include <splinecast/point.hpp>
#include <splinecast/spline/array.hpp>

// Small dense problems. Eigen solves them in dense.cpp, so that its headers are compiled once.
namespace splinecast {

template <std::size_t N>
using SmallVector = std::array<double, N>;
/// Row by row.
template <std::size_t N>
using SmallMatrix = std::array<SmallVector<N>, N>;

/// Solves a symmetric system of size 2 from its lower triangle, by Cholesky's method. Empty unless
/// the matrix is positive definite.
template <std::size_t N>
std::optional<SmallVector<N>> solve_definite(const SmallMatrix<N>& matrix,
                                             const SmallVector<N>& right);

/// Solves the normal equations of a least-squares problem in 6 terms of like size, and returns
/// their rank. The solution replaces `right`, and is zero for the terms that they leave open.
template <std::size_t N>
std::size_t solve_semidefinite(const SmallMatrix<N>& matrix, SmallVector<N>& right);

/// The most that the matrix with these rows stretches a vector.
double largest_singular_value(const std::array<Point, 3>& rows);

/// The unit vector whose products with the cells of `rows` have the least sum of squares.
std::vector<double> least_singular_vector(const Array& rows);

/// The directions in which a set of vectors spreads most.
struct Principal {
  std::vector<double> mean;
  /// Orthonormal, each with its largest entry positive. Those along which the spread is lost in
  /// rounding are left out.
  std::vector<std::vector<double>> directions;
  /// `scores[k][i]` is vector i's coordinate along direction k.
  std::vector<std::vector<double>> scores;
  /// `left[k]` is the RMS distance of the vectors from the span of the first k directions.
  std::vector<double> left;
};

/// Up to `count` directions of the cells of `vectors`: their principal component analysis.
Principal principal_directions(Array vectors, std::size_t count);

/// The same for points in space.
struct PrincipalAxes {
  Point mean;
  /// Orthonormal, from the most spread to the least. The last is the normal of the closest plane.
  std::array<Point, 3> axes;
  /// The RMS coordinate along each axis.
  std::array<double, 3> spreads;
};

/// There must be at least one point.
PrincipalAxes principal_axes(std::span<const Point> points);

}  // namespace splinecast
