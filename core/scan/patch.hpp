#pragma once

#include <string>
#include <vector>

#include <splinecast/fit/options.hpp>
#include <splinecast/fit/result.hpp>
#include <splinecast/progress.hpp>
#include <splinecast/scan/fit.hpp>
#include <splinecast/spline/samples.hpp>

#include "scan/outline.hpp"

namespace splinecast {

/// One patch's spline. The fit's deviation is that from the samples as they were given.
struct PatchFit {
  Fit fit;
  /// The largest distance from the points that the goal refers to.
  double goal_deviation = 0;
  Outline outline{};
};

/// A `piece` was cut from a range image. Its outline keeps every point, however small its island.
enum class GridRole { whole, piece };

/// Fits a grid or a volume, with its holes and seams. Its outer layers must hold valid points.
PatchFit fit_grid(const Samples& grid, const FitOptions& options, const Progress& progress,
                  GridRole role = GridRole::whole);

/// Takes a patch of a known kind, with its points in order, through its spikes, coverage, goal,
/// band and trim. The tolerance is a length.
FitResult fit_ordered_patch(const Samples& patch, const FitOptions& options,
                            const Progress& progress);

/// The share of the valid samples that lie within a tolerance of a model.
std::optional<double> share_within(const Model& model, const Samples& samples, double tolerance,
                                   const Progress& progress);

/// Throws OptionError for an option that contradicts the samples, and returns a warning for each
/// that has no effect on them.
std::vector<std::string> check_options(const Samples& samples, const FitOptions& options);

}  // namespace splinecast
