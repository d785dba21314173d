#pragma once

#include <optional>
#include <vector>

#include <splinecast/point.hpp>

namespace splinecast {

/// How an interpolating spline ends on an open axis.
enum class Ends {
  automatic,  ///< Full accuracy up to the border.
  periodic,
  floating,
  open,  ///< With the derivatives in EndOptions.
  single,
  twice,
  triple,
  mirror,
  natural
};

struct EndOptions {
  Ends rule = Ends::automatic;
  /// First and second derivatives at the start and at the end: none, or two.
  std::vector<Point> tangents{}, curvatures{};
  /// Even degrees: interpolate at the joints, not at mid-span.
  bool at_joints = false;
};

/// `automatic` filters only when no goal is named.
enum class Denoise { automatic, off, wiener, cutoff };

/// Where the noise level is read from a spectrum.
enum class NoiseRule { flat, sloped, zeros };

struct DenoiseOptions {
  Denoise method = Denoise::automatic;
  /// The highest frequency that `Denoise::cutoff` keeps, in cycles a sample.
  double cutoff = 0.25;
  /// The noise's standard deviation, in place of the estimate.
  std::optional<double> noise{};
  NoiseRule rule = NoiseRule::flat;
};

/// Each throws OptionError.
void validate(const EndOptions& options);
void validate(const DenoiseOptions& options);

}  // namespace splinecast
