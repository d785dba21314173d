#pragma once

#include <cstddef>
#include <vector>

#include <splinecast/progress.hpp>
#include <splinecast/spline/array.hpp>

namespace splinecast {

/// What a pixel gets whose source lies more than half a pixel outside the image.
enum class Outside { blank, edge, mirror };

struct WarpOptions {
  /// The result's rows and columns. None: the image's own.
  std::vector<std::size_t> shape{};
  int degree = 3;
  /// `blank` is NaN.
  Outside outside = Outside::blank;
};

/// The two-step warp of Gross and Kleiner, "Wiener Splines". The nodes of `grid` lie evenly over
/// the result, from its first pixel to its last, and each holds its source in the image: the
/// column, then the row (further channels are ignored). One spline through the nodes gives every
/// pixel its source, and another through the image gives the value there. A hole (NaN) stays a
/// hole.
Array warp(const Array& image, const Array& grid, const WarpOptions& options = {},
           const Progress& progress = {});

}  // namespace splinecast
