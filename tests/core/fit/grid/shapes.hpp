#pragma once

#include <cmath>
#include <functional>
#include <numbers>

#include <splinecast/spline/samples.hpp>

#include "support/scans.hpp"

namespace splinecast::testing {

using Height = std::function<double(double, double)>;

/// Heights over [0, width] x [0, depth], with x along the first axis.
inline Samples height_grid(const Height& height, std::size_t rows, std::size_t columns,
                           double width = 100, double depth = 100) {
  Samples samples{Kind::grid, Array({rows, columns}, 1), Lattice{{}, 0}};
  auto& [xs, ys] = samples.lattice->positions;
  for (std::size_t i = 0; i < rows; ++i) xs.push_back(width * i / (rows - 1));
  for (std::size_t j = 0; j < columns; ++j) ys.push_back(depth * j / (columns - 1));
  for (std::size_t i = 0; i < samples.size(); ++i) {
    samples.values.values[i] = height(xs[i / columns], ys[i % columns]);
  }
  return samples;
}

/// Points over [0, 1] x [0, 1); the second axis stops a step short, as a closed one does.
inline Samples point_grid(const std::function<Point(double, double)>& shape, std::size_t rows,
                          std::size_t columns) {
  std::vector<Point> points;
  for (std::size_t i = 0; i < rows; ++i) {
    for (std::size_t j = 0; j < columns; ++j)
      points.push_back(shape(1.0 * i / (rows - 1), 1.0 * j / columns));
  }
  return make_samples(Kind::grid, points, {rows, columns});
}

/// Franke's test function, 100 x 100 and 24 high.
inline double franke_height(double x, double y) { return scans::franke(x / 100, y / 100).z; }

inline Point twisted_blade(double u, double v) {
  const double chord = (v - 0.4) * (40 - 15 * u), camber = 6 * std::sin(std::numbers::pi * v);
  const double c = std::cos(1.2 * u), s = std::sin(1.2 * u);
  return {chord * c - camber * s, chord * s + camber * c, 120 * u};
}

}  // namespace splinecast::testing
