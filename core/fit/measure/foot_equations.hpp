#pragma once

#include <splinecast/point.hpp>

namespace splinecast::engine {

/// The normal equations of a Gauss-Newton step towards a foot point, from a point of a surface that
/// has the tangents `du` and `dv` and lies `miss` short of its target.
struct FootEquations {
  double uu, uv, vv, mu, mv;

  FootEquations(const Point& du, const Point& dv, const Point& miss)
      : uu(dot(du, du)), uv(dot(du, dv)), vv(dot(dv, dv)), mu(dot(miss, du)), mv(dot(miss, dv)) {}

  /// By Cramer's rule, the step is the numerators over the determinant.
  double determinant() const { return uu * vv - uv * uv; }
  double numerator_u() const { return vv * mu - uv * mv; }
  double numerator_v() const { return uu * mv - uv * mu; }
};

}  // namespace splinecast::engine
