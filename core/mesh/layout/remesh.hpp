#pragma once

#include <span>
#include <utility>

#include <splinecast/progress.hpp>

#include "mesh/layout/base_mesh.hpp"

// Every step of remeshing can be refused, so there is always a valid base mesh. At worst it is
// large.
namespace splinecast::meshing {

/// Takes a base mesh from the original's triangles to few and well-shaped ones. It keeps more of
/// them round the `troubles`, the more the oftener a place is named. Returns about how far they lie
/// from the mesh.
double simplify(BaseMesh& base, double tolerance, const Troubles& troubles,
                const Progress& progress);

/// Makes these faces smaller and reshapes those round them. The rest stays as it is. `error` is
/// what simplify() returned.
void refine(BaseMesh& base, std::span<const Index> faces, double error);

/// One pass of each. The first two give up `error` of closeness to the mesh for a clearly better
/// shape.
void flip_edges(BaseMesh& base, double error);
void move_vertices(BaseMesh& base, double error);
/// Flips the edge from a corner of a face, if the face is a sliver beside the one beyond it.
bool flip_sliver(BaseMesh& base, Index face, std::size_t edge);
/// Pairs the faces, wide corners and all, and moves the vertices to make the pairs' corners square.
void square_pairs(BaseMesh& base, double error);
void split_longest_edge(BaseMesh& base, Index face);
/// Splits the edges that face a corner too wide for a patch, and returns how many.
std::size_t split_wide_corners(BaseMesh& base, double widest);
/// Puts a vertex into the long side of each needle that ends on a short edge, so that flips can
/// grade the faces down to it. Returns how many.
std::size_t split_needles(BaseMesh& base);

/// Zero for an equilateral triangle. A patch may be long, but its corner must not be flat, so wide
/// angles cost much more than narrow ones.
double misshape(const std::array<Point, 3>& corners);

/// Twice the area, along the normal.
inline Point area_vector(const std::array<Point, 3>& c) { return cross(c[1] - c[0], c[2] - c[0]); }

/// Whether the cosine between two normals is at least this. A step may turn a face by 60 degrees.
inline bool faces_alike(const Point& a, const Point& b, double cosine = 0.5) {
  return dot(a, b) >= cosine * norm(a) * norm(b);
}

/// A face's drawing, from one that starts at its vertex `first`.
Drawing drawing_of(const BaseMesh::Face& face, Index first, const Drawing& from_first);

/// The number of faces in the fan of a vertex that holds `face`, and the angle that it spans.
std::pair<double, double> fan_size(const BaseMesh& base, Index v, Index face);

/// Whether a vertex keeps enough faces in the fan of `face` if that loses one.
bool can_lose_face(const BaseMesh& base, Index v, Index face);

/// An edit that takes away the faces of a fan, which `flat` draws round the origin.
BaseMesh::Edit fan_edit(const BaseMesh& base, Index v, const BaseMesh::Fan& fan,
                        const std::vector<Point>& flat);

/// The sag over the chord at which a stretch of a chain turns by about 100 degrees: the most that
/// one side of a patch is given.
inline constexpr double kMostSag = 0.235;

}  // namespace splinecast::meshing
