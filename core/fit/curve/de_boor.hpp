#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

#include <splinecast/spline/spline.hpp>

namespace splinecast::curve {

/// De Boor's algorithm at one parameter, with its triangle kept for the derivatives.
class DeBoor {
 public:
  DeBoor(const Spline& curve, double t)
      : degree_(curve.axes[0].degree),
        t_(into_domain(curve.axes[0], t)),
        first_(find_span(curve.axes[0], t_) - degree_),
        knots_(&curve.axes[0].knots[first_]) {
    for (std::size_t i = 0; i <= degree_; ++i) {
      const double w = curve.rational() ? curve.weights[first_ + i] : 1;
      const Point& p = curve.poles[first_ + i];
      level_[i] = {w * p.x, w * p.y, w * p.z, w};
    }
    for (std::size_t r = 1; r <= degree_; ++r) {
      for (std::size_t i = degree_; i >= r; --i) {
        Blend& blend = blends_[blend_count_++];
        const double inverse = 1 / (knots_[i + degree_ + 1 - r] - knots_[i]);
        const double passed = t_ - knots_[i];
        blend.share = passed * inverse;
        for (std::size_t c = 0; c < 4; ++c) {
          blend.slope[c] = (level_[i][c] - level_[i - 1][c]) * inverse;
          level_[i][c] = level_[i - 1][c] + passed * blend.slope[c];
        }
      }
    }
    const Quad& top = level_[degree_];
    inverse_weight_ = 1 / top[3];
    point_ = inverse_weight_ * Point{top[0], top[1], top[2]};
  }

  std::size_t first_pole() const { return first_; }
  const Point& point() const { return point_; }
  Point velocity() const {
    return static_cast<double>(degree_) * motion(blends_[blend_count_ - 1].slope);
  }

  /// The triangle run backwards. `by_pole[i]` is basis function i over the curve's weight, and
  /// `by_knot[k]` the point's derivative by knot first_pole() + 1 + k, for k below 2 degree.
  void differentiate(double* by_pole, Point* by_knot) const {
    std::fill_n(by_pole, degree_, 0.0);
    std::fill_n(by_knot, 2 * degree_, Point{});
    by_pole[degree_] = 1;
    std::size_t count = blend_count_;
    for (std::size_t r = degree_; r >= 1; --r) {
      for (std::size_t i = r; i <= degree_; ++i) {
        const Blend& blend = blends_[--count];
        const Point push = by_pole[i] * motion(blend.slope);
        by_knot[i - 1] -= (1 - blend.share) * push;
        by_knot[i + degree_ - r] -= blend.share * push;
        by_pole[i - 1] += (1 - blend.share) * by_pole[i];
        by_pole[i] *= blend.share;
      }
    }
    for (std::size_t i = 0; i <= degree_; ++i) by_pole[i] *= inverse_weight_;
  }

 private:
  using Quad = std::array<double, 4>;
  struct Blend {
    double share;
    Quad slope;
  };

  Point motion(const Quad& change) const {
    return inverse_weight_ * (Point{change[0], change[1], change[2]} - change[3] * point_);
  }

  std::size_t degree_;
  double t_;
  std::size_t first_;
  const double* knots_;
  std::size_t blend_count_ = 0;
  double inverse_weight_;
  Point point_;
  std::array<Quad, kMaxDegree + 1> level_;
  std::array<Blend, kMaxDegree*(kMaxDegree + 1) / 2> blends_;
};

}  // namespace splinecast::curve
