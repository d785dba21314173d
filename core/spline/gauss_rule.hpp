#pragma once

#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

namespace splinecast {

/// The Gauss-Legendre rule on [0, 1], exact up to degree 2 count - 1.
struct GaussRule {
  std::vector<double> nodes, weights;

  explicit GaussRule(std::size_t count) {
    const auto n = static_cast<double>(count);
    for (std::size_t i = 0; i < count; ++i) {
      double x = std::cos(std::numbers::pi * (static_cast<double>(i) + 0.75) / (n + 0.5));
      double slope = 1;
      for (int step = 0; step < 6; ++step) {
        double value = 1, before = 0;
        for (std::size_t j = 1; j <= count; ++j) {
          const auto k = static_cast<double>(j);
          before = std::exchange(value, ((2 * k - 1) * x * value - (k - 1) * before) / k);
        }
        slope = n * (x * value - before) / (x * x - 1);
        x -= value / slope;
      }
      nodes.push_back((1 - x) / 2);
      weights.push_back(1 / ((1 - x * x) * slope * slope));
    }
  }

  /// The parameters and weights of the rule between each two neighbouring `ends`.
  std::vector<std::pair<double, double>> over(const std::vector<double>& ends) const {
    std::vector<std::pair<double, double>> all;
    for (std::size_t i = 0; i + 1 < ends.size(); ++i) {
      const double width = ends[i + 1] - ends[i];
      for (std::size_t k = 0; k < nodes.size(); ++k)
        all.emplace_back(ends[i] + width * nodes[k], width * weights[k]);
    }
    return all;
  }
};

}  // namespace splinecast
