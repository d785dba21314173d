#pragma once

#include <optional>
#include <vector>

#include <splinecast/fit/sites.hpp>

#include "filter/reduction.hpp"
#include "fit/solve/least_squares.hpp"

namespace splinecast::engine {

/// collocation() with a weight for each stored pole, or none.
Stencil rational_collocation(const Axis& axis, std::span<const double> at,
                             const std::vector<double>& weights);

/// One axis's basis at its sites, with its normal equations. Even knots on even sites go through
/// the reduction filter, and all others through the banded solver, to which Eigen has no equal for
/// many right-hand sides.
class AxisBasis {
 public:
  AxisBasis(Axis on, const Sites& sites, const std::vector<double>& weights = {});
  /// Without normal equations: where they are the identity, or a problem does not separate.
  AxisBasis(Axis on, Stencil matrix) : axis(std::move(on)), values(std::move(matrix)) {}

  Axis axis;
  Stencil values;

  /// Applies the inverse of the normal matrix along one axis of an array.
  void solve(Array& sums, std::size_t along_axis) const;
  /// Least squares along one axis of an array.
  Array project(const Array& data, std::size_t along_axis) const;

 private:
  std::optional<BandedSolver> banded_;
  std::optional<ReductionFilter> filter_;
};

/// The basis at every combination of some sites: a tensor product.
class GridBasis : public Basis {
 public:
  GridBasis() = default;
  GridBasis(const std::vector<Axis>& axes, const std::vector<Sites>& sites);

  std::vector<AxisBasis> along;

  /// The least-squares net of values at the sites, and a net's values there.
  Array project(const Array& data) const;
  Array expand(const Array& net) const;

  double sweep(const Array& net, const Visit& visit, Array* sums) const override;
  NetMatrix gram(const Array& weights) const override;
  bool separable() const override { return true; }
  void solve_separably(Array& sums) const override;
  std::vector<Axis> axes() const override;
};

/// Writes numbers [first, first + count) of row `i` of the product of `matrix` and `tail`.
void row_of(const Stencil& matrix, std::size_t i, const Array& tail, std::size_t first,
            std::size_t count, double* out);

}  // namespace splinecast::engine
