#include <splinecast/fit/interpolate.hpp>

#include <algorithm>
#include <string>
#include <utility>

#include <splinecast/spline/refine.hpp>

#include "fit/full_cells.hpp"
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
  const double size = bounds(samples).diagonal();
  if (lost > 1e-12 * size) {
    fit.warnings.push_back(
        "an even degree at the joints loses the frequency of 1/2 cycle a sample, so the spline "
        "misses the points by up to " +
        figure(lost) + "; at mid-span it meets them");
  }
  if (bounds(fit.spline).diagonal() > 1e3 * size) {
    fit.warnings.emplace_back(
        "the poles lie far from the points, and the spline may swing between them; try a lower "
        "degree or a tolerance");
  }
  return fit;
}

}  // namespace splinecast
