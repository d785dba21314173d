#include <splinecast/fit/peak.hpp>

#include <algorithm>
#include <utility>

#include <splinecast/fit/deviation.hpp>
#include <splinecast/spline/measures.hpp>
#include <splinecast/spline/refine.hpp>

#include "fit/full_cells.hpp"
#include "fit/interpolate_axis.hpp"

namespace splinecast {
namespace {

/// A curve that turns at a site must do so between the knots beside it, so its curvature there
/// grows as the margin's inverse. This margin keeps it within twice that of knots midway.
constexpr double kEasedMargin = 0.3;
/// The paper's knots are given up only for a curve with less than this share of their energy.
constexpr double kEasedEnergy = 0.9;

/// An open axis with a span a site takes degree / 2 derivatives at each end. Those not given come
/// from the polynomial of the same degree through the outermost samples.
AxisRule peak_rule(int degree, const EndOptions& ends, double speed) {
  AxisRule rule{degree, ends.rule == Ends::natural ? Ends::natural : Ends::open, false, {}, speed};
  for (int k = 1; k <= degree / 2; ++k) rule.derivatives.push_back({k, {}, degree + 1U});
  if (!ends.curvatures.empty()) rule.derivatives[degree > 2 ? 1 : 0] = {2, ends.curvatures};
  if (!ends.tangents.empty()) rule.derivatives[0] = {1, ends.tangents};
  return rule;
}

void check_peak_ends(const EndOptions& ends, std::size_t dimension) {
  const bool known = ends.rule == Ends::automatic || ends.rule == Ends::periodic ||
                     ends.rule == Ends::floating || ends.rule == Ends::open ||
                     ends.rule == Ends::natural;
  if (!known || ends.at_joints) {
    throw OptionError("peak and midpoint knots take the ends auto, floating, open or natural");
  }
  if (dimension > 1 && !(ends.tangents.empty() && ends.curvatures.empty())) {
    throw OptionError("peak and midpoint knots take end derivatives on a curve only");
  }
}

Fit interpolate_with_margin(const Samples& samples, const std::vector<Sites>& sites,
                            const FitOptions& options, double margin, const Progress& progress) {
  // At midpoints a height field's x and y are not linear in the parameters, so they are fitted too.
  Array net = point_array(samples);
  const double polygon = sites.size() == 1 ? polygon_length(samples) : 0;
  Fit fit;
  std::vector<Axis> axes;
  std::vector<Sites> used = sites;
  for (std::size_t a = 0; a < sites.size(); ++a) {
    std::vector<double>& at = used[a].at;
    const int degree = carried_degree(options, sites, a);
    if (degree % 2 == 1) {
      // The paper is about even degrees. An odd one has its knots at the sites.
      double lost = 0;
      axes.push_back(sites[a].periodic ? interpolate_cyclic(net, a, sites[a], {degree}, lost)
                                       : interpolate_bounded(net, a, sites[a], {degree}));
      continue;
    }
    const EndKnots rule =
        options.ends.rule == Ends::floating ? EndKnots::spaced : EndKnots::repeated;
    Axis axis = peak_knots(sites[a], degree, {rule, margin}, progress).axis;
    if (options.knots == KnotRule::midpoint) {
      for (std::size_t i = 0; i < at.size(); ++i)
        at[i] = (axis.knots[degree + i] + axis.knots[degree + i + 1]) / 2;
    }
    const double start = at.front(), stretch = axis.periodic ? 1 : at.back() - start;
    interpolate_on(axis, net, a, at, peak_rule(degree, options.ends, polygon / stretch));
    for (double& knot : axis.knots) knot = (knot - start) / stretch;
    for (double& t : at) t = (t - start) / stretch;
    axes.push_back(std::move(axis));
  }
  fit.spline = make_spline(std::move(axes), std::move(net));
  for (std::size_t a = 0; a < sites.size(); ++a) {
    if (!sites[a].periodic) fit.spline = segment(fit.spline, a, 0, 1);
  }
  note_lowered_degrees(options, fit);
  fit.deviation = measure(fit.spline, samples, used, {}, progress);
  return fit;
}

}  // namespace

Fit fit_peak(const Samples& samples, const std::vector<Sites>& sites, const FitOptions& options,
             const Progress& progress) {
  validate(options);
  check_peak_ends(options.ends, sites.size());
  require_full_cells(samples, sites);
  Fit fit = interpolate_with_margin(samples, sites, options, PeakOptions{}.margin, progress);
  if (sites.size() > 1 || options.knots != KnotRule::peak) return fit;
  // Where the paper's knots close in on a point at which the curve turns, they all but make a
  // corner.
  Fit eased = interpolate_with_margin(samples, sites, options, kEasedMargin, progress);
  if (!(strain_energy(eased.spline) < kEasedEnergy * strain_energy(fit.spline))) return fit;
  eased.notes.emplace_back(
      "Moved the peak knots away from the points, where they made near-corners.");
  return eased;
}

}  // namespace splinecast
