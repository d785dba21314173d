#include "fit/search/knot_spacing.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>

#include <splinecast/error.hpp>

namespace splinecast::engine {
namespace {

/// Scales `mass` to sum to `total`, with no entry above its span's length: what a span cannot hold
/// goes to the others.
std::vector<double> capped_mass(const Breakpoints& from, std::vector<double> mass, double total) {
  constexpr int kMostRounds = 30;
  for (int round = 0; round < kMostRounds; ++round) {
    double held = 0, loose = 0;
    for (std::size_t j = 0; j < mass.size(); ++j) {
      const double cap = from[j + 1] - from[j];
      if (round > 0 && mass[j] >= cap) {
        held += mass[j] = cap;
      } else {
        loose += mass[j];
      }
    }
    if (loose <= 0 || (round > 0 && held + loose > total * (1 - 1e-9))) break;
    for (std::size_t j = 0; j < mass.size(); ++j) {
      if (round == 0 || mass[j] < from[j + 1] - from[j]) mass[j] *= (total - held) / loose;
    }
  }
  return mass;
}

/// The nearest rising sequence, by pooling adjacent violators.
void make_rising(std::vector<double>& values) {
  std::vector<double> means;
  std::vector<std::size_t> counts;
  for (const double value : values) {
    double mean = value;
    std::size_t count = 1;
    for (; !means.empty() && means.back() > mean; means.pop_back(), counts.pop_back()) {
      mean = (mean * count + means.back() * counts.back()) / (count + counts.back());
      count += counts.back();
    }
    means.push_back(mean);
    counts.push_back(count);
  }
  auto out = values.begin();
  for (std::size_t i = 0; i < means.size(); ++i) out = std::fill_n(out, counts[i], means[i]);
}

}  // namespace

std::size_t interpolating_spans(const Sites& sites, int degree) {
  double least = sites.periodic ? 1 - sites.at.back() : 1;
  for (std::size_t i = 1; i < sites.at.size(); ++i)
    least = std::min(least, sites.at[i] - sites.at[i - 1]);
  // Knots on the sites cannot hold an even degree's highest frequency.
  const double spans = std::min(std::ceil(1 / least - 1e-6), kMostSpansPerSite * sites.at.size());
  return static_cast<std::size_t>(spans) * (degree % 2 == 0 ? 2 : 1);
}

KnotSpacing::KnotSpacing(Sites sites, int degree, bool uniform)
    : sites_(std::move(sites)), degree_(degree), uniform_(uniform) {
  const std::size_t count = sites_.at.size(), order = degree + 1;
  if (count < order) {
    throw DataError("degree " + std::to_string(degree) + " needs " + std::to_string(order) +
                    " samples along an axis, and there are " + std::to_string(count));
  }
  const bool odd = degree % 2 == 1, closed = sites_.periodic;
  length_ = static_cast<double>(closed ? count : count - 1);
  first_ = closed ? (odd ? 1 : 1.5) : 0.5 * static_cast<double>(order);
  most_ = closed ? count - (odd ? 0 : 1) : count - degree;
  fewest_ = closed ? std::min(most_, std::max<std::size_t>(order, 3)) : 1;
  if (uniform) most_ = std::max(fewest_, interpolating_spans(sites_, degree));
}

std::size_t KnotSpacing::allowed_spans(double spans) const {
  const auto count = std::clamp<std::size_t>(std::lround(spans), fewest_, most_);
  const bool crowded = uniform_ && count > fewest_ && kFreeGap * count > length_ && count < length_;
  return crowded ? std::min<std::size_t>(most_, length_) : count;
}

double KnotSpacing::parameter(double index) const {
  const std::vector<double>& at = sites_.at;
  const auto i = static_cast<std::size_t>(std::clamp(index, 0.0, length_ - 1));
  return std::lerp(at[i], i + 1 < at.size() ? at[i + 1] : 1.0, index - static_cast<double>(i));
}

double KnotSpacing::index(double parameter) const {
  const std::vector<double>& at = sites_.at;
  const auto next =
      std::upper_bound(at.begin() + 1, at.end() - (sites_.periodic ? 0 : 1), parameter);
  const double before = next[-1], after = next == at.end() ? 1.0 : *next;
  return static_cast<double>(next - at.begin() - 1) + (parameter - before) / (after - before);
}

Axis KnotSpacing::axis(const Breakpoints& breakpoints) const {
  if (uniform_) return uniform_axis(degree_, poles(breakpoints.size() - 1), sites_.periodic);
  std::vector<double> ends = breakpoints;
  for (double& end : ends) end = parameter(end);
  return make_axis(degree_, ends, sites_.periodic);
}

Breakpoints KnotSpacing::even(std::size_t spans) const { return share({0, length_}, {1}, spans); }

Breakpoints KnotSpacing::share(const Breakpoints& from, const std::vector<double>& mass,
                               std::size_t spans) const {
  const std::vector<double> held = capped_mass(from, mass, static_cast<double>(spans));
  const double each = std::accumulate(held.begin(), held.end(), 0.0) / static_cast<double>(spans);
  Breakpoints result{0};
  double passed = 0;
  for (std::size_t i = 1, j = 0; i < spans; ++i) {
    const double goal = each * static_cast<double>(i);
    while (j + 1 < held.size() && passed + held[j] < goal) passed += held[j++];
    result.push_back(uniform_ ? index(static_cast<double>(i) / static_cast<double>(spans))
                              : std::lerp(from[j], from[j + 1], (goal - passed) / held[j]));
  }
  result.push_back(length_);
  return uniform_ ? result : project(std::move(result));
}

Breakpoints KnotSpacing::equidistribute(const Breakpoints& from, std::vector<double> errors,
                                        std::size_t spans) const {
  // A smooth function's error goes with the span's length to the power of the order (de Boor, "A
  // Practical Guide to Splines", chapter XII). A span that hardly errs may still hide the tail of a
  // feature, so it widens only about threefold at a time.
  constexpr double kLeastMass = 0.3;
  const double worst = std::ranges::max(errors);
  for (double& error : errors)
    error = worst > 0 ? std::max(kLeastMass, std::pow(error / worst, 1.0 / (degree_ + 1))) : 1;
  return share(from, errors, spans);
}

Breakpoints KnotSpacing::project(Breakpoints breakpoints) const {
  // Less its own index, a sequence with gaps of at least 1 is a rising one.
  const std::size_t inner = breakpoints.size() - 2;
  std::vector<double> slack(inner);
  for (std::size_t i = 0; i < inner; ++i) slack[i] = breakpoints[i + 1] - first_ - i;
  make_rising(slack);
  for (double& s : slack) s = std::clamp(s, 0.0, static_cast<double>(most_ - 1 - inner));
  for (std::size_t i = 1; i < inner;) {
    const double before = std::floor(slack[i - 1] + 0.5), after = std::floor(slack[i] + 0.5);
    if (slack[i] - slack[i - 1] >= kFreeGap - 1 || (before == slack[i - 1] && after == slack[i])) {
      ++i;
      continue;
    }
    slack[i - 1] = before;
    slack[i] = after;
    if (i > 1) --i;
  }
  for (std::size_t i = 0; i < inner; ++i) breakpoints[i + 1] = slack[i] + first_ + i;
  return breakpoints;
}

double KnotSpacing::room(const Breakpoints& breakpoints, std::size_t i, int direction) const {
  // Just under half of the free part of a gap, since the neighbour may come the other way.
  constexpr double kShare = 0.45;
  const double at = breakpoints[i], below = at - breakpoints[i - 1],
               above = breakpoints[i + 1] - at;
  if (uniform_ || std::min(below, above) <= kFreeGap) return 0;
  const double to_border = direction < 0 ? at - first_ : length_ - first_ - at;
  return std::max(0.0, std::min(kShare * ((direction < 0 ? below : above) - kFreeGap), to_border));
}

KnotSpace::KnotSpace(const std::vector<Sites>& sites, const FitOptions& options) {
  for (std::size_t a = 0; a < sites.size(); ++a)
    along.emplace_back(sites[a], options.degree_of(a), options.knots == KnotRule::uniform);
}

std::vector<Axis> KnotSpace::axes(const Knots& knots) const {
  std::vector<Axis> result(knots.size());
  for (std::size_t a = 0; a < knots.size(); ++a) result[a] = along[a].axis(knots[a]);
  return result;
}

Knots KnotSpace::fewest() const {
  Knots knots;
  for (const KnotSpacing& spacing : along) knots.push_back(spacing.even(spacing.fewest_spans()));
  return knots;
}

}  // namespace splinecast::engine
