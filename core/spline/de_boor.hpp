#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

#include <splinecast/spline/axis.hpp>

namespace splinecast {

/// De Boor's algorithm on `N` channels at one parameter, with its triangle kept for the
/// derivatives.
template <std::size_t N>
class DeBoorTriangle {
 public:
  using Value = std::array<double, N>;

  /// `pole(i)` is the value of pole `first + i`, for the degree + 1 poles that act at `t`.
  template <class Pole>
  DeBoorTriangle(const Axis& axis, std::size_t first, double t, const Pole& pole)
      : degree_(axis.degree) {
    const double* knots = &axis.knots[first];
    for (std::size_t i = 0; i <= degree_; ++i) level_[i] = pole(i);
    for (std::size_t r = 1; r <= degree_; ++r) {
      for (std::size_t i = degree_; i >= r; --i) {
        Blend& blend = blends_[blend_count_++];
        const double inverse = 1 / (knots[i + degree_ + 1 - r] - knots[i]);
        const double passed = t - knots[i];
        blend.share = passed * inverse;
        for (std::size_t c = 0; c < N; ++c) {
          blend.slope[c] = (level_[i][c] - level_[i - 1][c]) * inverse;
          level_[i][c] = level_[i - 1][c] + passed * blend.slope[c];
        }
      }
    }
  }

  std::size_t degree() const { return degree_; }
  const Value& value() const { return level_[degree_]; }
  /// The derivative by the parameter, over the degree.
  const Value& slope() const { return blends_[blend_count_ - 1].slope; }

  /// The triangle run backwards. Writes the basis functions to `by_pole`, and adds to `by_knot[k]`
  /// the derivative of the value by knot `first + 1 + k`, for k below 2 degree, as the linear map
  /// `read` sees it.
  template <class Change, class Read>
  void differentiate(double* by_pole, Change* by_knot, const Read& read) const {
    std::fill_n(by_pole, degree_, 0.0);
    by_pole[degree_] = 1;
    std::size_t count = blend_count_;
    for (std::size_t r = degree_; r >= 1; --r) {
      for (std::size_t i = r; i <= degree_; ++i) {
        const Blend& blend = blends_[--count];
        const Change push = by_pole[i] * read(blend.slope);
        by_knot[i - 1] -= (1 - blend.share) * push;
        by_knot[i + degree_ - r] -= blend.share * push;
        by_pole[i - 1] += (1 - blend.share) * by_pole[i];
        by_pole[i] *= blend.share;
      }
    }
  }

 private:
  struct Blend {
    double share;
    Value slope;
  };

  std::size_t degree_, blend_count_ = 0;
  std::array<Value, kMaxDegree + 1> level_;
  std::array<Blend, kMaxDegree*(kMaxDegree + 1) / 2> blends_;
};

}  // namespace splinecast
