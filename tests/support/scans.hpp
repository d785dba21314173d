#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <random>
#include <vector>

#include <splinecast/scan/fit.hpp>
#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/project.hpp>
#include <splinecast/spline/transform.hpp>

// Synthetic scans for the tests of detection, holes, spikes, seams and clouds.
namespace splinecast::scans {

using Points = std::vector<Point>;
/// A point for each place in the unit square.
using Shape = std::function<Point(double, double)>;

inline constexpr double kTurn = 2 * std::numbers::pi;
inline constexpr Point kHole{NAN, NAN, NAN};

/// Franke's function, 100 wide and 24 high.
inline Point franke(double s, double t) {
  const double a = 9 * s, b = 9 * t;
  const auto bell = [&](double x, double y) { return (a - x) * (a - x) + (b - y) * (b - y); };
  return {100 * s, 100 * t,
          15 * std::exp(-bell(2, 2) / 4) + 15 * std::exp(-(a + 1) * (a + 1) / 49 - (b + 1) / 10) +
              10 * std::exp(-bell(7, 3) / 4) - 4 * std::exp(-bell(4, 7))};
}

/// A crowned sheet with a step at s = 0.4.
inline Point stepped(double s, double t) {
  return {100 * s, 100 * t, 2 * std::tanh(50 * (s - 0.4)) + 8 * t * (1 - t)};
}

/// A crowned panel, 200 by 120, with a step and a bead that are turned by some degrees.
inline Shape panel(double degrees = 0) {
  return [degrees](double s, double t) {
    const Point p = rotation({0, 0, 1}, -degrees * kTurn / 360)({200 * s - 100, 120 * t - 60, 0});
    return Point{200 * s, 120 * t,
                 10 - p.x * p.x / 3600 - p.y * p.y / 2500 + 3 * std::tanh((p.x + 30) / 3) +
                     2 * std::exp(-std::pow((p.y - 25) / 4, 2))};
  };
}

/// A bonnet, 1200 by 1000, with two soft steps at 10 degrees to its sides.
inline Point hood(double s, double t) {
  const double x = 1200 * s - 600, y = 1000 * t;
  return {x, y,
          -x * x / 6000 - (y - 700) * (y - 700) / 9000 -
              6 * std::tanh((std::abs(x) - 250 - 0.18 * y) / 25)};
}

/// Closed in t.
inline Point vase(double s, double t) {
  const double radius = 30 + 10 * std::sin(5 * s) + 2 * s * std::cos(3 * kTurn * t);
  return {radius * std::cos(kTurn * t), radius * std::sin(kTurn * t), 100 * s};
}

inline Point torus(double s, double t) {
  const double radius = 30 + 10 * std::cos(kTurn * t);
  return {radius * std::cos(kTurn * s), radius * std::sin(kTurn * s), 10 * std::sin(kTurn * t)};
}

/// Of radius 20, from its top at s = 0 to its bottom at s = 1.
inline Point sphere(double s, double t) {
  const double ring = 20 * std::sin(kTurn * s / 2);
  return {ring * std::cos(kTurn * t), ring * std::sin(kTurn * t), 20 * std::cos(kTurn * s / 2)};
}

/// A twisted blade whose section closes at a sharp edge, at t = 0.
inline Point blade(double s, double t) {
  const double x = 20 * std::cos(kTurn * t), y = 4 * std::sin(kTurn * t) * std::sin(kTurn * t / 2);
  return rotation({0, 0, 1}, s)({x, y, 150 * s});
}

/// Row by row. Both ends of each axis are included, unless `open_end` leaves t = 1 out.
inline Points grid_points(const Shape& shape, std::size_t rows, std::size_t columns,
                          bool open_end = false) {
  Points points;
  for (std::size_t i = 0; i < rows; ++i) {
    for (std::size_t j = 0; j < columns; ++j) {
      points.push_back(shape(i / (rows - 1.0), j / (columns - (open_end ? 0.0 : 1.0))));
    }
  }
  return points;
}

inline Points scattered(const Shape& shape, std::size_t count, unsigned seed = 1) {
  std::mt19937 engine(seed);
  std::uniform_real_distribution<double> uniform;
  Points points(count);
  for (Point& p : points) {
    const double s = uniform(engine);
    p = shape(s, uniform(engine));
  }
  return points;
}

/// With Gaussian noise of these standard deviations along x, y and z.
inline Points noisy(Points points, const Point& sigma, unsigned seed = 2) {
  std::mt19937 engine(seed);
  std::normal_distribution<double> normal;
  for (Point& p : points) {
    for (std::size_t c = 0; c < 3; ++c) p[c] += sigma[c] * normal(engine);
  }
  return points;
}

/// With about this share of the points turned into holes.
inline Points with_dropouts(Points points, double share, unsigned seed = 3) {
  std::mt19937 engine(seed);
  for (Point& p : points) p = std::bernoulli_distribution(share)(engine) ? kHole : p;
  return points;
}

inline Points moved(Points points, const Affine& map) {
  std::ranges::transform(points, points.begin(), map);
  return points;
}

inline Affine tilt() { return translation({300, -200, 50}) * rotation({1, 2, 0.5}, 0.9); }

/// Fits points whose structure is left to detection.
inline FitResult fit_points(const Points& points, const FitOptions& options = {}) {
  return fit({{make_samples(Kind::list, points)}}, options);
}

inline const Spline& spline_of(const FitResult& result) { return result.model.items.at(0).spline; }

/// The largest distance from the valid points, by a search of the whole spline.
inline double furthest(const Spline& spline, const Points& points) {
  const Projector projector(spline);
  double largest = 0;
  for (const Point& p : points) {
    if (is_finite(p)) largest = std::max(largest, projector.closest(p).distance);
  }
  return largest;
}

/// Points all over a surface's domain.
inline Points all_over(const Spline& surface, std::size_t count = 60) {
  return evaluate_grid(
      surface, {even_parameters(surface.axes[0], count), even_parameters(surface.axes[1], count)});
}

/// The root mean square height of a surface above a shape over the square from 0 to 100.
inline double height_error(const Spline& surface, const Shape& shape) {
  const Points points = all_over(surface, 150);
  double squares = 0;
  for (const Point& p : points) squares += std::pow(p.z - shape(p.x / 100, p.y / 100).z, 2);
  return std::sqrt(squares / static_cast<double>(points.size()));
}

}  // namespace splinecast::scans
