#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include <splinecast/progress.hpp>
#include <splinecast/spline/axis.hpp>
#include <splinecast/spline/stencil.hpp>

// Normal equations over a surface's distinct poles, for samples that do not separate by axis.
namespace splinecast::cloud {

/// One channel of a net, last axis fastest.
using Net = std::vector<double>;

/// A symmetric matrix over one axis's poles: `row(i)[degree + k]` stands in column i + k.
struct Gram {
  std::size_t size, degree;
  std::vector<double> values = std::vector<double>(size * (2 * degree + 1));

  explicit Gram(const Axis& axis) : size(axis.free_size()), degree(axis.order() - 1) {}
  const double* row(std::size_t i) const { return &values[i * (2 * degree + 1)]; }
  /// Adds `weight` times the product of a row of `matrix` with itself.
  void add(const Stencil& matrix, std::size_t index, double weight);
};

/// A symmetric matrix that joins the poles whose basis functions overlap. Only the rows of the net
/// from a pole's own onwards are stored.
struct NetMatrix {
  std::array<std::size_t, 2> size{}, degree{};
  std::array<bool, 2> periodic{};
  std::vector<double> values;

  explicit NetMatrix(std::span<const Axis> axes);
  std::size_t poles() const { return size[0] * size[1]; }
  std::size_t width() const { return 2 * degree[1] + 1; }
  std::size_t terms() const { return (degree[0] + 1) * width(); }
  /// `at(i, j)[a * width() + degree[1] + b]` joins pole (i, j) and pole (i + a, j + b).
  double* at(std::size_t i, std::size_t j) { return &values[(i * size[1] + j) * terms()]; }
  const double* at(std::size_t i, std::size_t j) const {
    return &values[(i * size[1] + j) * terms()];
  }

  /// Adds `weight` times the Kronecker product of `u` and `v`.
  void add(const Gram& u, const Gram& v, double weight);
  void add(const NetMatrix& other, double weight);
  Net operator*(const Net& x) const;
};

/// Conjugate gradients, preconditioned by Cholesky factors: complete ones for a small net, with
/// which one step is enough, and incomplete ones for a large net.
class NetSolver {
 public:
  /// `exact` asks for complete factors whatever they cost.
  NetSolver(NetMatrix matrix, bool exact, const Progress& progress);

  /// The bytes that complete factors take.
  static double exact_bytes(std::span<const Axis> axes);

  /// Improves `x` until its error in the matrix's norm is about `accuracy`, or for `steps` steps.
  void solve(const Net& right, Net& x, double accuracy, int steps, const Progress& progress) const;

 private:
  void factor_band(const Progress& progress);
  bool factor_incompletely(double shift, const Progress& progress);
  Net solve_band(const Net& right) const;
  Net solve_incompletely(Net x) const;
  /// A pole's place in the band, whose faster axis is the shorter one.
  std::size_t place(std::size_t i, std::size_t j) const;

  NetMatrix matrix_;
  /// The terms to the right of the diagonal in a row of the band; 0 for incomplete factors.
  std::size_t reach_ = 0;
  /// The rows of U in A = Uᵀ D⁻¹ U, with D⁻¹ in place of the diagonal.
  std::vector<double> factors_;
};

}  // namespace splinecast::cloud
