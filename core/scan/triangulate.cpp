#include "scan/triangulate.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <utility>

#include <splinecast/error.hpp>
#include <splinecast/option_name.hpp>

#include "fit/cloud/base.hpp"
#include "mesh/sides.hpp"
#include "scan/closure.hpp"
#include "spline/constrained_delaunay.hpp"
#include "spline/extent.hpp"
#include "spline/kd_tree.hpp"
#include "spline/statistics.hpp"
#include "spline/wording.hpp"

namespace splinecast {
namespace {

using CellTriple = std::array<std::uint32_t, 3>;

/// Two triangles for four valid neighbours, across the shorter diagonal, and one for three. Those
/// of a height field face up.
std::vector<CellTriple> join_grid_cells(const Samples& grid, std::array<bool, 2> closed) {
  const std::size_t rows = grid.values.shape[0], columns = grid.values.shape[1];
  if (rows < 2 || columns < 2) return {};
  const Point origin = grid.point(0);
  const bool reversed =
      grid.lattice && cross(grid.point(columns) - origin, grid.point(1) - origin).z < 0;
  std::vector<CellTriple> triangles;
  std::vector<std::uint32_t> ring;
  for (std::size_t i = 0; i + (closed[0] ? 0 : 1) < rows; ++i) {
    for (std::size_t j = 0; j + (closed[1] ? 0 : 1) < columns; ++j) {
      const std::size_t row = i * columns, below = (i + 1) % rows * columns,
                        next = (j + 1) % columns;
      ring.clear();
      for (const std::size_t cell : {row + j, below + j, below + next, row + next}) {
        if (grid.valid(cell)) ring.push_back(static_cast<std::uint32_t>(cell));
      }
      if (reversed) std::ranges::reverse(ring);
      const auto diagonal = [&](std::size_t k) {
        return norm(grid.point(ring[k]) - grid.point(ring[k + 2]));
      };
      if (ring.size() == 4 && diagonal(1) < diagonal(0))
        std::rotate(ring.begin(), ring.begin() + 1, ring.end());
      for (std::size_t k = 2; k < ring.size(); ++k)
        triangles.push_back({ring[0], ring[k - 1], ring[k]});
    }
  }
  return triangles;
}

/// The Delaunay triangles of places in a plane, but for some slivers along their convex hull.
std::vector<CellTriple> join_places(std::vector<Point> places) {
  const Box box = bounds(places);
  const auto count = static_cast<std::uint32_t>(places.size());
  const double margin = box.diagonal();
  const Point low = box.min - Point{margin, margin, 0}, high = box.max + Point{margin, margin, 0};
  places.insert(places.end(), {low, {high.x, low.y, 0}, high, {low.x, high.y, 0}});
  std::vector<std::array<std::uint32_t, 2>> frame;
  for (std::uint32_t k = 0; k < 4; ++k) frame.push_back({count + k, count + (k + 1) % 4});
  auto triangles = constrained_delaunay(places, frame).value_or(std::vector<CellTriple>{});
  std::erase_if(triangles, [&](const CellTriple& t) { return std::ranges::max(t) >= count; });
  return triangles;
}

/// Drops the triangles that are long both for the cloud and for the spacing at their corners.
void open_bays(std::vector<CellTriple>& triangles, const std::vector<Point>& places) {
  // Among random points, about one triangle in a million is three times as long as the median.
  constexpr double kLongForCloud = 3, kLongForCorners = 2.5;
  constexpr std::size_t kNeighbours = 9;
  const auto longest = [&](const CellTriple& t) {
    return std::max({norm(places[t[0]] - places[t[1]]), norm(places[t[1]] - places[t[2]]),
                     norm(places[t[2]] - places[t[0]])});
  };
  std::vector<double> lengths(triangles.size());
  std::ranges::transform(triangles, lengths.begin(), longest);
  const double limit = kLongForCloud * lower_median(std::move(lengths));
  const KdTree tree(places, 2);
  std::erase_if(triangles, [&](const CellTriple& t) {
    if (longest(t) <= limit) return false;
    std::vector<double> reaches;
    for (const std::uint32_t v : t)
      reaches.push_back(norm(places[tree.nearest(places[v], kNeighbours).back()] - places[v]));
    return longest(t) > kLongForCorners * lower_median(std::move(reaches));
  });
}

/// Drops slivers along the borders, which stand upright wherever the border is not straight in
/// space. No point loses its last triangle, and no border comes to touch another.
void peel_slivers(std::vector<CellTriple>& triangles, const std::vector<Point>& places) {
  // The cosine of 150 degrees, at the corner that faces the border.
  constexpr double kSliverCosine = -0.866;
  Polygons faces{.vertices = places};
  for (const CellTriple& triangle : triangles) faces.add_face(triangle);
  const connections::Sides sides(faces);
  const std::vector<std::uint32_t> twins = sides.twins().value();
  std::vector<std::uint32_t> border;
  std::vector<bool> on_border(places.size()), peeled(triangles.size());
  for (std::uint32_t s = 0; s < sides.size(); ++s) {
    if (twins[s] != connections::kNoIndex) continue;
    border.push_back(s);
    on_border[sides.from(s)] = true;
  }
  while (!border.empty()) {
    const std::uint32_t s = border.back(), ahead = sides.next(s), apex = sides.to(ahead);
    border.pop_back();
    const double cosine = dot(unit_or_zero(places[sides.from(s)] - places[apex]),
                              unit_or_zero(places[sides.to(s)] - places[apex]));
    if (on_border[apex] || cosine > kSliverCosine) continue;
    peeled[sides.face(s)] = on_border[apex] = true;
    border.insert(border.end(), {twins[sides.next(ahead)], twins[ahead]});
  }
  std::vector<CellTriple> kept;
  for (std::size_t t = 0; t < triangles.size(); ++t) {
    if (!peeled[t]) kept.push_back(triangles[t]);
  }
  triangles = std::move(kept);
}

/// Every point of the cloud must be valid.
std::vector<CellTriple> join_cloud_points(const Samples& cloud) {
  const cloud::Base base = cloud::find_base(cloud);
  std::vector<Point> places = valid_points(cloud);
  for (Point& p : places) {
    p = base(p);
    p.z = 0;
  }
  std::vector<CellTriple> triangles = join_places(places);
  open_bays(triangles, places);
  peel_slivers(triangles, places);
  return triangles;
}

/// Triangles of the patch's cells, once it has lost a repeated seam or a cloud's holes.
std::vector<CellTriple> join_patch(Samples& patch) {
  if (patch.kind == Kind::cloud) {
    patch = make_samples(Kind::cloud, valid_points(patch));
    return join_cloud_points(patch);
  }
  if (patch.kind != Kind::grid) {
    throw DataError("holds no faces, and " + option_name("as", "mesh") + " can make none of a " +
                    std::string(name_of(patch.kind)));
  }
  std::array<bool, 2> closed{};
  for (std::size_t axis = 0; axis < 2 && !patch.lattice; ++axis) {
    const Seam seam = examine_seam(patch, axis);
    closed[axis] = seam.closed;
    if (seam.closed && seam.repeated) patch = merge_seam(patch, axis);
  }
  return join_grid_cells(patch, closed);
}

}  // namespace

void triangulate_patches(Scan& scan) {
  constexpr std::uint32_t kUnused = UINT32_MAX;
  Polygons mesh;
  std::size_t points = 0;
  for (Samples& patch : scan.patches) {
    const std::vector<CellTriple> triangles = join_patch(patch);
    points += count_valid(patch);
    std::vector<std::uint32_t> vertex(patch.size(), kUnused);
    for (CellTriple triangle : triangles) {
      for (std::uint32_t& corner : triangle) {
        if (vertex[corner] == kUnused) {
          vertex[corner] = static_cast<std::uint32_t>(mesh.vertices.size());
          mesh.vertices.push_back(patch.point(corner));
        }
        corner = vertex[corner];
      }
      mesh.add_face(triangle);
    }
  }
  if (mesh.size() == 0) throw DataError("holds no faces, and no three points that are neighbours");
  scan.notes.emplace_back("The points were joined by triangles, which the faces follow.");
  if (points > mesh.vertices.size()) {
    scan.warnings.push_back(count_of(points - mesh.vertices.size(),
                                     "point stands alone or over others, and was",
                                     "points stand alone or over others, and were") +
                            " left out of the mesh");
  }
  scan.patches = {make_samples(Kind::cloud, mesh.vertices)};
  scan.polygons = std::move(mesh);
}

}  // namespace splinecast
