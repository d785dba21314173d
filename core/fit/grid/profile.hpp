#pragma once

#include <cstddef>
#include <vector>

#include "fit/solve/grid_basis.hpp"

namespace splinecast::engine {

/// What one axis's knots must fit: the data with its other axes reduced to a few columns, scaled so
/// that sums of squares, and white noise, are those of the whole.
struct Profile {
  Sites sites;
  /// One axis; the columns are its channels.
  Array values;
};

/// The least-squares fit along the other axes of `basis`, in an orthonormal basis.
Profile projected_profile(const Array& data, const std::vector<Sites>& sites,
                          const GridBasis& basis, std::size_t axis);

/// Sums of lines with random signs, which keep every sum of squares on average.
Profile sketched_profile(const Array& data, const std::vector<Sites>& sites, std::size_t axis);

/// Neighbouring sites merged, so that about `count` remain. They no longer reach the domain's ends.
Profile binned(Profile profile, std::size_t count);

/// Least squares on one axis.
struct ProfileFit {
  AxisBasis basis;
  Array net;
  /// The fit less the data, and the sum of its squares.
  Array miss;
  double squares = 0;

  ProfileFit(const Profile& profile, Axis axis);
};

}  // namespace splinecast::engine
