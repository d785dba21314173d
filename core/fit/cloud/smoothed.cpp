#include <algorithm>
#include <cmath>
#include <utility>

#include "fit/cloud/faired.hpp"
#include "fit/cloud/goals.hpp"
#include "fit/cloud/knot_density.hpp"
#include "spline/statistics.hpp"

namespace splinecast::cloud {
namespace {

/// A least-squares surface with the fairing that its own misses and roughness call for.
struct Smoothed {
  SheetSurface surface;
  Roughness roughness;
  double rms = 0, sigma = 0, freedom = 0;
  /// What the noise alone would have made of the net.
  Net echo;

  double poles() const { return static_cast<double>(surface.poles()); }
  KnotDensity density(const Sheet& sheet) const {
    return {sheet, surface, KnotDensity::Aim::mean_error, echo};
  }
};

// MacKay's fixed point for the weight of a prior, from where the last net left it.
Smoothed smooth_on(const Sheet& sheet, const std::vector<Axis>& axes, Smoothed fit,
                   const Progress& progress) {
  FairedFit system(sheet, axes, progress);
  const auto count = static_cast<double>(sheet.size());
  for (int round = 0; round < 4; ++round) {
    const double ratio = fit.sigma * fit.sigma / fit.roughness.energy;
    system.weigh(fit.sigma, fit.roughness);
    fit.surface = system.solve(fit.surface.axes.empty() ? nullptr : &fit.surface);
    fit.rms = miss_rms(system.misses(fit.surface));
    fit.freedom = system.freedom(fit.echo);
    fit.sigma = fit.rms * std::sqrt(count / std::max(count - fit.freedom, 1.0));
    for (double& value : fit.echo) value *= fit.sigma;
    fit.roughness = system.roughness(fit.surface, fit.freedom);
    const double change = fit.sigma * fit.sigma / fit.roughness.energy / ratio;
    if (change > 0.5 && change < 2) break;
  }
  return fit;
}

Smoothed smooth_first(const Sheet& sheet, const Degrees& degree, const Progress& progress) {
  const KnotDensity even(sheet, degree);
  return smooth_on(sheet, even.axes(even.share((degree[0] + 3) * (degree[1] + 3))), {}, progress);
}

Sheet thinned(const Sheet& sheet, std::size_t count) {
  return sheet.subset(
      sample_indices(sheet.size(), 2 * count > sheet.size() ? sheet.size() : count));
}

class ShapeSearch {
 public:
  ShapeSearch(const Sheet& sheet, std::optional<double> noise, const Progress& progress)
      : sheet_(sheet), noise_(noise), progress_(progress) {}

  /// Tries ever larger nets, until `patience` in a row do no better, or up to `most` poles.
  Smoothed grow(Smoothed best, double factor, int patience, double most) const {
    Smoothed last = best;
    for (int misses = 0; misses < patience && !is_exact(best) && last.poles() < 0.9 * most;) {
      last = resized(last, std::min(factor * last.poles(), most));
      misses = score(last) < score(best) ? 0 : misses + 1;
      if (misses == 0) best = last;
    }
    return best;
  }

  /// Tries the sizes near the best, with the knots that it suggests, and then single spans.
  Smoothed settle(Smoothed best) const {
    const auto consider = [&](Smoothed other) {
      if (is_exact(other) ? other.poles() < best.poles() || !is_exact(best)
                          : !is_exact(best) && score(other) < score(best)) {
        best = std::move(other);
      }
    };
    if (best.poles() > 4000) return best;
    for (const double factor : {0.75, 1.2, 0.88}) consider(resized(best, factor * best.poles()));
    for (std::size_t a = 0; a < 2; ++a) {
      std::vector<Axis> axes = best.surface.axes;
      if (axes[a].size() > axes[a].order() + 3) continue;
      axes[a] = uniform_axis(axes[a].degree, axes[a].order());
      consider(smooth_on(sheet_, axes, best, progress_));
    }
    return best;
  }

  /// Points without noise are followed to a few millionths of their size.
  bool is_exact(const Smoothed& fit) const { return fit.sigma <= 2e-6 * sheet_.diagonal; }

 private:
  Smoothed resized(const Smoothed& fit, double total) const {
    const KnotDensity density = fit.density(sheet_);
    std::array<std::size_t, 2> poles = density.share(total);
    if (total > fit.poles() && poles[0] * poles[1] <= fit.surface.poles()) ++poles[0];
    return smooth_on(sheet_, density.axes(poles), fit, progress_);
  }

  /// Generalised cross-validation, or Mallows's Cp for a known noise, on the scale of a
  /// log-likelihood. The price on poles prefers the smaller of two nets that predict alike.
  double score(const Smoothed& fit) const {
    const auto count = static_cast<double>(sheet_.size());
    const double price = 0.3 * fit.poles();
    if (noise_) {
      const double sigma = std::max(*noise_, 1e-9 * sheet_.diagonal);
      return count * std::pow(fit.rms / sigma, 2) + 2 * fit.freedom + price;
    }
    return 2 * count * std::log(fit.rms / std::max(1 - fit.freedom / count, 0.01)) + price;
  }

  const Sheet& sheet_;
  std::optional<double> noise_;
  const Progress& progress_;
};

}  // namespace

SheetShape sheet_shape(const Sheet& sheet, const Degrees& degree, std::optional<double> noise,
                       const Progress& progress) {
  const Sheet part = thinned(sheet, kSearchPoints);
  const bool partial = part.size() < sheet.size();
  const ShapeSearch first(part, noise, progress);
  const auto count = static_cast<double>(part.size());
  Smoothed fit =
      first.grow(smooth_first(part, degree, progress), 1.7, 2, partial ? count / 6 : 1.5 * count);
  if (partial) {
    if (first.is_exact(fit) || fit.poles() < 100) fit = first.settle(std::move(fit));
    const double most = std::min(static_cast<double>(sheet.size()), kMostCloudPoles);
    fit = ShapeSearch(sheet, noise, progress)
              .grow(smooth_on(sheet, fit.surface.axes, fit, progress), 1.7, 1, most);
  } else {
    fit = first.settle(std::move(fit));
  }
  return {std::move(fit.surface), noise.value_or(fit.sigma)};
}

SheetSurface sheet_on_poles(const Sheet& sheet, const Degrees& degree,
                            const std::array<std::size_t, 2>& poles, const Progress& progress) {
  const std::size_t total = poles[0] * poles[1];
  const Sheet part = thinned(sheet, std::max(kSearchPoints, 16 * total));
  // Coarser nets first, which give the solver its start and the fairing its weight.
  Smoothed best = smooth_first(part, degree, progress);
  while (8 * best.surface.poles() < total) {
    const KnotDensity even(part, degree);
    best = smooth_on(part, even.axes(even.share(4 * best.poles())), best, progress);
  }
  best = smooth_on(part, KnotDensity(part, degree).axes(poles), best, progress);
  Smoothed last = best;
  for (int round = 0; round < (total < 4000 ? 4 : 1); ++round) {
    last = smooth_on(part, last.density(part).axes(poles), last, progress);
    if (last.rms < best.rms) best = last;
  }
  if (part.size() < sheet.size()) best = smooth_on(sheet, best.surface.axes, best, progress);
  return std::move(best.surface);
}

}  // namespace splinecast::cloud
