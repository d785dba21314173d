#pragma once

#include <cstddef>
#include <vector>

#include <splinecast/spline/samples.hpp>
#include <splinecast/spline/spline.hpp>

// The borders of a grid or a volume. A layer is the cells that share one index along an axis.
namespace splinecast {

/// How the two ends of an axis meet.
struct Seam {
  /// The last layer joins the first, or is one step short of it.
  bool closed = false;
  /// The last layer is the first once more, to within `mismatch`.
  bool repeated = false;
  double mismatch = 0;
  /// The surface folds there, as at a trailing edge.
  bool sharp = false;
};
Seam examine_seam(const Samples& grid, std::size_t axis);

/// The samples with these layers along an axis.
Samples take_layers(const Samples& samples, std::size_t axis,
                    const std::vector<std::size_t>& layers);

/// Drops a repeated last layer. The first becomes the mean of the two.
Samples merge_seam(const Samples& grid, std::size_t axis);

/// The layers from the first to the last that hold a valid point.
std::vector<std::size_t> occupied_layers(const Samples& samples, std::size_t axis);

/// The borders of a surface's grid that are one point, as at the top of a dome: an axis, and 0 or 1
/// for its end.
std::vector<std::array<std::size_t, 2>> collapsed_borders(const Samples& grid,
                                                          const std::vector<bool>& periodic);

}  // namespace splinecast
