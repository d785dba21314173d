#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include <splinecast/fit/result.hpp>
#include <splinecast/fit/sites.hpp>
#include <splinecast/progress.hpp>
#include <splinecast/spline/side.hpp>

namespace splinecast {

/// Measures the valid samples against a spline of any origin.
Deviation measure(const Spline& spline, const Samples& samples, const Progress& progress = {});

/// The same, and much faster, for a spline that was fitted at these sites. Cells flagged in
/// `holes` (a flag a cell, or empty) are left out too.
Deviation measure(const Spline& spline, const Samples& samples, const std::vector<Sites>& sites,
                  std::span<const std::uint8_t> holes = {}, const Progress& progress = {});

/// Each point's shortest distance to the model's items, within their trims, with the sign that
/// positive_sides() gives. None is too small.
std::vector<double> signed_distances(const Model& model, std::span<const Point> points,
                                     const Progress& progress = {});

/// The same where each item's side is known, as on a solid.
std::vector<double> signed_distances(const Model& model, std::span<const PositiveSide> sides,
                                     std::span<const Point> points, const Progress& progress = {});

/// The deviation of two sets of samples together.
Deviation combine(const Deviation& a, const Deviation& b);

}  // namespace splinecast
