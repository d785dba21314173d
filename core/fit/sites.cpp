#include <splinecast/fit/sites.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include <splinecast/error.hpp>
#include <splinecast/filter/denoise.hpp>

#include "spline/polynomial.hpp"

namespace splinecast {
namespace {

/// The root mean square length of each step along an axis, over the lines that have both of its
/// ends. A step that no line has gets the mean of the others.
std::vector<double> mean_steps(const Samples& samples, std::size_t axis, bool periodic) {
  const std::size_t length = samples.values.shape[axis], inner = samples.values.stride(axis);
  const std::size_t lines = samples.size() / length, skip = lines / 256 + 1;
  std::vector<double> steps(periodic ? length : length - 1), counts(steps.size());
  for (std::size_t line = 0; line < lines; line += skip) {
    const std::size_t first = line / inner * length * inner + line % inner;
    for (std::size_t i = 0; i < steps.size(); ++i) {
      const std::size_t from = first + i * inner, to = first + (i + 1) % length * inner;
      if (!samples.valid(from) || !samples.valid(to)) continue;
      const Point step = samples.point(to) - samples.point(from);
      steps[i] += dot(step, step);
      counts[i] += 1;
    }
  }
  double sum = 0, known = 0;
  for (std::size_t i = 0; i < steps.size(); ++i) {
    if (counts[i] == 0) continue;
    steps[i] = std::sqrt(steps[i] / counts[i]);
    sum += steps[i];
    known += 1;
  }
  const double mean = sum > 0 ? sum / known : 1;
  for (std::size_t i = 0; i < steps.size(); ++i) {
    steps[i] = counts[i] == 0 ? mean : std::max(steps[i], 1e-6 * mean);
  }
  return steps;
}

/// How far the samples are from a smooth function of the sites: the sum, over some lines, of the
/// squared miss of the cubic through each sample's four neighbours.
double roughness_at(const Samples& samples, std::size_t axis, const std::vector<double>& at) {
  const std::size_t length = at.size(), lines = samples.size() / length, skip = lines / 32 + 1;
  const std::size_t inner = samples.values.stride(axis);
  double sum = 0;
  for (std::size_t i = 2; i + 2 < length; ++i) {
    const std::array<std::size_t, 4> near{i - 2, i - 1, i + 1, i + 2};
    const auto weights = cubic_weights({at[i - 2], at[i - 1], at[i + 1], at[i + 2]}, at[i]);
    for (std::size_t line = skip / 2; line < lines; line += skip) {
      const std::size_t first = line / inner * length * inner + line % inner;
      const Point centre = samples.point(first + i * inner);
      Point miss;
      for (std::size_t k = 0; k < 4; ++k) {
        miss += weights[k] * (samples.point(first + near[k] * inner) - centre);
      }
      if (is_finite(miss)) sum += dot(miss, miss);
    }
  }
  return sum;
}

Sites sites_along(const Samples& samples, std::size_t axis, ParameterRule rule, bool periodic) {
  const std::size_t length = samples.values.shape[axis];
  Sites uniform =
      sites_from_steps(std::vector<double>(periodic ? length : length - 1, 1), periodic);
  if (rule == ParameterRule::uniform) return uniform;
  std::vector<double> steps = mean_steps(samples, axis, periodic);
  if (rule == ParameterRule::centripetal) {
    for (double& step : steps) step = std::sqrt(step);
  }
  Sites measured = sites_from_steps(steps, periodic);
  if (rule != ParameterRule::automatic) return measured;
  // A scanner's own index is smooth and free of noise, so it is kept unless lengths do much better.
  if (length < 5) {
    const auto [shortest, longest] = std::minmax_element(steps.begin(), steps.end());
    return *longest > 1.5 * *shortest ? measured : uniform;
  }
  if (2 * roughness_at(samples, axis, measured.at) >= roughness_at(samples, axis, uniform.at)) {
    return uniform;
  }
  // Coarsely rounded coordinates make steps uneven where the true ones are not.
  const std::vector<double> rounding = estimate_noise(samples.values).steps;
  const double mean = std::accumulate(steps.begin(), steps.end(), 0.0) / steps.size();
  const auto coarse = [&](double step) { return step > 0.25 * mean; };
  return std::any_of(rounding.begin(), rounding.end(), coarse) ? uniform : measured;
}

}  // namespace

Sites sites_from_steps(const std::vector<double>& steps, bool periodic) {
  // The floor keeps the sites rising strictly after rounding.
  const double floor = 1e-14 * std::accumulate(steps.begin(), steps.end(), 0.0) + 1e-300;
  Sites sites{{0.0}, periodic};
  for (const double step : steps) sites.at.push_back(sites.at.back() + std::max(step, floor));
  const double total = sites.at.back();
  for (double& t : sites.at) t /= total;
  if (periodic) sites.at.pop_back();
  return sites;
}

std::vector<Sites> choose_sites(const Samples& samples, ParameterRule rule,
                                const std::vector<bool>& periodic) {
  std::vector<Sites> result;
  for (std::size_t a = 0; a < samples.values.shape.size(); ++a) {
    if (samples.values.shape[a] < 2) throw DataError("each axis needs at least two samples");
    const bool closed = a < periodic.size() && periodic[a];
    if (!samples.lattice) {
      result.push_back(sites_along(samples, a, rule, closed));
      continue;
    }
    Sites sites{samples.lattice->positions[a], closed};
    const auto count = static_cast<double>(sites.at.size());
    const double first = sites.at.front();
    const double extent = (sites.at.back() - first) * (closed ? count / (count - 1) : 1);
    for (double& t : sites.at) t = std::abs((t - first) / extent);
    result.push_back(std::move(sites));
  }
  return result;
}

bool is_even(const Sites& sites) {
  const auto steps = static_cast<double>(sites.at.size() - (sites.periodic ? 0 : 1));
  for (std::size_t i = 0; i < sites.at.size(); ++i) {
    if (std::abs(sites.at[i] - static_cast<double>(i) / steps) > 1e-13) return false;
  }
  return true;
}

Spline make_spline(std::vector<Axis> axes, Array net, const Samples& samples) {
  if (!samples.lattice) return make_spline(std::move(axes), std::move(net));
  std::array<std::vector<double>, 2> places;
  for (std::size_t a = 0; a < 2; ++a) {
    if (axes[a].periodic) throw DataError("a height field cannot be closed");
    const std::vector<double>& positions = samples.lattice->positions[a];
    places[a] = greville(axes[a]);
    for (double& t : places[a]) t = std::lerp(positions.front(), positions.back(), t);
  }
  Spline spline{std::move(axes), {}};
  spline.poles.reserve(net.cells());
  const double* height = net.values.data();
  const bool x_first = samples.lattice->x_axis == 0;
  for (const double a : places[0]) {
    for (const double b : places[1]) {
      spline.poles.push_back({x_first ? a : b, x_first ? b : a, *height++});
    }
  }
  return spline;
}

}  // namespace splinecast
