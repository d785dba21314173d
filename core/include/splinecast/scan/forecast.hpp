#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include <splinecast/progress.hpp>
#include <splinecast/scan/fit.hpp>

// What other fits of the same points would take, estimated from a fit's surfaces without making
// those fits.
namespace splinecast {

struct Forecast {
  double tolerance = 0;
  std::size_t poles = 0;
};

/// Up to three round tolerances, rising, that each take far fewer poles than the one before.
std::vector<Forecast> forecast_tolerances(const FitResult& result, const Progress& progress = {});

/// The poles of a network of faces that holds a surface to `tolerance`, if `most` would do.
std::optional<std::size_t> forecast_network(const Spline& surface, double tolerance,
                                            std::size_t most, const Progress& progress = {});

}  // namespace splinecast
