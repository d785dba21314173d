#pragma once

#include <algorithm>
#include <cstddef>

#include <splinecast/spline/spline.hpp>

#include "spline/de_boor.hpp"

namespace splinecast::curve {

/// A curve's point at one parameter, with its derivatives by the parameter, the poles and the
/// knots.
class CurvePoint {
 public:
  CurvePoint(const Spline& curve, double t)
      : t_(into_domain(curve.axes[0], t)),
        first_(find_span(curve.axes[0], t_) - curve.axes[0].degree),
        triangle_(curve.axes[0], first_, t_, [&](std::size_t i) {
          const double w = curve.rational() ? curve.weights[first_ + i] : 1;
          const Point& p = curve.poles[first_ + i];
          return Weighted{w * p.x, w * p.y, w * p.z, w};
        }) {
    const Weighted& top = triangle_.value();
    inverse_weight_ = 1 / top[3];
    point_ = inverse_weight_ * Point{top[0], top[1], top[2]};
  }

  std::size_t first_pole() const { return first_; }
  const Point& point() const { return point_; }
  Point velocity() const {
    return static_cast<double>(triangle_.degree()) * motion(triangle_.slope());
  }

  /// `by_pole[i]` is basis function i over the curve's weight, and `by_knot[k]` the point's
  /// derivative by knot first_pole() + 1 + k, for k below 2 degree.
  void differentiate(double* by_pole, Point* by_knot) const {
    std::fill_n(by_knot, 2 * triangle_.degree(), Point{});
    triangle_.differentiate(by_pole, by_knot,
                            [this](const Weighted& change) { return motion(change); });
    for (std::size_t i = 0; i <= triangle_.degree(); ++i) by_pole[i] *= inverse_weight_;
  }

 private:
  using Weighted = DeBoorTriangle<4>::Value;

  Point motion(const Weighted& change) const {
    return inverse_weight_ * (Point{change[0], change[1], change[2]} - change[3] * point_);
  }

  double t_;
  std::size_t first_;
  DeBoorTriangle<4> triangle_;
  double inverse_weight_;
  Point point_;
};

}  // namespace splinecast::curve
