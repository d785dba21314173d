#include "spline/dense.hpp"

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <Eigen/SVD>
#include <algorithm>
#include <cmath>

#include "spline/statistics.hpp"

namespace splinecast {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

template <std::size_t N>
Eigen::Matrix<double, N, N> to_eigen(const SmallMatrix<N>& matrix) {
  return Eigen::Matrix<double, N, N>::NullaryExpr([&](Index i, Index j) { return matrix[i][j]; });
}

MatrixXd cells_as_rows(const Array& cells) {
  return Eigen::Map<const RowMatrix>(cells.values.data(), cells.cells(), cells.channels);
}

/// It works on the matrix itself, where the eigenvalues of AᵀA would lose half the digits.
using Svd = Eigen::JacobiSVD<MatrixXd, Eigen::HouseholderQRPreconditioner>;

/// Orthonormal columns whose span holds the first `count` right singular vectors, by subspace
/// iteration from a random start (Halko, Martinsson and Tropp, "Finding Structure with
/// Randomness", algorithm 4.4). Its time is linear in the width of `matrix`, and an SVD's cubic.
MatrixXd leading_subspace(const MatrixXd& matrix, Index count) {
  constexpr Index kSpareColumns = 3;
  constexpr int kIterations = 2;
  const Index size = count + kSpareColumns;
  if (matrix.cols() <= size) return MatrixXd::Identity(matrix.cols(), matrix.cols());
  MatrixXd basis = MatrixXd::NullaryExpr(matrix.cols(), size, [&](Index i, Index j) {
    return std::ldexp(static_cast<double>(scramble_index(i * size + j)), -63) - 1;
  });
  for (int step = 0; step < kIterations; ++step) {
    const MatrixXd range = Svd(matrix * basis, Eigen::ComputeThinU).matrixU();
    basis = Svd(matrix.transpose() * range, Eigen::ComputeThinU).matrixU();
  }
  return basis;
}

/// Takes the mean out of `rows`, and returns it. Summing offsets from the first row keeps the
/// digits of coordinates far from the origin, and leaves a constant column exactly zero.
Eigen::RowVectorXd centre_rows(MatrixXd& rows) {
  const Eigen::RowVectorXd first = rows.row(0);
  rows.rowwise() -= first;
  const Eigen::RowVectorXd mean = rows.colwise().mean();
  rows.rowwise() -= mean;
  return first + mean;
}

/// At least `count` directions of centred rows, if they have that many, as columns.
MatrixXd principal_columns(const MatrixXd& rows, Index count) {
  const MatrixXd basis = leading_subspace(rows, count);
  MatrixXd columns = basis * Svd(rows * basis, Eigen::ComputeFullV).matrixV();
  for (Index k = 0; k < columns.cols(); ++k) {
    if (columns.col(k).maxCoeff() < -columns.col(k).minCoeff()) columns.col(k) *= -1;
  }
  return columns;
}

}  // namespace

template <std::size_t N>
std::optional<SmallVector<N>> solve_definite(const SmallMatrix<N>& matrix,
                                             const SmallVector<N>& right) {
  const Eigen::LLT<Eigen::Matrix<double, N, N>> factors(to_eigen(matrix));
  SmallVector<N> x = right;
  Eigen::Map<Eigen::Vector<double, N>> solution(x.data());
  if (factors.info() != Eigen::Success) return std::nullopt;
  factors.solveInPlace(solution);
  return solution.allFinite() ? std::optional(x) : std::nullopt;
}
template std::optional<SmallVector<2>> solve_definite(const SmallMatrix<2>&, const SmallVector<2>&);

template <std::size_t N>
std::size_t solve_semidefinite(const SmallMatrix<N>& matrix, SmallVector<N>& right) {
  // Rounding leaves a dependent term a pivot of about 1e-15 of the largest.
  constexpr double kLeastPivot = 1e-12;
  Eigen::FullPivLU<Eigen::Matrix<double, N, N>> factors(to_eigen(matrix));
  factors.setThreshold(kLeastPivot);
  Eigen::Map<Eigen::Vector<double, N>> x(right.data());
  x = factors.solve(x).eval();
  return factors.rank();
}
template std::size_t solve_semidefinite(const SmallMatrix<6>&, SmallVector<6>&);

double largest_singular_value(const std::array<Point, 3>& rows) {
  const MatrixXd matrix = MatrixXd::NullaryExpr(3, 3, [&](Index i, Index j) { return rows[i][j]; });
  return matrix.allFinite() ? Svd(matrix).singularValues()[0] : NAN;
}

std::vector<double> least_singular_vector(const Array& rows) {
  const Svd svd(cells_as_rows(rows), Eigen::ComputeFullV);
  const double* last = &svd.matrixV()(0, svd.cols() - 1);
  return {last, last + svd.cols()};
}

Principal principal_directions(Array vectors, std::size_t count) {
  constexpr double kRounding = 1e-13;
  MatrixXd rest = cells_as_rows(vectors);
  vectors = {};
  const auto listed = [](const auto& v) { return std::vector(v.data(), v.data() + v.size()); };
  Principal result{listed(centre_rows(rest)), {}, {}, {}};
  const MatrixXd columns = principal_columns(rest, count);
  for (Index k = 0;; ++k) {
    result.left.push_back(rest.norm() / std::sqrt(rest.rows()));
    if (k == std::min<Index>(count, columns.cols())) return result;
    if (result.left.back() <= kRounding * result.left[0]) return result;
    const Eigen::VectorXd direction = columns.col(k), scores = rest * direction;
    rest.noalias() -= scores * direction.transpose();
    result.directions.push_back(listed(direction));
    result.scores.push_back(listed(scores));
  }
}

PrincipalAxes principal_axes(std::span<const Point> points) {
  MatrixXd rows =
      MatrixXd::NullaryExpr(points.size(), 3, [&](Index i, Index c) { return points[i][c]; });
  const Eigen::RowVectorXd mean = centre_rows(rows);
  const MatrixXd columns = principal_columns(rows, 3), scores = rows * columns;
  PrincipalAxes result{{mean[0], mean[1], mean[2]}, {}, {}};
  for (Index k = 0; k < 3; ++k) {
    result.axes[k] = {columns(0, k), columns(1, k), columns(2, k)};
    result.spreads[k] = scores.col(k).norm() / std::sqrt(points.size());
  }
  return result;
}

}  // namespace splinecast
