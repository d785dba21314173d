#pragma once

#include <array>
#include <span>
#include <vector>

#include "mesh/layout/surface.hpp"

namespace splinecast::meshing {

/// A point of a triangle, by its barycentric coordinates.
struct Site {
  Index triangle = kNone;
  std::array<double, 3> weights{};
};

/// The corners of a triangle in a plane (z = 0).
using Drawing = std::array<Point, 3>;

inline double twice_area(const Drawing& d) { return cross(d[1] - d[0], d[2] - d[0]).z; }
std::array<double, 3> barycentric(const Drawing& drawing, const Point& point);

/// The map between a mesh and what it was remeshed to. Each step draws the triangles that it takes
/// away, and those that it puts in their place, over one polygon: a chart. A point is carried
/// through the charts one by one, so the map is one-to-one however many steps there are (Lee and
/// others, MAPS, 1998). Triangles are numbered as they are made, the mesh's own first.
class Atlas {
 public:
  explicit Atlas(Index triangles) : records_(triangles) {}

  /// The new triangles take the next numbers.
  void add_chart(std::span<const Index> old_triangles, std::span<const Drawing> before,
                 std::span<const Drawing> after);

  /// Forgets the charts from the one that made triangle `first` on.
  void undo_from(Index first);

  /// The same point on the mesh's own triangles, and on the latest.
  Site original(Site site) const;
  Site latest(Site site) const;

 private:
  using Corners = std::array<float, 6>;
  struct Record {
    Index made_in = kNone, ended_in = kNone;
    Corners made_at{}, ended_at{};
  };
  /// Ranges of `ended_` and of `records_`.
  struct Chart {
    Index first_old, end_old, first_new, end_new;
  };

  std::vector<Record> records_;
  std::vector<Chart> charts_;
  std::vector<Index> ended_;
};

/// Finds the triangle of a chart that holds a point, or comes nearest to it.
class SiteFinder {
 public:
  explicit SiteFinder(const Point& point) : point_(point) {}

  /// True if this one holds it.
  bool offer(Index triangle, const Drawing& drawing);
  Site site() const;

 private:
  Point point_;
  Site best_;
  double depth_ = -Box::kFar;
};

}  // namespace splinecast::meshing
