#pragma once

#include <splinecast/progress.hpp>

#include "fit/grid/sheet.hpp"

namespace splinecast::grid {

struct PolishOptions {
  /// The norm of the errors that is lowered has the power 2^doublings: 1, 3 or 5.
  int doublings = 3;
  int steps = 30;
  /// Stop when no error is larger.
  double enough = 0;
};

/// Moves knots and poles together, by L-BFGS, to lower a norm of the errors on a calibrated sheet.
/// Returns the largest error.
double polish(const Sheet& sheet, Layout& layout, Array& net, const PolishOptions& options,
              const Progress& progress);

}  // namespace splinecast::grid
