#include "fit/cloud/faired.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include <splinecast/spline/banded.hpp>

#include "spline/statistics.hpp"

namespace splinecast::cloud {
namespace {

/// The integrals of the products of the basis functions' derivatives, over an axis `length` long.
Gram energy_gram(const Axis& axis, double length, int derivative) {
  const std::vector<double> ends = breaks(axis);
  const std::size_t nodes = 2 * axis.order();
  std::vector<double> at, weights;
  for (std::size_t s = 0; s + 1 < ends.size(); ++s) {
    const double step = (ends[s + 1] - ends[s]) / static_cast<double>(nodes);
    for (std::size_t k = 0; k < nodes; ++k) {
      at.push_back(ends[s] + (static_cast<double>(k) + 0.5) * step);
      weights.push_back(step * std::pow(length, 1 - 2 * derivative));
    }
  }
  Gram gram(axis);
  if (derivative > axis.degree) return gram;
  const Stencil matrix = collocation(axis, at, derivative);
  for (std::size_t k = 0; k < at.size(); ++k) gram.add(matrix, k, weights[k]);
  return gram;
}

/// A net's values at the other axes' Greville abscissae, interpolated there.
Net carry_over(const Net& net, const std::vector<Axis>& from, const std::vector<Axis>& to) {
  Array values({from[0].size(), from[1].size()}, 1);
  values.values = net;
  for (std::size_t a = 0; a < 2; ++a) {
    if (from[a] == to[a]) continue;
    const std::vector<double> at = greville(to[a]);
    values = multiply(collocation(from[a], at), values, a);
    BandedSolver(at.size(), entries(collocation(to[a], at))).solve(values, a);
  }
  return std::move(values.values);
}

}  // namespace

FairedFit::FairedFit(const Sheet& sheet, const std::vector<Axis>& axes, const Progress& progress)
    : sheet_(sheet),
      progress_(progress),
      axes_(axes),
      basis_(axes),
      points_(basis_.gram(sheet.at, progress)),
      bending_(axes),
      stretching_(axes) {
  std::array<std::vector<Gram>, 2> grams;
  for (std::size_t a = 0; a < 2; ++a) {
    for (int d = 0; d <= 2; ++d) grams[a].push_back(energy_gram(axes[a], sheet.lengths[a], d));
  }
  const auto& [u, v] = grams;
  bending_.add(u[2], v[0], 1);
  bending_.add(u[1], v[1], 2);
  bending_.add(u[0], v[2], 1);
  stretching_.add(u[1], v[0], 1);
  stretching_.add(u[0], v[1], 1);
}

void FairedFit::weigh(double sigma, const Roughness& roughness, bool exact) {
  sigma_ = sigma;
  // With the weight `unit`, a pole's bending counts about as much as one point.
  const double area = sheet_.lengths[0] * sheet_.lengths[1];
  const double unit = area / static_cast<double>(points_.poles());
  const double weight = roughness.energy > 0 ? sigma * sigma / roughness.energy : 1e-5 * unit;
  const double limited = std::clamp(weight, 1e-10 * unit, 1e4 * unit);
  // A spline of degree 1 has no curvature to measure.
  const bool linear = std::min(axes_[0].degree, axes_[1].degree) == 1;
  const double tension = linear ? 1 / unit : std::clamp(roughness.tension, 0.01 / area, 4 / unit);
  solver_.reset();
  NetMatrix matrix = points_;
  matrix.add(bending_, limited);
  matrix.add(stretching_, limited * tension);
  solver_.emplace(std::move(matrix), exact, progress_);
}

void FairedFit::solve(const std::vector<double>& values, Net& net, int steps) const {
  const double accuracy = 0.02 * sigma_ * std::sqrt(static_cast<double>(points_.poles()));
  solver_.value().solve(basis_.gather(sheet_.at, values), net, accuracy, steps, progress_);
}

SheetSurface FairedFit::solve(const SheetSurface* guess) const {
  SheetSurface surface{axes_, std::vector<Net>(sheet_.values.size())};
  for (std::size_t c = 0; c < surface.nets.size(); ++c) {
    if (guess != nullptr) surface.nets[c] = carry_over(guess->nets[c], guess->axes, axes_);
    solve(sheet_.values[c], surface.nets[c]);
  }
  return surface;
}

double FairedFit::settled_poles() const {
  double count = 0;
  for (const double share : points_* Net(points_.poles(), 1)) count += share / (1 + share);
  return count;
}

double FairedFit::freedom(Net& echo) const {
  const std::size_t probes = std::clamp<std::size_t>(20000 / sheet_.size(), 1, 32);
  const double accuracy = 0.1 * std::sqrt(static_cast<double>(points_.poles()));
  double trace = 0;
  std::vector<double> signs(sheet_.size());
  for (std::size_t probe = 0; probe < probes; ++probe) {
    for (std::size_t i = 0; i < signs.size(); ++i) {
      signs[i] = static_cast<double>((scramble_index(i) >> probe) & 1U) * 2 - 1;
    }
    const Net right = basis_.gather(sheet_.at, signs);
    echo.clear();
    solver_.value().solve(right, echo, accuracy, 20, progress_);
    trace += inner_product(right, echo) / static_cast<double>(probes);
  }
  return std::min(trace, static_cast<double>(points_.poles()));
}

Roughness FairedFit::roughness(const SheetSurface& surface, double freedom) const {
  // A slope is trusted for three times the distance over which the surface's own slopes change.
  constexpr double kPersistence = 3;
  double bending = 0, stretching = 0;
  for (const Net& net : surface.nets) {
    bending += inner_product(net, bending_ * net);
    stretching += inner_product(net, stretching_ * net);
  }
  if (!(stretching > 0)) return {};
  if (std::min(axes_[0].degree, axes_[1].degree) == 1) {
    bending +=
        stretching * static_cast<double>(points_.poles()) / (sheet_.lengths[0] * sheet_.lengths[1]);
  }
  return {bending / std::max(freedom, 1.0), bending / (kPersistence * kPersistence * stretching)};
}

double miss_rms(const Channels& misses) {
  double squares = 0;
  for (const std::vector<double>& channel : misses) squares += inner_product(channel, channel);
  return std::sqrt(squares / static_cast<double>(misses[0].size()));
}

}  // namespace splinecast::cloud
