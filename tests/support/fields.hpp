#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <random>
#include <vector>

#include <splinecast/spline/array.hpp>

// Synthetic arrays for the tests of filters.
namespace splinecast::fields {

/// The array with Gaussian noise added to every channel.
inline Array with_noise(Array array, double sigma, unsigned seed = 1) {
  std::mt19937 engine(seed);
  std::normal_distribution<double> normal;
  for (double& value : array.values) value += sigma * normal(engine);
  return array;
}

/// Heights over the unit square, its border included.
inline Array heights(std::size_t rows, std::size_t columns,
                     const std::function<double(double, double)>& height) {
  Array array({rows, columns}, 1);
  for (std::size_t i = 0; i < array.cells(); ++i) {
    const std::size_t row = i / columns, column = i % columns;
    array.values[i] = height(row / (rows - 1.0), column / (columns - 1.0));
  }
  return array;
}

inline double hills(double u, double v) {
  return 8 * std::exp(-20 * (std::pow(u - 0.3, 2) + std::pow(v - u - 0.2, 2))) +
         3 * std::sin(4 * u + 3 * v * v) + 5 * v;
}

inline double max_difference(const Array& a, const Array& b) {
  double greatest = 0;
  for (std::size_t i = 0; i < a.values.size(); ++i) {
    const double difference = std::abs(a.values[i] - b.values.at(i));
    greatest = std::isnan(difference) ? INFINITY : std::max(greatest, difference);
  }
  return greatest;
}

/// Over cells: the root of the mean squared distance.
inline double rms_difference(const Array& a, const Array& b) {
  double sum = 0;
  for (std::size_t i = 0; i < a.values.size(); ++i)
    sum += std::pow(a.values[i] - b.values.at(i), 2);
  return std::sqrt(sum / static_cast<double>(a.cells()));
}

}  // namespace splinecast::fields
