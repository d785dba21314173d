#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include <splinecast/fit/result.hpp>
#include <splinecast/fit/sites.hpp>
#include <splinecast/progress.hpp>

namespace splinecast {

/// Measures the valid samples against a spline of any origin.
Deviation measure(const Spline& spline, const Samples& samples, const Progress& progress = {});

/// The same, and much faster, for a spline that was fitted at these sites. Cells flagged in
/// `holes` (a flag a cell, or empty) are left out too.
Deviation measure(const Spline& spline, const Samples& samples, const std::vector<Sites>& sites,
                  std::span<const std::uint8_t> holes = {}, const Progress& progress = {});

/// The deviation of two sets of samples together.
Deviation combine(const Deviation& a, const Deviation& b);

}  // namespace splinecast
