#pragma once

#include <array>
#include <optional>

#include <splinecast/progress.hpp>

#include "fit/cloud/sheet.hpp"

namespace splinecast::cloud {

/// The searches start on this many points, and go on with more only where they must.
inline constexpr std::size_t kSearchPoints = 24000;
/// No search goes beyond a net that CAD systems could not open anyway.
inline constexpr double kMostCloudPoles = 400000;

using Degrees = std::array<int, 2>;

/// As few poles as can be found, or the closest surface that was found.
SheetSurface sheet_within(const Sheet& sheet, const Degrees& degree, double tolerance,
                          const Progress& progress);

/// Throws DataError if the points are too many.
SheetSurface sheet_through(const Sheet& sheet, const Degrees& degree, const Progress& progress);

SheetSurface sheet_on_poles(const Sheet& sheet, const Degrees& degree,
                            const std::array<std::size_t, 2>& poles, const Progress& progress);

struct SheetShape {
  SheetSurface surface;
  double noise = 0;
};
/// The net and the fairing that predict the points best. `noise` replaces the estimate.
SheetShape sheet_shape(const Sheet& sheet, const Degrees& degree, std::optional<double> noise,
                       const Progress& progress);

}  // namespace splinecast::cloud
