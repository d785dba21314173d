#pragma once

#include <memory>
#include <vector>

#include <splinecast/progress.hpp>
#include <splinecast/spline/spline.hpp>

#include "fit/measure/tally.hpp"
#include "fit/solve/cells_simd.hpp"
#include "fit/solve/scattered_basis.hpp"

namespace splinecast::engine {

/// Where a patch's values stand in space: at origin + u edges[0] + v edges[1] + Σ value[c]
/// directions[c]. Heights have one direction, and points three orthonormal ones.
struct Frame {
  Point origin{};
  std::array<Point, 2> edges{};
  std::array<Point, 3> directions{Point{1, 0, 0}, Point{0, 1, 0}, Point{0, 0, 1}};
  /// The lengths that u and v cover.
  Place lengths{1, 1};

  Point along(const Point& value) const {
    return value.x * directions[0] + value.y * directions[1] + value.z * directions[2];
  }
  /// Measured from the origin.
  Point offset(const Place& at, const Point& value) const {
    return at[0] * edges[0] + at[1] * edges[1] + along(value);
  }
};

/// A cell of one or three channels.
inline Point value_at(const Array& values, std::size_t index) {
  const double* cell = values.cell(index);
  return values.channels == 1 ? Point{cell[0]} : Point{cell[0], cell[1], cell[2]};
}

/// Values for a spline to meet, each with the metric (see Run) that turns a miss into a distance.
class Observations {
 public:
  /// Shares the values. The metric is that of the plain miss.
  explicit Observations(std::shared_ptr<const Array> values);

  const Array& values() const { return *values_; }
  Run run(std::size_t first, std::size_t count) const;

  /// Each measures across the tangent plane, which the values' derivatives `du` and `dv` give: for
  /// a run of heights; and for a point, whose miss along the plane counts for the share `sliding`.
  void set_slopes(std::size_t first, std::size_t count, const Frame& frame, const double* du,
                  const double* dv);
  void set_tangents(std::size_t index, const Frame& frame, const Point& du, const Point& dv,
                    double sliding);
  void scale_metric(std::size_t index, double factor);
  /// Makes the errors of the `violators` (by their index here) at least their true distances.
  void learn_distances(const Basis& basis, const Array& net, std::span<const Violator> violators);

 private:
  std::shared_ptr<const Array> values_;
  std::vector<float> metric_;
};

/// Moves the poles until no error is above `tolerance`, by Douglas-Rachford steps between the
/// splines and the slab round the observations. They spread the error evenly, and so hold a
/// tolerance on far fewer poles than least squares. Leaves the best net seen, and returns its
/// largest error. A `repair` keeps near the net that it starts from.
double douglas_rachford(const LeastSquares& system, const Observations& observations, Array& net,
                        double tolerance, const Progress& progress, bool repair = false);

double largest_error(const Basis& basis, const Observations& observations, const Array& net);

}  // namespace splinecast::engine
