#pragma once

#include <cstddef>
#include <vector>

#include <splinecast/fit/result.hpp>
#include <splinecast/fit/sites.hpp>
#include <splinecast/progress.hpp>

// Separable least squares, on curves, grids and volumes without holes.
namespace splinecast {

/// The net of distinct poles on `axes` that is closest to `values` at the sites.
Array least_squares(const Array& values, const std::vector<Sites>& sites,
                    const std::vector<Axis>& axes);

/// A net's values at the sites.
Array evaluate_net(const Array& net, const std::vector<Sites>& sites,
                   const std::vector<Axis>& axes);

/// Axes of `options.poles` poles and `options.degree`, with knots where `values` need them.
std::vector<Axis> choose_axes(const Array& values, const std::vector<Sites>& sites,
                              const FitOptions& options, const Progress& progress = {});

/// The `poles` goal: least squares on choose_axes().
Fit fit_poles(const Samples& samples, const std::vector<Sites>& sites, const FitOptions& options,
              const Progress& progress = {});

}  // namespace splinecast
