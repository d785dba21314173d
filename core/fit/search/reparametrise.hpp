#pragma once

#include <optional>

#include "fit/search/patch.hpp"
#include "fit/solve/grid_basis.hpp"

// Knot lines that follow a surface's features. The spline's point at (u, v) stands for the patch's
// at (u, v) + shift(u, v), where the shift is a net of two channels on the spline's own axes. It is
// zero across each border, so the outline stays.

namespace splinecast::engine {

/// A close fit of a patch, which stands for its points wherever a smooth surface is needed.
class Reference {
 public:
  /// `places` are those of a sample of the points.
  Reference(const std::vector<Axis>& axes, Array net, std::span<const Place> places);

  const NetSurface& surface() const { return surface_; }
  /// Its values at the sites, moved by `shift` unless that is empty. Far from the points it is only
  /// a guess: there the cells are holes, which take the values of the fit on `basis` of the others.
  Observations observe(const Patch& patch, const GridBasis& basis, const std::vector<Sites>& sites,
                       const Array& shift, double level,
                       std::vector<std::size_t>* holes = nullptr) const;

 private:
  std::size_t square_of(const Place& place) const;

  NetSurface surface_;
  /// Which squares of a lattice hold a point.
  std::size_t side_;
  std::vector<bool> occupied_;
};

/// Moves the shift, by L-BFGS, to lower a norm (see ErrorNorm) of the errors that least squares on
/// `basis` leaves of the reference. A barrier on the distortion keeps it from folding.
void optimise_shift(const Patch& patch, const Reference& reference, const GridBasis& basis,
                    const std::vector<Sites>& sites, Array& shift, double level, int doublings,
                    int trials);

/// The way back from a place on the patch to the spline's parameters.
class InverseShift {
 public:
  InverseShift(const std::vector<Axis>& axes, const Array& shift);

  /// Whether the shifted parameters fold, or nearly so.
  bool folds() const { return folds_; }
  /// To a few digits, quickly; and to rounding.
  Place guess(const Place& place) const;
  Place operator()(const Place& place) const { return solve(place, guess(place)); }
  /// A trim curve in the spline's parameters, from one among the patch's places.
  Spline operator()(const Spline& curve) const;

 private:
  Place solve(const Place& place, Place at) const;

  NetSurface shift_;
  std::vector<Place> table_;
  bool folds_ = false;
};

}  // namespace splinecast::engine
