#pragma once

#include <vector>

#include <splinecast/fit/result.hpp>
#include <splinecast/fit/sites.hpp>
#include <splinecast/progress.hpp>

// Even-degree interpolation where the basis functions peak, after Cheng, Wang and Barsky,
// "Quadratic B-Spline Curve Interpolation".
namespace splinecast {

/// The knots outside the domain: its ends repeated (the paper's 3.5), or spaced as the first and
/// last sites are (3.6).
enum class EndKnots { repeated, spaced };

struct PeakOptions {
  EndKnots ends = EndKnots::repeated;
  /// The share of the gap between two sites by which the knot in it stays away from each. The least
  /// F has double knots, which are corners. 0.02 gives the F of the paper's tables to all their
  /// digits; the default is less, so that F is never above what the paper's knots reach.
  double margin = 0.015;
};

struct PeakKnots {
  /// One span a site. An open axis reaches past the first and the last site.
  Axis axis;
  /// The sum of the squared peak conditions: for degree 2, the paper's F.
  double residual = 0;
};

/// Knots of an even degree whose basis functions peak at the sites, or as nearly as knots that stay
/// apart can. Takes time linear in the sites.
PeakKnots peak_knots(const Sites& sites, int degree, const PeakOptions& options = {},
                     const Progress& progress = {});

/// The `interpolate` goal with `KnotRule::peak` or `midpoint`, on a curve, grid or volume without
/// holes. The spline is cut to the first and last sample. `Ends::floating` picks
/// `EndKnots::spaced`; a curve takes end derivatives from `options.ends`. With `peak`, a curve gets
/// a wider margin if that saves much of its strain energy.
Fit fit_peak(const Samples& samples, const std::vector<Sites>& sites, const FitOptions& options,
             const Progress& progress = {});

}  // namespace splinecast
