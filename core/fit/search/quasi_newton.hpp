#pragma once

#include <algorithm>
#include <deque>
#include <vector>

#include <splinecast/progress.hpp>

#include "spline/statistics.hpp"

namespace splinecast::engine {

/// A gradient, and its product with a fixed estimate of the inverse Hessian.
struct Slope {
  std::vector<double> plain, scaled;
};

/// The memory of preconditioned L-BFGS (Nocedal and Wright, Numerical Optimization, chapter 7).
class QuasiNewton {
 public:
  /// The step to the model's minimum.
  std::vector<double> step(const Slope& slope) const;
  /// Learns from a step that changed the slope from `before` to `after`.
  void learn(std::vector<double> step, Slope before, const Slope& after);

 private:
  static constexpr std::size_t kDepth = 8;
  struct Pair {
    std::vector<double> step;
    Slope change;
    double curvature;
  };

  std::deque<Pair> pairs_;
  double scale_ = 1;
};

/// Lowers a state's `value`, the logarithm of an error, with at most `trials` calls of
/// `objective.moved(state, step)`. `objective.slope(state)` is its gradient.
template <class Objective, class State>
State minimise(const Objective& objective, State here, int trials, const Progress& progress) {
  // Armijo's condition, and the limits on a shorter step, which goes to the vertex of a parabola.
  constexpr double kNegligible = 1e-7, kSufficient = 1e-3, kShortest = 0.1, kLongest = 0.5;
  QuasiNewton memory;
  Slope slope = objective.slope(here);
  for (int used = 0; used < trials;) {
    advance(progress, "placing knots", static_cast<double>(used) / trials);
    std::vector<double> step = memory.step(slope);
    double promise = inner_product(step, slope.plain);
    if (!(promise < -kNegligible)) break;
    while (used++ < trials) {
      State there = objective.moved(here, step);
      const double change = there.value - here.value;
      if (change < kSufficient * promise) {
        here = std::move(there);
        if (used == trials) break;
        Slope next = objective.slope(here);
        memory.learn(std::move(step), std::move(slope), next);
        slope = std::move(next);
        break;
      }
      const double vertex = -0.5 * promise / (change - promise);
      const double share = vertex > kShortest ? std::min(vertex, kLongest) : kShortest;
      for (double& x : step) x *= share;
      promise *= share;
    }
  }
  return here;
}

}  // namespace splinecast::engine
