#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "layout/patch.hpp"
#include "layout/trim.hpp"

// What a lattice of points on a surface tells about its shape.
namespace splinecast::occt {

struct Survey {
  std::array<std::vector<double>, 2> parameters;
  std::vector<Point> points;

  Survey(const Spline& surface, std::array<std::vector<double>, 2> at);
  /// With `parts` steps a span, and at least 64 an axis.
  Survey(const Spline& surface, std::size_t parts);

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

/// For a face that is a height over the xy plane, 1 if du × dv points up and -1 if down; else 0.
int height_field_sense(const Spline& surface, const TrimTest& face);

/// The least z on a patch.
double lowest_height(const Patch& patch);

}  // namespace splinecast::occt
