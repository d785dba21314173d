#include <algorithm>
#include <array>
#include <cmath>

#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/project.hpp>

namespace splinecast {
namespace {

using Matrix3 = std::array<Parameter, 3>;

/// Half the squared distance to a target, expanded to second order at a parameter.
struct DistanceModel {
  Foot foot;
  Parameter downhill{};
  Matrix3 metric{}, hessian{};
};

DistanceModel expand_distance(const Spline& spline, const Point& target, const Parameter& at) {
  std::array<Point, 3> first{};
  Jet local{};
  if (spline.dimension() < 3) {
    local = jet(spline, at);
    first = {local.du, local.dv, Point{}};
  } else {
    local.point = evaluate(spline, at);
    first = {derivative(spline, at, {1, 0, 0}), derivative(spline, at, {0, 1, 0}),
             derivative(spline, at, {0, 0, 1})};
  }
  const Point miss = target - local.point;
  DistanceModel model{{at, local.point, norm(miss)}};
  for (std::size_t a = 0; a < spline.dimension(); ++a) {
    model.downhill[a] = dot(miss, first[a]);
    for (std::size_t b = 0; b <= a; ++b) model.metric[a][b] = dot(first[a], first[b]);
  }
  model.hessian = model.metric;
  model.hessian[0][0] -= dot(miss, local.duu);
  model.hessian[1][0] -= dot(miss, local.duv);
  model.hessian[1][1] -= dot(miss, local.dvv);
  return model;
}

/// Solves on the moving axes from the lower triangle. False if the matrix is not positive there.
/// Eigen's Cholesky factors of a 3 x 3 matrix make each projection about a fifth slower.
bool solve_descent(Matrix3 m, const std::array<bool, 3>& moving, Parameter& x) {
  for (std::size_t j = 0; j < 3; ++j) {
    if (!moving[j]) continue;
    if (!(m[j][j] > 0)) return false;
    for (std::size_t i = j + 1; i < 3; ++i) {
      const double factor = m[i][j] / m[j][j];
      for (std::size_t k = j + 1; k <= i; ++k) m[i][k] -= factor * m[k][j];
      x[i] -= factor * x[j];
    }
  }
  for (std::size_t j = 3; j-- > 0;) {
    for (std::size_t i = j + 1; i < 3; ++i) x[j] -= m[i][j] * x[i];
    x[j] = moving[j] ? x[j] / m[j][j] : 0;
  }
  return true;
}

/// Newton's step where it leads downhill, and else Gauss-Newton's. An axis that stands at an end
/// of its domain and would leave it is held.
Parameter descent_step(const Spline& spline, const DistanceModel& model) {
  const auto leaves = [&](std::size_t a, double direction) {
    const Axis& axis = spline.axes[a];
    return !axis.periodic && model.foot.at[a] == (direction < 0 ? axis.start() : axis.end());
  };
  std::array<bool, 3> moving{};
  Matrix3 damped = model.metric;
  for (std::size_t a = 0; a < spline.dimension(); ++a) {
    moving[a] = model.metric[a][a] > 0 && !leaves(a, model.downhill[a]);
    damped[a][a] *= 1 + 1e-9;
  }
  while (true) {
    Parameter step = model.downhill;
    if (!solve_descent(model.hessian, moving, step)) {
      step = model.downhill;
      if (!solve_descent(damped, moving, step)) return {};
    }
    std::size_t a = 0;
    while (a < 3 && !(moving[a] && step[a] != 0 && leaves(a, step[a]))) ++a;
    if (a == 3) return step;
    moving[a] = false;
  }
}

}  // namespace

Foot closest_point_from(const Spline& spline, const Point& point, const Parameter& start) {
  Parameter at{};
  for (std::size_t a = 0; a < spline.dimension(); ++a)
    at[a] = into_domain(spline.axes[a], start[a]);
  DistanceModel here = expand_distance(spline, point, at);
  const double rounding = 1e-16 * norm(point);
  for (int iteration = 0; iteration < 40; ++iteration) {
    const Parameter step = descent_step(spline, here);
    double gain = 0, share = 1;
    for (std::size_t a = 0; a < spline.dimension(); ++a) {
      gain += step[a] * here.downhill[a];
      const double limit = 0.5 * (spline.axes[a].end() - spline.axes[a].start());
      if (share * std::abs(step[a]) > limit) share = limit / std::abs(step[a]);
    }
    const double reach = here.foot.distance;
    const double negligible = 1e-15 * reach * reach + rounding * (reach + rounding);
    bool moved = false;
    for (int trial = 0; !moved && trial < 20 && share * gain > negligible; ++trial, share /= 4) {
      for (std::size_t a = 0; a < spline.dimension(); ++a) {
        at[a] = into_domain(spline.axes[a], here.foot.at[a] + share * step[a]);
      }
      const DistanceModel there = expand_distance(spline, point, at);
      moved = there.foot.distance < reach;
      if (moved) here = there;
    }
    if (!moved) break;
  }
  return here.foot;
}

}  // namespace splinecast
