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

/// Makes the two borders at the ends of a clamped axis one curve.
void weld_borders(Spline& spline, std::size_t axis);

/// Makes each border of a surface exactly one point where the grid's is, as at the top of a dome.
/// Returns the number of such borders.
std::size_t pinch_borders(Spline& surface, const Samples& grid);

}  // namespace splinecast
