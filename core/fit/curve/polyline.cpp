#include "fit/curve/polyline.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include <splinecast/filter/denoise.hpp>

#include "spline/angle.hpp"
#include "spline/dense.hpp"
#include "spline/polynomial.hpp"
#include "spline/statistics.hpp"
#include "spline/triangle.hpp"

namespace splinecast::curve {
namespace {

/// Calls `visit` on a few thousand at most of the points that have `margin` points on each side.
template <class Visit>
void visit_some(const Polyline& line, std::ptrdiff_t margin, Visit visit) {
  const std::ptrdiff_t skip = line.closed ? 0 : margin;
  for (std::ptrdiff_t i = skip; i < line.size() - skip; i += 1 + line.size() / 4096) visit(i);
}

/// What is left of a point after the cubic through its four neighbours, `stride` steps apart, is
/// taken away; scaled so that white noise keeps its variance.
Point prediction_error(const Polyline& line, const Sites& sites, std::ptrdiff_t i,
                       std::ptrdiff_t stride) {
  const std::array others{i - 2 * stride, i - stride, i + stride, i + 2 * stride};
  std::array<double, 4> at{};
  for (std::size_t a = 0; a < 4; ++a) at[a] = unrolled_site(sites, others[a]) - sites.at[i];
  const std::array<double, 4> weights = cubic_weights(at, 0);
  Point error;
  double gain = 1;
  for (std::size_t a = 0; a < 4; ++a) {
    error += weights[a] * (line[others[a]] - line[i]);
    gain += weights[a] * weights[a];
  }
  return error / std::sqrt(gain);
}

double total_prediction_error(const Polyline& line, const Sites& sites) {
  double sum = 0;
  visit_some(line, 2, [&](std::ptrdiff_t i) { sum += norm(prediction_error(line, sites, i, 1)); });
  return sum;
}

/// Points that are not predicted to a tenth of a step are too sparse to choose parameters by.
double most_telling_error(const Polyline& line) {
  double sum = 0;
  visit_some(line, 2, [&](std::ptrdiff_t i) { sum += 0.1 * line.step(i); });
  return sum;
}

/// For each stretch of 64 or more points, the mean of the lowest 80 % of its squared prediction
/// errors across the line. They come back rising.
std::vector<double> trimmed_variances(const Polyline& line, const Sites& sites,
                                      std::ptrdiff_t stride, std::ptrdiff_t reach) {
  const std::ptrdiff_t arm = std::max(2 * stride, reach);
  std::vector<double> squares;
  visit_some(line, arm, [&](std::ptrdiff_t i) {
    const Point along = line[i + arm] - line[i - arm];
    const Point across = cross(prediction_error(line, sites, i, stride), along);
    squares.push_back(norm(along) > 0 ? dot(across, across) / dot(along, along) : 0);
  });
  std::vector<double> variances(std::clamp<std::size_t>(squares.size() / 64, 1, 16));
  const std::size_t size = squares.size() / variances.size(), kept = size * 4 / 5;
  for (std::size_t k = 0; k < variances.size(); ++k) {
    double* stretch = &squares[k * size];
    std::sort(stretch, stretch + size);
    variances[k] = std::accumulate(stretch, stretch + kept, 0.0) / static_cast<double>(kept);
  }
  std::ranges::sort(variances);
  return variances;
}

/// Noise turns short chords and curvature long ones: the shortest that turn little, or least.
std::ptrdiff_t steadiest_reach(const Polyline& line) {
  std::ptrdiff_t best = 1;
  double least = std::numeric_limits<double>::infinity();
  for (std::ptrdiff_t reach = 1; 16 * reach <= line.size() && least > 2 * kRadiansPerDegree;
       reach *= 2) {
    std::vector<double> turns;
    visit_some(line, reach,
               [&](std::ptrdiff_t i) { turns.push_back(line.turn(i - reach, i, i + reach)); });
    const double typical = lower_median(std::move(turns));
    if (typical < 0.85 * least) {
      least = typical;
      best = reach;
    }
  }
  return best;
}

/// Steps of chord length to a power, the chords spanning `reach` steps to each side.
Sites power_sites(const Polyline& line, double power, std::ptrdiff_t reach) {
  std::vector<double> steps(line.steps());
  for (std::ptrdiff_t i = 0; i < line.steps(); ++i) {
    const std::ptrdiff_t from = line.has(i + 1 - reach) ? i + 1 - reach : 0;
    const std::ptrdiff_t to = line.has(i + reach) ? i + reach : line.size() - 1;
    const double chord = distance(line[from], line[to]) / static_cast<double>(to - from);
    steps[i] = std::pow(chord, power);
  }
  return sites_from_steps(steps, line.closed);
}

Sites profile_sites(const Polyline& line) {
  std::vector<double> steps(line.steps());
  for (std::ptrdiff_t i = 0; i < line.steps(); ++i) steps[i] = std::abs(line[i + 1].x - line[i].x);
  return sites_from_steps(steps, false);
}

/// Whether uniform parameters would keep a curve moving. Cosine spacing stops it at the ends.
bool changes_pace_gently(const Polyline& line) {
  for (std::ptrdiff_t i = line.closed ? 0 : 1; i < line.steps(); ++i) {
    const double most = line.has(i - 2) && line.has(i + 2) ? 2.5 : 1.5;
    if (line.step(i) > most * line.step(i - 1) || line.step(i - 1) > most * line.step(i))
      return false;
  }
  return true;
}

}  // namespace

double Polyline::turn(std::ptrdiff_t from, std::ptrdiff_t i, std::ptrdiff_t to) const {
  if (!has(from) || !has(to)) return 0;
  return angle_between((*this)[i] - (*this)[from], (*this)[to] - (*this)[i]);
}

Sites affine_sites(const Polyline& line) {
  std::vector<double> bends(line.size());
  double total = 0;
  for (std::ptrdiff_t i = 0; i < line.steps(); ++i) total += line.step(i);
  for (std::ptrdiff_t i = 0; i < line.size(); ++i) {
    const std::ptrdiff_t j = line.closed ? i : std::clamp<std::ptrdiff_t>(i, 1, line.size() - 2);
    bends[i] = std::cbrt(1 + 2 * total * line.turn(j) / (line.step(j - 1) + line.step(j)));
  }
  std::vector<double> steps(line.steps());
  for (std::ptrdiff_t i = 0; i < line.steps(); ++i) {
    steps[i] = line.step(i) * (bends[i] + bends[line.wrap(i + 1)]);
  }
  return sites_from_steps(steps, line.closed);
}

double unrolled_site(const Sites& sites, std::ptrdiff_t i) {
  const std::ptrdiff_t count = std::ssize(sites.at);
  const std::ptrdiff_t laps = (i >= 0 ? i : i + 1 - count) / count;
  return sites.at[i - laps * count] + static_cast<double>(laps);
}

bool is_profile(const Polyline& line) {
  if (line.closed) return false;
  const double mean = (line.points.back().x - line[0].x) / static_cast<double>(line.steps());
  for (std::ptrdiff_t i = 0; i < line.steps(); ++i) {
    const double ratio = (line[i + 1].x - line[i].x) / mean;
    if (!(ratio > 0.3 && ratio < 3.3) || line[i + 1].z != line[0].z) return false;
  }
  return true;
}

Sites polyline_sites(const Polyline& line, ParameterRule rule, const Scatter& scatter) {
  if (rule == ParameterRule::uniform) return power_sites(line, 0, 1);
  if (rule == ParameterRule::chord) return power_sites(line, 1, 1);
  if (rule == ParameterRule::centripetal || line.size() < 5) return power_sites(line, 0.5, 1);

  std::vector<Sites> candidates;
  if (is_profile(line)) {
    candidates.push_back(profile_sites(line));
    if (scatter.sigma > 0) return candidates[0];
  }
  if (scatter.reach > 1) return power_sites(line, 1, scatter.reach);
  if (changes_pace_gently(line)) candidates.push_back(power_sites(line, 0, 1));
  for (const double power : {1.0, 0.5}) candidates.push_back(power_sites(line, power, 1));

  // Centripetal parameters, the last, overshoot least where the points are sparse.
  double least = most_telling_error(line);
  Sites* best = &candidates.back();
  for (Sites& sites : candidates) {
    const double error = total_prediction_error(line, sites);
    if (error < least) {
      least = error;
      best = &sites;
    }
  }
  return std::move(*best);
}

Sites fair_sites(const Polyline& line, const Sites& chosen) {
  constexpr double kFarBetter = 3;
  Sites chord = power_sites(line, 1, 1);
  const double error = total_prediction_error(line, chord);
  if (error < std::min(kFarBetter * total_prediction_error(line, chosen), most_telling_error(line)))
    return chord;
  return chosen;
}

Scatter estimate_scatter(const Polyline& line) {
  if (line.size() < 24) return {};
  const std::ptrdiff_t reach = steadiest_reach(line);
  const Sites sites = polyline_sites(line, ParameterRule::automatic, {0, reach});
  // With neighbours twice as far, the variance of noise stays, and that of shape grows 256 times.
  const std::vector<double> near = trimmed_variances(line, sites, 1, reach);
  const double typical = lower_median(near);
  if (!(lower_median(trimmed_variances(line, sites, 2, reach)) < 6 * typical))
    return {.roughness = std::sqrt(typical)};
  // The trimmed means of chi-squared with one degree of freedom, for a plane curve, and with two.
  const bool flat = principal_axes(line.points).spreads[2] < std::sqrt(typical) / 4;
  const double unit = flat ? 0.4377 : 1.1953;
  // One stretch alone may owe its errors to a tight bend.
  const double loudest = near[near.size() > 1 ? near.size() - 2 : 0];
  double mean = 0;
  for (const double variance : near)
    mean += std::min(variance, loudest) / static_cast<double>(near.size());
  // A profile's noise is in its heights, as a height field's is, and is read in the same way.
  const double in_heights = is_profile(line)
                                ? estimate_noise(make_samples(Kind::curve, line.points).values,
                                                 {{}, {profile_sites(line).at}})
                                      .channels[1]
                                : 0;
  return {in_heights > 0 ? in_heights : std::sqrt(mean / unit), reach, std::sqrt(typical),
          std::sqrt(loudest / unit)};
}

}  // namespace splinecast::curve
