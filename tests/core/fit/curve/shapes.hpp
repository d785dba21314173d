#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <random>
#include <vector>

#include <splinecast/fit/curve.hpp>
#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/project.hpp>

namespace splinecast::shapes {

using std::numbers::pi;
/// A shape over [0, 1].
using Shape = std::function<Point(double)>;

inline std::vector<Point> sampled(const Shape& shape, int count, bool with_end = true) {
  std::vector<Point> points;
  points.reserve(count);
  for (int i = 0; i < count; ++i) points.push_back(shape(1.0 * i / (with_end ? count - 1 : count)));
  return points;
}

inline Shape ellipse(double degrees = 360) {
  return [=](double s) {
    const double angle = 0.3 + s * degrees * pi / 180;
    return Point{30 * std::cos(angle), 12 * std::sin(angle)};
  };
}

/// NACA 0012 with cosine spacing, from the trailing edge over the top and back.
inline Shape naca(bool blunt = false) {
  return [=](double s) {
    const double root = std::cos(pi * s), x = root * root;
    const double tail = -0.126 + x * (-0.3516 + x * (0.2843 - x * (blunt ? 0.1015 : 0.1036)));
    return Point{x, 0.6 * (0.2969 * root + std::copysign(x, root) * tail)};
  };
}

inline Point helix(double s) { return {10 * std::cos(12 * s), 10 * std::sin(12 * s), 20 * s}; }

inline Point square(double s) {
  const auto side = [](double t) { return 20 * std::clamp(1.5 - std::abs(4 * t - 1.5), 0.0, 1.0); };
  return {side(s), side(s - 0.25)};
}

inline std::vector<Point> noisy(std::vector<Point> points, double sigma, bool in_x = true) {
  std::mt19937 random(7);
  std::normal_distribution<double> noise(0, sigma);
  for (Point& point : points) point += {in_x ? noise(random) : 0, noise(random)};
  return points;
}

inline Fit fitted(const std::vector<Point>& points, const FitOptions& options = {}) {
  Fit fit = fit_curve(make_samples(Kind::curve, points), options);
  validate(fit.spline);
  return fit;
}

inline std::size_t pole_count(const Fit& fit) { return fit.spline.axes[0].free_size(); }

/// The distances of points all along a curve from a shape.
inline Deviation distance_from(const Spline& curve, const Shape& shape) {
  const Projector truth({{uniform_axis(1, 8001)}, sampled(shape, 8001)});
  Deviation result{0, 0, 500};
  for (const double t : even_parameters(curve.axes[0], result.points)) {
    const double gap = truth.closest(evaluate(curve, {t})).distance;
    result.max = std::max(result.max, gap);
    result.rms += gap * gap / 500;
  }
  result.rms = std::sqrt(result.rms);
  return result;
}

}  // namespace splinecast::shapes
