#pragma once

#include <cstddef>
#include <vector>

#include <splinecast/spline/array.hpp>

namespace splinecast::curve {

/// The directions in which a set of vectors spreads most.
struct Principal {
  std::vector<double> mean;
  /// Orthonormal. Those along which the spread is lost in rounding are left out.
  std::vector<std::vector<double>> directions;
  /// `scores[k][i]` is vector i's coordinate along direction k.
  std::vector<std::vector<double>> scores;
  /// `left[k]` is the RMS distance of the vectors from the span of the first k directions.
  std::vector<double> left;
};

/// Up to `count` directions of the cells of `vectors`, by power iteration and deflation.
Principal principal_directions(Array vectors, std::size_t count);

}  // namespace splinecast::curve
