#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include <splinecast/spline/trim.hpp>

namespace splinecast {

/// A surface's points at a grid of parameters, and the quadrilateral cells between them.
struct SurfaceGrid {
  /// Enough steps along an axis to show the shape of a surface with few spans.
  static constexpr std::size_t kLeastSteps = 64;

  std::array<std::vector<double>, 2> parameters;
  std::vector<Point> points;

  SurfaceGrid(const Spline& surface, std::array<std::vector<double>, 2> at);
  /// With `parts` steps a span, and at least `least` an axis.
  SurfaceGrid(const Spline& surface, std::size_t parts, std::size_t least = kLeastSteps);

  std::size_t rows() const { return parameters[0].size(); }
  std::size_t columns() const { return parameters[1].size(); }
  const Point& at(std::size_t i, std::size_t j) const { return points[i * columns() + j]; }

  /// The cell after point (i, j): its middle in space, its area along du × dv, and whether it
  /// belongs to a face.
  Point middle(std::size_t i, std::size_t j) const;
  Point area(std::size_t i, std::size_t j) const;
  bool on_face(std::size_t i, std::size_t j, const TrimTest& face) const;

  /// The volume of the cone from `apex` to the surface: positive if du × dv points away from it.
  double cone_volume(const Point& apex) const;
};

/// The steps a span at which to look for a fold or a lowest point: four, or two where four would
/// make a grid of over three million points.
std::size_t search_steps(const Spline& spline);

}  // namespace splinecast
