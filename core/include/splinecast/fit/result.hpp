#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <splinecast/spline/spline.hpp>

namespace splinecast {

/// Shortest distances from `points` valid samples to a spline: measured, and never too small.
struct Deviation {
  double max = 0, rms = 0;
  std::size_t points = 0;
};

/// One fitted spline.
struct Fit {
  Spline spline;
  /// Against the samples that the function was given. Empty if it did not need to measure.
  std::optional<Deviation> deviation{};
  std::optional<double> noise_sigma{};
  /// Sentences for the user: what was chosen, and what needs attention.
  std::vector<std::string> notes{}, warnings{};
};

}  // namespace splinecast
