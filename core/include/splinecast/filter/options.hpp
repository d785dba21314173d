#pragma once

#include <optional>
#include <vector>

#include <splinecast/point.hpp>

namespace splinecast {

/// How an interpolating spline ends on an open axis.
enum class Ends {
  automatic,  ///< Not-a-knot: full accuracy up to the border.
  periodic,   ///< The samples are one period.
  floating,   ///< Unclamped knots, and a control polygon that runs on in a straight line.
  open,       ///< Clamped knots, with the derivatives in EndOptions, or else a parabola's tangent.
  single,     ///< The periodic spline through the samples, cut open between the last and first.
  twice,      ///< The same, with each end sample counted twice.
  triple,     ///< The same, with each end sample counted three times.
  mirror,     ///< The samples are reflected in the border, so odd derivatives vanish there.
  natural     ///< The highest derivatives vanish: the second, for a cubic.
};

struct EndOptions {
  Ends rule = Ends::automatic;
  /// A curve's first and second derivatives at the start and at the end: none, or two. They are
  /// taken by the length of the samples' polygon, so a unit tangent gives the curve its usual
  /// speed, and a curvature points to the centre and is 1 / radius long. They imply `Ends::open`.
  std::vector<Point> tangents{}, curvatures{};
  /// Even degrees on evenly spaced sites: interpolate at the joints, not at mid-span.
  bool at_joints = false;
};

/// `automatic` filters only when no goal is named.
enum class Denoise { automatic, off, wiener, cutoff };

/// How the noise level is found.
enum class NoiseRule {
  automatic,  ///< From high differences of neighbours. Edges, holes and uneven sites do no harm.
  flat,       ///< A level line through the top of the power spectrum.
  sloped,     ///< A regression line through the top of the power spectrum.
  zeros       ///< The power where a closed uniform spline has none. Needs a periodic axis.
};

struct DenoiseOptions {
  Denoise method = Denoise::automatic;
  /// The highest frequency that `Denoise::cutoff` keeps along each axis, in cycles a sample.
  double cutoff = 0.25;
  /// The noise's standard deviation in each channel, in place of the estimate.
  std::optional<double> noise{};
  NoiseRule rule = NoiseRule::automatic;
};

/// Each throws OptionError.
void validate(const EndOptions& options);
void validate(const DenoiseOptions& options);

}  // namespace splinecast
