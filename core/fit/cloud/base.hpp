#pragma once

#include <array>

#include <splinecast/spline/samples.hpp>

#include "fit/solve/observations.hpp"

namespace splinecast::cloud {

/// The simple shape over which a cloud is one sheet.
struct Base {
  enum class Shape { plane, cylinder, sphere };
  Shape shape = Shape::plane;
  /// A point of the plane, or the centre.
  Point origin;
  /// Right-handed unit vectors. The last points to the middle of the patch, and a cylinder's axis
  /// is the second.
  std::array<Point, 3> frame{Point{1, 0, 0}, Point{0, 1, 0}, Point{0, 0, 1}};
  double radius = 0;

  /// Lengths along the unrolled base as x and y, and the height above it as z.
  Point operator()(const Point& p) const;
  std::vector<Point> over(std::vector<Point> points) const {
    for (Point& p : points) p = (*this)(p);
    return points;
  }
  /// From the origin, along the frame.
  Point in_frame(const Point& p) const;
};

/// Throws DataError if the points are fewer than three, lie on a line, or are not one patch.
Base find_base(const Samples& cloud);

/// Scattered points with parameters in the unit square: one channel over a base plane, and three
/// over a curved base.
struct Spread {
  engine::Frame frame;
  /// Of the points' box.
  double diagonal = 0;
  /// Neighbours in this list lie close together.
  std::vector<engine::Place> places;
  Array values;
};

/// `cells`, if given, receives the cell that each place stands for.
Spread spread_over(const Base& base, const Samples& cloud,
                   std::vector<std::size_t>* cells = nullptr);

}  // namespace splinecast::cloud
