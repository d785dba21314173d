#include "fit/search/quasi_newton.hpp"

#include <array>
#include <utility>

#include "spline/rows_simd.hpp"
#include "spline/statistics.hpp"

namespace splinecast::engine {
namespace {

void add_multiple(std::vector<double>& a, double factor, const std::vector<double>& b) {
  detail::scatter_row(b.data(), &factor, {a.data(), 1, a.size(), 0});
}

}  // namespace

std::vector<double> QuasiNewton::step(const Slope& slope) const {
  Slope rest = slope;
  std::vector<double> shares(pairs_.size());
  for (std::size_t k = pairs_.size(); k-- > 0;) {
    shares[k] = inner_product(pairs_[k].step, rest.plain) / pairs_[k].curvature;
    add_multiple(rest.plain, -shares[k], pairs_[k].change.plain);
    add_multiple(rest.scaled, -shares[k], pairs_[k].change.scaled);
  }
  std::vector<double> result = std::move(rest.scaled);
  for (double& x : result) x *= -scale_;
  for (std::size_t k = 0; k < pairs_.size(); ++k) {
    const double back = inner_product(pairs_[k].change.plain, result) / pairs_[k].curvature;
    add_multiple(result, -shares[k] - back, pairs_[k].step);
  }
  return result;
}

void QuasiNewton::learn(std::vector<double> step, Slope before, const Slope& after) {
  Slope change = std::move(before);
  for (std::size_t i = 0; i < step.size(); ++i) {
    change.plain[i] = after.plain[i] - change.plain[i];
    change.scaled[i] = after.scaled[i] - change.scaled[i];
  }
  const double curvature = inner_product(step, change.plain);
  const double size = inner_product(change.plain, change.scaled);
  if (!(curvature > 0 && size > 0)) return;
  scale_ = curvature / size;
  pairs_.push_back({std::move(step), std::move(change), curvature});
  if (pairs_.size() > kDepth) pairs_.pop_front();
}

}  // namespace splinecast::engine
