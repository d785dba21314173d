#pragma once

#include <optional>

#include <splinecast/progress.hpp>

#include "layout/patch.hpp"
#include "layout/trim.hpp"

namespace splinecast::occt {

/// Two surfaces with the same axes and weights.
struct Offset {
  /// The given surface, with more knots.
  Spline front;
  Spline back;
  /// The largest error of their distance, as a share of it.
  double error = 0;
};

/// The surface moved by `distance` along du × dv, mitred at creases. Empty if it would fold over
/// within the face, as it does past a centre of curvature.
std::optional<Offset> offset_surface(const Spline& surface, double distance, const TrimTest& face,
                                     const Resolution& resolution, const Progress& progress);

}  // namespace splinecast::occt
