#include "fit/grid/noise_knots.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "fit/search/free_knots.hpp"
#include "fit/search/knot_spacing.hpp"

namespace splinecast::engine {
namespace {

/// Weights on poles `knot` - degree - 1 to `knot` whose sum is the jump of the highest derivative
/// at that simple inner knot, up to a factor. The spline does without the knot where the sum is
/// zero.
std::vector<double> knot_jump(const Axis& axis, std::size_t knot) {
  const std::vector<double>& t = axis.knots;
  const std::size_t order = axis.order();
  const double scale = t[knot + 1] - t[knot - 1];
  std::vector<double> weights(order + 1);
  double greatest = 0;
  for (std::size_t k = 0; k <= order; ++k) {
    // The knot's coefficient in the divided difference that defines the basis function.
    const std::size_t pole = knot - order + k;
    double weight = (t[pole + order] - t[pole]) / scale;
    for (std::size_t l = pole; l <= pole + order; ++l) {
      if (l != knot) weight *= scale / (t[knot] - t[l]);
    }
    weights[k] = weight;
    greatest = std::max(greatest, std::abs(weight));
  }
  for (double& weight : weights) weight /= greatest;
  return weights;
}

/// What the sum of squares would grow by without each inner knot: |jᵀc|² / (jᵀG⁻¹j), for the knot's
/// jump j, the poles c and the normal matrix G. G⁻¹ decays so fast that knots far enough apart
/// share one solve.
std::vector<double> removal_costs(const ProfileFit& fit) {
  const Axis& axis = fit.basis.axis;
  const std::size_t order = axis.order(), inner = axis.size() - order, poles = axis.free_size();
  const std::size_t apart = 3 * order, shared = axis.periodic ? inner / apart * apart : inner;
  const auto column = [&](std::size_t i) { return i < shared ? i % apart : apart + i - shared; };
  Array probes({poles}, apart + inner - shared);
  std::vector<std::vector<double>> jumps;
  for (std::size_t i = 0; i < inner; ++i) {
    std::vector<double> jump = knot_jump(axis, order + i);
    double size = 0;
    for (std::size_t k = 0; k <= order; ++k) {
      size += jump[k] * jump[k] / (axis.knots[i + k + order] - axis.knots[i + k]);
    }
    for (std::size_t k = 0; k <= order; ++k) {
      probes.cell((i + k) % poles)[column(i)] += jump[k] /= std::sqrt(size);
    }
    jumps.push_back(std::move(jump));
  }
  fit.basis.solve(probes, 0);

  std::vector<double> costs, sums;
  for (std::size_t i = 0; i < inner; ++i) {
    double variance = 0;
    sums.assign(fit.net.channels, 0);
    for (std::size_t k = 0; k <= order; ++k) {
      const double* pole = fit.net.cell((i + k) % poles);
      for (std::size_t c = 0; c < sums.size(); ++c) sums[c] += jumps[i][k] * pole[c];
      variance += jumps[i][k] * probes.cell((i + k) % poles)[column(i)];
    }
    const double squares = std::inner_product(sums.begin(), sums.end(), sums.begin(), 0.0);
    costs.push_back(variance > 0 ? squares / variance : INFINITY);
  }
  return costs;
}

class PricedSearch {
 public:
  PricedSearch(Profile profile, int degree, bool uniform, double price,
               const std::function<void()>& pulse)
      : profile_(std::move(profile)),
        spacing_(stretched(profile_.sites), degree, uniform),
        price_(price),
        pulse_(pulse) {}

  Axis best_even(std::size_t most) const {
    Trial best;
    for (std::size_t spans = spacing_.fewest_spans(); best.ends.empty() || spans <= most;
         spans += 1 + spans / 16) {
      const Breakpoints ends = spacing_.even(spacing_.allowed_spans(spans));
      const double cost = fit(ends).squares + price_ * static_cast<double>(ends.size());
      if (best.ends.empty() || cost < best.cost) best = {ends, cost};
    }
    return spacing_.axis(best.ends);
  }

  Axis run(std::size_t spans) const {
    Breakpoints ends =
        spacing_.even(std::clamp(spans, spacing_.fewest_spans(), spacing_.most_spans()));
    for (std::size_t before = 0; ends.size() != before;) {
      before = ends.size();
      ends = pruned(ends, before / 8 + 1, price_);
    }
    if (profile_.values.values.size() > kMostToOptimise) return spacing_.axis(ends);

    // Noise leaves the survivors ragged. Moved to better places, fewer of them will do.
    Trial best = optimised(ends), last = best;
    for (int misses = 0; (misses < 2 || last.cost < best.cost + 2 * price_) &&
                         last.ends.size() - 1 > spacing_.fewest_spans();) {
      const std::size_t fewer = last.ends.size() / 16 + 1;
      Trial dropped = optimised(pruned(last.ends, fewer, INFINITY));
      Trial spread = optimised(
          smoothed(last.ends, std::max(last.ends.size() - 1 - fewer, spacing_.fewest_spans())));
      last = std::move(dropped.cost < spread.cost ? dropped : spread);
      misses = last.cost < best.cost ? 0 : misses + 1;
      if (misses == 0) best = last;
    }
    return spacing_.axis(best.ends);
  }

 private:
  static constexpr std::size_t kMostToOptimise = 200000;
  static constexpr int kSignSteps = 16;

  struct Trial {
    Breakpoints ends;
    double cost = INFINITY;
  };

  /// Binned sites stop short of the ends, where a spacing needs them.
  static Sites stretched(Sites sites) {
    sites.at.front() = 0;
    if (!sites.periodic) sites.at.back() = 1;
    return sites;
  }

  ProfileFit fit(const Breakpoints& ends) const {
    pulse_();
    return {profile_, spacing_.axis(ends)};
  }

  /// Without up to `most` of the cheapest knots that cost less than `limit`. No two of them share a
  /// pole, so that their costs add up.
  Breakpoints pruned(Breakpoints ends, std::size_t most, double limit) const {
    const std::vector<double> costs = removal_costs(fit(ends));
    std::vector<std::size_t> cheapest(costs.size());
    std::iota(cheapest.begin(), cheapest.end(), 0);
    std::ranges::stable_sort(cheapest, {}, [&](std::size_t i) { return costs[i]; });
    cheapest.resize(std::min(cheapest.size(), 2 * most));
    most = std::min(most, ends.size() - 1 - spacing_.fewest_spans());
    const auto reach = static_cast<std::size_t>(spacing_.degree());
    std::vector<bool> touched(costs.size());
    for (const std::size_t i : cheapest) {
      if (most == 0 || !(costs[i] < limit)) break;
      if (touched[i]) continue;
      for (std::size_t k = i - std::min(i, reach); k <= i + reach && k < costs.size(); ++k)
        touched[k] = true;
      ends[i + 1] = -1;
      --most;
    }
    std::erase(ends, -1);
    return ends;
  }

  /// `spans` spans that crowd where those of `ends` do, and vary less from one to the next.
  Breakpoints smoothed(const Breakpoints& ends, std::size_t spans) const {
    std::vector<double> mass(ends.size() - 1);
    const auto width = [&](std::size_t j) { return ends[j + 1] - ends[j]; };
    for (std::size_t j = 0; j < mass.size(); ++j) {
      const double beside = width(j > 0 ? j - 1 : j) * width(j + 1 < mass.size() ? j + 1 : j);
      mass[j] = std::cbrt(width(j) * width(j) / beside);
    }
    return spacing_.share(ends, mass, spans);
  }

  /// Each knot steps against its gradient, further while the sign holds and less when it turns.
  Trial optimised(Breakpoints ends) const {
    Trial best{ends};
    std::vector<double> steps(ends.size(), 0.25), before(ends.size());
    for (int round = 0; round < kSignSteps; ++round) {
      ProfileFit now = fit(ends);
      const double cost = now.squares + price_ * static_cast<double>(ends.size());
      if (cost < best.cost) best = {ends, cost};
      const std::vector<double> slopes =
          knot_gradient(now.basis, profile_.sites, 0, std::move(now.miss), now.net);
      Breakpoints moved = ends;
      for (std::size_t i = 1; i + 1 < ends.size(); ++i) {
        steps[i] = slopes[i] * before[i] < 0 ? steps[i] / 2 : std::min(0.6, 1.25 * steps[i]);
        moved[i] +=
            steps[i] * (slopes[i] < 0 ? spacing_.room(ends, i, 1) : -spacing_.room(ends, i, -1));
      }
      before = slopes;
      if (moved == ends) break;
      ends = std::move(moved);
    }
    return best;
  }

  Profile profile_;
  KnotSpacing spacing_;
  double price_;
  const std::function<void()>& pulse_;
};

}  // namespace

Axis axis_within(const Profile& profile, const KnotSpacing& spacing, double budget,
                 const std::function<void()>& pulse) {
  std::size_t low = spacing.fewest_spans(), high = spacing.most_spans();
  while (low + low / 64 < high) {
    pulse();
    const auto spans =
        static_cast<std::size_t>(std::sqrt(static_cast<double>(low) * static_cast<double>(high)));
    if (ProfileFit(profile, spacing.axis(spacing.even(spans))).squares <= budget) {
      high = spans;
    } else {
      low = spans + 1;
    }
  }
  return spacing.axis(spacing.even(spacing.allowed_spans(high)));
}

Axis axis_at_price(Profile profile, const KnotSpacing& spacing, std::size_t spans, double price,
                   const std::function<void()>& pulse) {
  const int degree = spacing.degree();
  const PricedSearch search(binned(std::move(profile), 2 * spans + degree), degree,
                            spacing.uniform(), price, pulse);
  return spacing.uniform() ? search.best_even(spans) : search.run(spans);
}

}  // namespace splinecast::engine
