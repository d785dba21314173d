#pragma once

#include <functional>
#include <optional>

#include "fit/solve/sparse_solver.hpp"

// Every fit is one problem: minimise |W (B c - x)|² + cᵀ R c over the nets c = c₀ + P y.

namespace splinecast::engine {

/// The matrix B that takes a net of distinct poles to its values at the observations.
class Basis {
 public:
  /// Gets the values at `count` observations from `first` on, and may change them.
  using Visit = std::function<double(std::size_t first, std::size_t count, double* values)>;

  virtual ~Basis() = default;
  /// Visits B `net` in parallel runs, and returns the largest answer. If `sums` is given, it gets
  /// Bᵀ times what the visits leave. Nothing as large as the data is stored.
  virtual double sweep(const Array& net, const Visit& visit, Array* sums) const = 0;
  /// Bᵀ W B. No weights: all are 1.
  virtual NetMatrix gram(const Array& weights) const = 0;
  /// Whether solve_separably() applies the inverse of Bᵀ B.
  virtual bool separable() const { return false; }
  virtual void solve_separably(Array&) const {}
  virtual std::vector<Axis> axes() const = 0;

  Array zero_net(std::size_t channels) const;
};

struct Problem {
  /// W², a cell an observation, or empty. A hole weighs next to nothing.
  Array weights{};
  /// R.
  std::optional<NetMatrix> fairness{};
  PoleMap map{};
  SparseSolver::Method method = SparseSolver::Method::quickest;
};

/// A factored problem: by banded solves along each axis where it separates, else by a sparse one.
class LeastSquares {
 public:
  /// Keeps a reference to the basis.
  explicit LeastSquares(const Basis& basis, Problem problem = {});

  const Basis& basis() const { return basis_; }
  /// The net for the values x. `start` is c₀, and an iterative solver's first guess; empty is zero.
  Array solve(const Array& values, Array start = {}) const;
  /// Moves a net to the one for its own values plus d, given the `sums` Bᵀ W² d. An iterative
  /// solver takes at most `steps` steps. With an `origin`, it is the change from that net that is
  /// faired.
  void move(Array& net, Array sums, int steps, const Array& origin = {}) const;

 private:
  double weigh(std::size_t first, std::size_t count, std::size_t channels, double* values) const;

  const Basis& basis_;
  Array weights_;
  NetProduct fairness_;
  std::optional<SparseSolver> solver_;
};

/// A net on other axes with nearly the same shape, and the same corners: the one that meets it at
/// their Greville abscissae.
Array transfer_net(Array net, const std::vector<Axis>& from, const std::vector<Axis>& to);

}  // namespace splinecast::engine
