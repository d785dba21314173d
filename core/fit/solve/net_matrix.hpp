#pragma once

#include <array>
#include <vector>

#include <splinecast/spline/stencil.hpp>

namespace splinecast::engine {

/// A symmetric matrix that joins the stored poles of a net whose basis functions overlap: normal
/// equations, or a fairness energy.
struct NetMatrix {
  /// Stored pole i of an axis is distinct pole i % `distinct`.
  struct Side {
    std::size_t stored, distinct, order;
  };
  std::vector<Side> sides;
  /// Along axis a, index `i * width(a) + behind(a) + d` joins pole i to pole i + d.
  Array terms;

  /// Zeros.
  explicit NetMatrix(std::vector<Side> net_sides);
  explicit NetMatrix(const std::vector<Axis>& axes);

  static std::vector<Side> sides_of(const std::vector<Axis>& axes);
  std::size_t distinct_poles() const {
    std::size_t count = 1;
    for (const Side& side : sides) count *= side.distinct;
    return count;
  }
  /// By symmetry, the first axis need not look back.
  std::size_t behind(std::size_t a) const { return a == 0 ? 0 : sides[a].order - 1; }
  std::size_t width(std::size_t a) const { return behind(a) + sides[a].order; }

  /// Adds Bᵀ W B, where B is the tensor product of `factors`, each as wide as its axis's order, and
  /// W has a weight for each row of B.
  void add(const std::vector<Stencil>& factors, const Array& weights);
  /// The same, much faster, where all rows weigh alike.
  void add(const std::vector<Stencil>& factors, double weight);
};

/// The factor whose Bᵀ B holds the integrals of the products of the basis functions' derivatives,
/// exactly, on an axis stretched to `length`.
Stencil energy_factor(const Axis& axis, double length, int derivative);

/// Across a gap, a slope is trusted for this many times the distance over which the surface's own
/// slopes change. That sets a thin plate's tension.
inline constexpr double kSlopePersistence = 3;

/// The fairness term of a surface: a thin plate in tension.
struct ThinPlate {
  /// The weights of the integrals of the squared second and first derivatives.
  double bending = 0, stretching = 0;
  /// The lengths that u and v cover.
  std::array<double, 2> lengths{1, 1};

  NetMatrix matrix(const std::vector<Axis>& axes) const;
  double energy(const std::vector<Axis>& axes, const Array& net) const;
};

}  // namespace splinecast::engine
