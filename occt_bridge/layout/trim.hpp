#pragma once

#include <array>
#include <vector>

#include <splinecast/spline/model.hpp>

namespace splinecast::occt {

/// Where each axis of a surface is cut, both ends of its domain included.
using Cuts = std::array<std::vector<double>, 2>;

/// Tells the parameters of a face from those that its loops trim away. No loops trim nothing.
class TrimTest {
 public:
  explicit TrimTest(const std::vector<Loop>& loops);
  bool contains(double u, double v) const;

 private:
  std::size_t row_of(double v) const;

  Box box_;
  /// The chords that reach into each of some equal bands of v.
  std::vector<std::vector<std::array<Point, 2>>> rows_;
};

/// The area inside a chain of curves, seen from +z: positive if it runs anticlockwise.
double signed_area(const Loop& loop);

/// The loops as clamped pieces without corners, each running with the face on its left.
/// Throws DataError if one is not a closed chain of curves.
std::vector<Loop> tidy_loops(const std::vector<Loop>& loops);

/// The part of a trimmed face in one cell between cuts.
struct TrimmedCell {
  std::size_t row = 0, column = 0;
  std::vector<Loop> loops;
};

/// Cuts tidy loops. A cell gives one entry for each separate part of the face in it.
std::vector<TrimmedCell> cut_loops(const std::vector<Loop>& loops, const Cuts& cuts);

}  // namespace splinecast::occt
