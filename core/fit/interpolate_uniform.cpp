#include <algorithm>
#include <cmath>

#include <splinecast/error.hpp>
#include <splinecast/option_name.hpp>
#include <splinecast/spline/refine.hpp>

#include "fit/full_cells.hpp"
#include "fit/interpolate_axis.hpp"
#include "fit/search/knot_spacing.hpp"
#include "fit/solve/grid_basis.hpp"
#include "spline/rows_simd.hpp"

namespace splinecast {
namespace {

/// The same shape with the knots that its own lack to be evenly spaced, for `steps` even steps
/// between the sites. They stand on sites or halfway between.
Spline with_missing_knots(const Spline& spline, std::size_t a, std::size_t steps) {
  const Axis& axis = spline.axes[a];
  const std::vector<double> ends = breaks(axis);
  if (axis.periodic) return spline;
  const auto on_a_site = [&](double t) { return std::abs(std::remainder(t * steps, 1.0)) < 0.25; };
  const std::size_t spans = std::ranges::all_of(ends, on_a_site) ? steps : 2 * steps;
  std::vector<double> missing;
  for (std::size_t k = 1; k < spans && ends.size() > 2; ++k) {
    const double t = static_cast<double>(k) / static_cast<double>(spans), near = 0.25 / spans;
    if (*std::ranges::lower_bound(ends, t - near) > t + near) missing.push_back(t);
  }
  return insert_knots(spline, a, missing);
}

/// Blends the sites with even ones, so that even spans can part them all. False if they need not
/// be.
bool even_out(Sites& sites, int degree) {
  const Sites even = sites_from_steps(
      std::vector<double>(sites.at.size() - (sites.periodic ? 0 : 1), 1), sites.periodic);
  if (engine::interpolating_spans(sites, degree) <
      engine::kMostSpansPerSite * engine::interpolating_spans(even, degree))
    return false;
  for (std::size_t i = 0; i < sites.at.size(); ++i)
    sites.at[i] = std::lerp(sites.at[i], even.at[i], 1 / engine::kMostSpansPerSite);
  return true;
}

}  // namespace

Fit interpolate_uniformly(const Samples& samples, std::vector<Sites> sites, FitOptions options,
                          const Progress& progress) {
  options.knots = KnotRule::average;
  if (std::ranges::all_of(sites, is_even)) {
    Fit fit = fit_interpolate(samples, sites, options, progress);
    for (std::size_t a = 0; a < sites.size(); ++a)
      fit.spline = with_missing_knots(fit.spline, a, sites[a].at.size() - 1);
    return fit;
  }
  if (names_ends(options)) {
    throw OptionError("on unevenly spaced points, " + option_name("knots", "uniform") + " takes " +
                      option_name("ends") + " only with " + option_name("parameters", "uniform"));
  }
  // More poles than points: the fairest spline through them, by the method of multipliers.
  constexpr int kCorrections = 6;
  bool moved = false;
  for (std::size_t a = 0; a < sites.size(); ++a)
    moved = even_out(sites[a], carried_degree(options, sites, a)) || moved;
  Array net = moved ? point_array(samples) : samples.values;
  std::vector<Axis> axes;
  for (std::size_t a = 0; a < sites.size(); ++a) {
    const engine::KnotSpacing spacing(sites[a], carried_degree(options, sites, a), true);
    const engine::AxisBasis basis(spacing.axis(spacing.even(spacing.most_spans())), sites[a]);
    Array poles = basis.project(net, a);
    for (int round = 0; round < kCorrections; ++round) {
      Array misses = net;
      add_scaled(misses, -1, multiply(basis.values, poles, a));
      add_scaled(poles, 1, basis.project(misses, a));
    }
    net = std::move(poles);
    axes.push_back(basis.axis);
  }
  Fit fit{moved ? make_spline(axes, net) : make_spline(axes, net, samples)};
  note_lowered_degrees(options, fit);
  return fit;
}

}  // namespace splinecast
