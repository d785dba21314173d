#pragma once

#include "fit/search/knot_spacing.hpp"
#include "fit/solve/grid_basis.hpp"
#include "fit/solve/observations.hpp"

namespace splinecast::engine {

/// The logarithm of the norm of some errors whose power is 2^`doublings` (see power_cells()).
struct ErrorNorm {
  double value = 0, largest = 0;
  /// The value's gradient by the fitted values.
  Array pull{};
};

/// `scale` is about the largest error, or 0 if that is not known.
ErrorNorm error_norm(const Run& observed, Array fitted, int doublings, double scale);

/// The gradient of a function of the fitted values with respect to each break of one axis, when the
/// poles follow the knots by least squares. `pull` is the function's gradient at this axis's sites,
/// already taken to the poles of the other axes.
std::vector<double> knot_gradient(const AxisBasis& basis, const Sites& sites, std::size_t axis,
                                  Array pull, const Array& net);

/// Moves knots and poles together, by L-BFGS, to lower a norm of the errors of observations at
/// `sites`. Returns the largest error.
double optimise_knots(const KnotSpace& space, const std::vector<Sites>& sites,
                      const Observations& observations, Knots& knots, Array& net, int doublings,
                      const Progress& progress);

}  // namespace splinecast::engine
