#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <vector>

#include <splinecast/spline/model.hpp>

#include "spline/angle.hpp"
#include "spline/triangle.hpp"

// The mesh that is fitted has been centred and scaled to a diagonal of 1, so a length here is a
// share of the model's size.
namespace splinecast::meshing {

using Index = std::uint32_t;
inline constexpr Index kNone = ~Index{0};
inline constexpr double kDegree = kRadiansPerDegree;

/// Where earlier layouts of a mesh failed.
struct Troubles {
  /// About that of a patch's edge from its middle.
  static constexpr double kReach = 0.025;
  std::vector<Point> places{};
  /// The centres of the planar faces whose rims crossed.
  std::vector<Point> planes{};

  double near(const Point& point) const {
    return static_cast<double>(
        std::ranges::count_if(places, [&](const Point& p) { return distance(p, point) < kReach; }));
  }
};

/// A manifold, oriented mesh with its neighbourhoods. Halfedge 3 t + k runs from corner k of
/// triangle t to the next, with the triangle on its left.
struct Surface {
  /// `precision` is how far the file's number format may have moved a vertex. Throws DataError.
  Surface(Mesh triangles, double precision);

  Mesh mesh;
  double rounding;
  /// kNone on a border.
  std::vector<Index> opposite;
  std::vector<Point> normals;
  std::vector<double> areas;

  Index triangles() const { return static_cast<Index>(mesh.triangles.size()); }
  Index halfedges() const { return 3 * triangles(); }
  static Index next(Index h) { return h % 3 == 2 ? h - 2 : h + 1; }
  Index from(Index h) const { return mesh.triangles[h / 3][h % 3]; }
  Index to(Index h) const { return from(next(h)); }
  const Point& start(Index h) const { return mesh.vertices[from(h)]; }
  Point along(Index h) const { return start(next(h)) - start(h); }
  double length(Index h) const { return norm(along(h)); }
  /// The distance from the halfedge to its triangle's third corner.
  double height(Index h) const { return areas[h / 3] > 0 ? 2 * areas[h / 3] / length(h) : 0; }
  /// How far the normal turns across an edge; 0 on a border.
  double dihedral(Index h) const {
    return opposite[h] == kNone ? 0 : angle_between(normals[h / 3], normals[opposite[h] / 3]);
  }

  /// The triangles that `seed` reaches across the halfedges that `crosses` accepts. Each must have
  /// no label yet, and gets `label`.
  template <class Crosses>
  std::vector<Index> flood(Index seed, std::vector<Index>& labels, Index label,
                           const Crosses& crosses) const {
    std::vector<Index> found{seed};
    labels[seed] = label;
    for (std::size_t k = 0; k < found.size(); ++k) {
      for (Index h = 3 * found[k]; h < 3 * found[k] + 3; ++h) {
        if (opposite[h] == kNone || labels[opposite[h] / 3] != kNone || !crosses(h)) continue;
        labels[opposite[h] / 3] = label;
        found.push_back(opposite[h] / 3);
      }
    }
    return found;
  }

  /// All the triangles, in the groups that flood() finds.
  template <class Crosses>
  std::vector<std::vector<Index>> regions(const Crosses& crosses) const {
    std::vector<Index> labels(triangles(), kNone);
    std::vector<std::vector<Index>> found;
    for (Index t = 0; t < triangles(); ++t) {
      if (labels[t] == kNone) found.push_back(flood(t, labels, 0, crosses));
    }
    return found;
  }
};

}  // namespace splinecast::meshing
