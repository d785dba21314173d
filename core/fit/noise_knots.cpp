#include "fit/noise_knots.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "fit/grid/knot_gradient.hpp"
#include "fit/grid/ruler.hpp"

namespace splinecast {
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
  const Axis& axis = fit.system.axis;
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
  fit.system.normal.solve(probes, 0);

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
  PricedSearch(Profile profile, int degree, double price, const std::function<void()>& pulse)
      : profile_(std::move(profile)),
        whole_(stretched(profile_.sites)),
        ruler_(whole_, degree),
        price_(price),
        pulse_(pulse) {}

  Axis run(std::size_t spans) const {
    grid::Marks marks = ruler_.even(std::clamp(spans, ruler_.fewest_spans(), ruler_.most_spans()));
    for (std::size_t before = 0; marks.size() != before;) {
      before = marks.size();
      marks = pruned(marks, before / 8 + 1, price_);
    }
    if (profile_.values.values.size() > kMostToPolish) return ruler_.axis(marks);

    // Noise leaves the survivors ragged. Moved to better places, fewer of them will do.
    Trial best = polished(marks), last = best;
    for (int misses = 0; (misses < 2 || last.cost < best.cost + 2 * price_) &&
                         last.marks.size() - 1 > ruler_.fewest_spans();) {
      const std::size_t fewer = last.marks.size() / 16 + 1;
      Trial dropped = polished(pruned(last.marks, fewer, INFINITY));
      Trial spread = polished(
          smoothed(last.marks, std::max(last.marks.size() - 1 - fewer, ruler_.fewest_spans())));
      last = std::move(dropped.cost < spread.cost ? dropped : spread);
      misses = last.cost < best.cost ? 0 : misses + 1;
      if (misses == 0) best = last;
    }
    return ruler_.axis(best.marks);
  }

 private:
  static constexpr std::size_t kMostToPolish = 200000;
  static constexpr int kPolishSteps = 16;

  struct Trial {
    grid::Marks marks;
    double cost = INFINITY;
  };

  /// Binned sites stop short of the ends, where a ruler needs them.
  static Sites stretched(Sites sites) {
    sites.at.front() = 0;
    if (!sites.periodic) sites.at.back() = 1;
    return sites;
  }

  ProfileFit fit(const grid::Marks& marks) const {
    pulse_();
    return {profile_, ruler_.axis(marks)};
  }

  /// Without up to `most` of the cheapest knots that cost less than `limit`. No two of them share a
  /// pole, so that their costs add up.
  grid::Marks pruned(grid::Marks marks, std::size_t most, double limit) const {
    const std::vector<double> costs = removal_costs(fit(marks));
    std::vector<std::size_t> cheapest(costs.size());
    std::iota(cheapest.begin(), cheapest.end(), 0);
    std::ranges::stable_sort(cheapest, {}, [&](std::size_t i) { return costs[i]; });
    cheapest.resize(std::min(cheapest.size(), 2 * most));
    most = std::min(most, marks.size() - 1 - ruler_.fewest_spans());
    const auto reach = static_cast<std::size_t>(ruler_.degree());
    std::vector<bool> touched(costs.size());
    for (const std::size_t i : cheapest) {
      if (most == 0 || !(costs[i] < limit)) break;
      if (touched[i]) continue;
      for (std::size_t k = i - std::min(i, reach); k <= i + reach && k < costs.size(); ++k)
        touched[k] = true;
      marks[i + 1] = -1;
      --most;
    }
    std::erase(marks, -1);
    return marks;
  }

  /// `spans` spans that crowd where those of `marks` do, and vary less from one to the next.
  grid::Marks smoothed(const grid::Marks& marks, std::size_t spans) const {
    std::vector<double> mass(marks.size() - 1);
    const auto width = [&](std::size_t j) { return marks[j + 1] - marks[j]; };
    for (std::size_t j = 0; j < mass.size(); ++j) {
      const double beside = width(j > 0 ? j - 1 : j) * width(j + 1 < mass.size() ? j + 1 : j);
      mass[j] = std::cbrt(width(j) * width(j) / beside);
    }
    return ruler_.share(marks, mass, spans);
  }

  /// Each knot steps against its gradient, further while the sign holds and less when it turns.
  Trial polished(grid::Marks marks) const {
    Trial best{marks};
    std::vector<double> steps(marks.size(), 0.25), before(marks.size());
    for (int round = 0; round < kPolishSteps; ++round) {
      ProfileFit now = fit(marks);
      const double cost = now.squares + price_ * static_cast<double>(marks.size());
      if (cost < best.cost) best = {marks, cost};
      const std::vector<double> slopes =
          grid::knot_gradient(now.system, profile_.sites, 0, std::move(now.miss), now.net);
      grid::Marks moved = marks;
      for (std::size_t i = 1; i + 1 < marks.size(); ++i) {
        steps[i] = slopes[i] * before[i] < 0 ? steps[i] / 2 : std::min(0.6, 1.25 * steps[i]);
        moved[i] +=
            steps[i] * (slopes[i] < 0 ? ruler_.room_above(marks, i) : -ruler_.room_below(marks, i));
      }
      before = slopes;
      if (moved == marks) break;
      marks = std::move(moved);
    }
    return best;
  }

  Profile profile_;
  Sites whole_;
  grid::Ruler ruler_;
  double price_;
  const std::function<void()>& pulse_;
};

}  // namespace

Axis axis_within(const Profile& profile, int degree, double budget,
                 const std::function<void()>& pulse) {
  const grid::Ruler ruler(profile.sites, degree);
  std::size_t low = ruler.fewest_spans(), high = ruler.most_spans();
  while (low + low / 64 < high) {
    pulse();
    const auto spans =
        static_cast<std::size_t>(std::sqrt(static_cast<double>(low) * static_cast<double>(high)));
    if (ProfileFit(profile, ruler.axis(ruler.even(spans))).squares <= budget) {
      high = spans;
    } else {
      low = spans + 1;
    }
  }
  return ruler.axis(ruler.even(high));
}

Axis axis_at_price(Profile profile, int degree, std::size_t spans, double price,
                   const std::function<void()>& pulse) {
  return PricedSearch(binned(std::move(profile), 2 * spans + degree), degree, price, pulse)
      .run(spans);
}

}  // namespace splinecast
