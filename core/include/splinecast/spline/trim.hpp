#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include <splinecast/spline/model.hpp>

namespace splinecast {

/// A straight curve whose parameter is its length from `start`.
Spline straight_line(const Point& from, const Point& to, double start = 0);

/// The anticlockwise border of a surface's domain.
Loop domain_loop(const Spline& surface);

/// The box of a loop's poles.
Box bounds(const Loop& loop);

/// The area inside a chain of curves, seen from +z: positive if it runs anticlockwise.
double signed_area(const Loop& loop);

/// Tells the parameters of a face from those that its loops trim away. No loops trim nothing.
class TrimTest {
 public:
  explicit TrimTest(const std::vector<Loop>& loops);
  bool contains(double u, double v) const;
  /// The box of the loops' poles.
  const Box& box() const { return box_; }

 private:
  std::size_t row_of(double v) const;

  Box box_;
  /// The chords that reach into each of some equal bands of v.
  std::vector<std::vector<std::array<Point, 2>>> rows_;
};

}  // namespace splinecast
