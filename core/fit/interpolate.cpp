#include <splinecast/fit/interpolate.hpp>

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include <splinecast/option_name.hpp>
#include <splinecast/spline/refine.hpp>

#include "fit/full_cells.hpp"
#include "fit/grid/goals.hpp"
#include "fit/interpolate_axis.hpp"
#include "spline/wording.hpp"

namespace splinecast {
namespace {

std::vector<EndDerivative> given_derivatives(const Samples& samples, const Sites& sites,
                                             const EndOptions& ends) {
  std::vector<EndDerivative> result;
  if (ends.tangents.empty() && ends.curvatures.empty()) return result;
  if (samples.values.shape.size() != 1 || sites.periodic) {
    throw OptionError("end tangents and curvatures need an open curve");
  }
  if (ends.rule == Ends::floating) {
    throw OptionError(
        "floating ends take tangents and curvatures only with peak or midpoint knots");
  }
  if (!ends.tangents.empty()) result.push_back({1, ends.tangents});
  if (!ends.curvatures.empty()) result.push_back({2, ends.curvatures});
  return result;
}

AxisRule rule_along(const Samples& samples, const std::vector<Sites>& sites, std::size_t axis,
                    const FitOptions& options) {
  AxisRule rule{carried_degree(options, sites, axis), options.ends.rule, false,
                given_derivatives(samples, sites[axis], options.ends)};
  if (!rule.derivatives.empty()) {
    rule.ends = Ends::open;
    rule.speed = polygon_length(samples);
    const std::size_t equations = sites[axis].at.size() + 2 * rule.derivatives.size();
    rule.degree = static_cast<int>(std::min<std::size_t>(options.degree_of(axis), equations - 1));
    if (rule.degree <= rule.derivatives.back().order) {
      throw OptionError("the degree is " + std::to_string(rule.degree) +
                        ", but end tangents need 2 or more, and curvatures 3 or more");
    }
  } else if (rule.ends == Ends::open && rule.degree > 1) {
    rule.derivatives = {{.samples = 3}};  // Bessel's ends: the slope of a parabola.
  }
  rule.at_joints = options.ends.at_joints && rule.degree % 2 == 0;
  if (rule.at_joints && !is_even(sites[axis])) {
    throw OptionError("interpolation at the joints needs evenly spaced (uniform) parameters");
  }
  return rule;
}

bool adds_equations(Ends ends) {
  return ends == Ends::automatic || ends == Ends::floating || ends == Ends::open ||
         ends == Ends::natural;
}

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

/// fit_interpolate() on evenly spaced knots.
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
  std::vector<Axis> axes;
  for (std::size_t a = 0; a < sites.size(); ++a) {
    const engine::KnotSpacing spacing(sites[a], carried_degree(options, sites, a), true);
    axes.push_back(spacing.axis(spacing.even(spacing.most_spans())));
  }
  const Array net = engine::refined_least_squares(moved ? point_array(samples) : samples.values,
                                                  sites, axes, kCorrections);
  Fit fit{moved ? make_spline(axes, net) : make_spline(axes, net, samples)};
  note_lowered_degrees(options, fit);
  return fit;
}

}  // namespace

Fit fit_interpolate(const Samples& samples, const std::vector<Sites>& sites,
                    const FitOptions& options, const Progress& progress) {
  validate(options);
  require_full_cells(samples, sites);
  if (options.knots == KnotRule::uniform)
    return interpolate_uniformly(samples, sites, options, progress);
  Array net = samples.values;
  std::vector<Axis> axes;
  double lost = 0;
  for (std::size_t a = 0; a < sites.size(); ++a) {
    advance(progress, "interpolating", static_cast<double>(a) / static_cast<double>(sites.size()));
    const AxisRule rule = rule_along(samples, sites, a, options);
    axes.push_back(!sites[a].periodic && adds_equations(rule.ends)
                       ? interpolate_bounded(net, a, sites[a], rule)
                       : interpolate_cyclic(net, a, sites[a], rule, lost));
  }

  Fit fit{make_spline(axes, std::move(net), samples)};
  for (std::size_t a = 0; a < sites.size(); ++a) {
    if (!sites[a].periodic && !adds_equations(options.ends.rule)) {
      fit.spline = segment(fit.spline, a, 0, 1);
    }
  }
  note_lowered_degrees(options, fit);
  // As shares of the points' size: a miss that rounding cannot explain, and a net that has blown
  // up.
  constexpr double kVisibleMiss = 1e-12, kWildNet = 1e3;
  const double size = bounds(samples).diagonal();
  if (lost > kVisibleMiss * size) {
    fit.warnings.push_back(
        "an even degree at the joints loses the frequency of 1/2 cycle a sample, so the spline "
        "misses the points by up to " +
        figure(lost) + "; at mid-span it meets them");
  }
  if (bounds(fit.spline).diagonal() > kWildNet * size) {
    fit.warnings.emplace_back(
        "the poles lie far from the points, and the spline may swing between them; try a lower "
        "degree or a tolerance");
  }
  return fit;
}

}  // namespace splinecast
