#pragma once

#include <cstddef>
#include <vector>

#include "fit/grid/sheet.hpp"

// Knots by equidistribution: each axis's knots move until its spans have the same worst error.
namespace splinecast::grid {

/// The worst error in each span when only `axis` is fitted. The sheet must be calibrated.
std::vector<double> span_errors(const Sheet& sheet, std::size_t axis, const AxisSystem& system,
                                const Marks& marks);

/// `spans` spans that should have equal errors, from the errors that `marks` had.
Marks level(const Ruler& ruler, const Marks& marks, const std::vector<double>& errors,
            std::size_t spans);

/// `spans` spans that crowd where those of `marks` do.
Marks rescale(const Ruler& ruler, const Marks& marks, std::size_t spans);

/// Levels an axis `rounds` times on a calibrated sheet, and keeps the best marks seen.
/// Returns their worst error.
double balance(const Sheet& sheet, std::size_t axis, Marks& marks, int rounds);

}  // namespace splinecast::grid
