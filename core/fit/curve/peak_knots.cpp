#include <splinecast/fit/peak.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <utility>

#include "fit/curve/normal_equations.hpp"
#include "fit/curve/polyline.hpp"
#include "spline/wording.hpp"

namespace splinecast {
namespace {

/// The conditions that each site be a peak, as functions of the breaks t[0] < site 0 < t[1] < ...
class PeakConditions {
 public:
  PeakConditions(const Sites& sites, int degree, const PeakOptions& options)
      : sites_(sites), degree_(degree), count_(std::ssize(sites.at)), options_(options) {}

  std::ptrdiff_t unknowns() const { return sites_.periodic ? count_ : count_ + 1; }

  /// An open axis's sites are mirrored at its ends.
  double site(std::ptrdiff_t i) const {
    if (sites_.periodic) return curve::unrolled_site(sites_, i);
    if (i < 0) return 2 * sites_.at[0] - sites_.at[1];
    return i < count_ ? sites_.at[i] : 2 * sites_.at.back() - sites_.at[count_ - 2];
  }

  std::pair<double, double> limits(std::ptrdiff_t k) const {
    const double gap = site(k) - site(k - 1);
    const bool open = !sites_.periodic;
    return {site(k - 1) + (open && k == 0 ? -2 : options_.margin) * gap,
            site(k) - (open && k == count_ ? -2 : options_.margin) * gap};
  }

  /// The unknown that knot k moves with.
  std::ptrdiff_t owner(std::ptrdiff_t k) const {
    return sites_.periodic ? (k % count_ + count_) % count_
                           : std::clamp<std::ptrdiff_t>(k, 0, count_);
  }

  double knot(const std::vector<double>& t, std::ptrdiff_t k) const {
    const std::ptrdiff_t own = owner(k);
    if (own == k) return t[k];
    const auto past = static_cast<double>(k - own);
    if (sites_.periodic) return t[own] + past / static_cast<double>(count_);
    return t[own] + (options_.ends == EndKnots::spaced ? past * (site(own) - site(own - 1)) : 0);
  }

  double cost(const std::vector<double>& t) const {
    double sum = 0;
    for (std::ptrdiff_t i = 0; i < count_; ++i) sum += std::pow(condition(i, window(t, i)), 2);
    return sum;
  }

  curve::NormalEquations linearise(const std::vector<double>& t) const {
    const std::ptrdiff_t width = degree_ + 2;
    curve::NormalEquations equations(unknowns(), width);
    for (std::ptrdiff_t i = 0; i < count_; ++i) {
      Window knots = window(t, i), row{};
      const std::ptrdiff_t from = i - degree_ / 2, first = owner(from);
      const double value = condition(i, knots), nudge = 1e-6 * (site(i + 1) - site(i - 1));
      for (std::ptrdiff_t k = 0; k < width; ++k) {
        const double kept = std::exchange(knots[k], knots[k] + nudge);
        row[sites_.periodic ? k : owner(from + k) - first] += (condition(i, knots) - value) / nudge;
        knots[k] = kept;
      }
      equations.add(first, row.data(), value, 1);
    }
    return equations;
  }

 private:
  using Window = std::array<double, kMaxDegree + 2>;

  /// The knots of the basis function that is to peak at site i, counted from that site.
  Window window(const std::vector<double>& t, std::ptrdiff_t i) const {
    Window knots;
    for (std::ptrdiff_t k = 0; k < degree_ + 2; ++k)
      knots[k] = knot(t, i - degree_ / 2 + k) - sites_.at[i];
    return knots;
  }

  /// Zero where the function's derivative is. For degree 2 it is the paper's (3.7) and (3.8).
  double condition(std::ptrdiff_t i, const Window& t) const {
    if (degree_ == 2) return t[3] * t[2] - t[1] * t[0];
    // The derivative is the difference of two B-splines of one degree less and unit area.
    Window spline{};
    const std::ptrdiff_t middle = degree_ / 2;
    spline[middle] = 1 / (t[middle + 1] - t[middle]);
    for (std::ptrdiff_t q = 2; q <= degree_; ++q) {
      for (std::ptrdiff_t k = 0; k + q <= degree_ + 1; ++k) {
        const double blend = t[k + q] * spline[k + 1] - t[k] * spline[k];
        spline[k] = blend == 0 ? 0 : blend / (t[k + q] - t[k]);
      }
    }
    const double gap = (site(i + 1) - site(i - 1)) / 2;
    return (spline[0] - spline[1]) * gap * gap * gap *
           static_cast<double>(degree_ * degree_ * degree_);
  }

  const Sites& sites_;
  std::ptrdiff_t degree_, count_;
  PeakOptions options_;
};

/// Levenberg-Marquardt steps, cut back to the limits. Their number is bounded, and each is a banded
/// solve, so the time is linear in the sites.
double minimise_peak_conditions(const PeakConditions& conditions, std::vector<double>& t,
                                const Progress& progress) {
  constexpr int kSteps = 40;
  // The damping that holds a knot on a limit against which it is pressed.
  constexpr double kRigid = 1e20;
  const std::ptrdiff_t count = conditions.unknowns();
  double cost = conditions.cost(t), damping = 1e-2;
  curve::NormalEquations all = conditions.linearise(t);
  for (int step = 0; step < kSteps && cost > 0; ++step) {
    advance(progress, "placing knots", static_cast<double>(step) / kSteps);

    std::vector<double> scaled(count);
    for (std::ptrdiff_t k = 0; k < count; ++k) {
      const auto [low, high] = conditions.limits(k);
      const bool held = all.slope(k) > 0 ? t[k] <= low : t[k] >= high;
      scaled[k] = (held ? kRigid : damping) * all.stiffness(k) + 1e-300;
    }
    std::vector<double> next = all.solve(scaled).value_or(std::vector<double>(count));
    for (std::ptrdiff_t k = 0; k < count; ++k) {
      const auto [low, high] = conditions.limits(k);
      next[k] = std::clamp(t[k] + next[k], low, high);
    }
    const double lower = conditions.cost(next);
    damping = lower < cost ? std::max(damping / 3, 1e-10) : damping * 5;
    if (!(lower < cost)) continue;
    t = std::move(next);
    if (std::exchange(cost, lower) - lower < 1e-7 * lower) break;
    all = conditions.linearise(t);
  }
  return cost;
}

}  // namespace

PeakKnots peak_knots(const Sites& sites, int degree, const PeakOptions& options,
                     const Progress& progress) {
  if (degree < 2 || degree > kMaxDegree || degree % 2 != 0) {
    throw OptionError("degree is " + std::to_string(degree) +
                      ", but peak knots need an even degree from 2 to 24");
  }
  if (sites.at.size() < 2) throw DataError("peak knots need at least two sites");
  if (!(options.margin > 0 && options.margin <= 0.5)) {
    throw OptionError("margin is " + figure(options.margin, 6) +
                      ", but must be above 0 and at most 0.5");
  }
  const PeakConditions conditions(sites, degree, options);
  std::vector<double> t(conditions.unknowns());
  for (std::ptrdiff_t k = 0; k < std::ssize(t); ++k) {
    t[k] = (conditions.site(k - 1) + conditions.site(k)) / 2;
  }
  PeakKnots result{{degree, {}, sites.periodic}, minimise_peak_conditions(conditions, t, progress)};
  for (std::ptrdiff_t k = -degree; k <= std::ssize(sites.at) + degree; ++k) {
    result.axis.knots.push_back(conditions.knot(t, k));
  }
  return result;
}

}  // namespace splinecast
