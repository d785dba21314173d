#pragma once

#include <cstddef>
#include <deque>
#include <vector>

namespace splinecast::grid {

/// A gradient, and its product with a fixed estimate of the inverse Hessian.
struct Slope {
  std::vector<double> plain, scaled;
};

/// The memory of preconditioned L-BFGS (Nocedal and Wright, Numerical Optimization, chapter 7).
class QuasiNewton {
 public:
  explicit QuasiNewton(std::size_t depth) : depth_(depth) {}

  /// The step to the model's minimum.
  std::vector<double> step(const Slope& slope) const;

  /// Learns from a step that changed the slope from `before` to `after`.
  void learn(std::vector<double> step, Slope before, const Slope& after);

 private:
  struct Pair {
    std::vector<double> step;
    Slope change;
    double curvature;
  };
  std::size_t depth_;
  std::deque<Pair> pairs_;
  double scale_ = 1;
};

}  // namespace splinecast::grid
