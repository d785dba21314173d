#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include <splinecast/fit/sites.hpp>
#include <splinecast/spline/stencil.hpp>

namespace splinecast::engine {

/// Upper bounds on the distances from a grid's rows to a polynomial surface fitted at its sites.
/// Each is the distance to a real point of the surface: the one under the sample's projection onto
/// the tangent plane at its site.
class RowBounds {
 public:
  /// Keeps references to all three.
  RowBounds(const Spline& spline, const Samples& samples, const std::vector<Sites>& sites);

  /// Writes a row's squared bounds, negated where the surface bends too much for a bound to be
  /// tight. `scratch` is reused between calls.
  void write(std::size_t row, double* squared, std::vector<double>& scratch) const;

 private:
  /// An axis's basis functions as polynomials about each site.
  struct Taylor {
    Stencil values, slopes;
    std::vector<double> coefficients;
  };

  template <std::size_t kOrder>
  std::size_t basis_near(std::size_t axis, std::size_t site, double shift, double* out) const;
  template <std::size_t kOrder, std::size_t kChannels>
  void write_as(std::size_t row, double* squared, const double* scratch) const;

  const Spline& spline_;
  const Samples& samples_;
  const std::vector<Sites>& sites_;
  std::array<Taylor, 2> taylor_;
  /// The stored poles, or their heights if x and y follow the samples' lattice.
  Array net_, tail_, slope_tail_;
};

}  // namespace splinecast::engine
