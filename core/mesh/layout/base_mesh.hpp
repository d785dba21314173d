#pragma once

#include <array>
#include <utility>
#include <vector>

#include "mesh/layout/atlas.hpp"
#include "mesh/layout/features.hpp"

namespace splinecast::meshing {

/// The squared distances to some planes, weighted by area (Garland and Heckbert, 1997).
struct Quadric {
  std::array<double, 10> terms{};
  double area = 0;

  void add(const Plane& plane, double weight);
  void add(const Quadric& other, double share = 1);
  double sum_at(const Point& p) const;
};

/// The curved part of a mesh as it is remeshed into a few hundred triangles. Its vertices stay on
/// the mesh, and its atlas tells where each of its points lies there.
class BaseMesh {
 public:
  struct Vertex {
    Point position;
    Quadric quadric{};
    std::vector<Index> faces{};
    /// The chain that runs through it, unless it is a corner.
    Index chain = kNone;
    bool corner = false;
    /// A factor on the errors of removing it, where an earlier layout was too coarse.
    double care = 1;
    /// Whether remeshing leaves it alone.
    bool frozen = false;
  };
  /// An edge on a chain, in the chain's direction.
  struct Segment {
    Index chain;
    std::array<Index, 2> ends;
    std::array<double, 2> arcs;
  };
  struct Face {
    std::array<Index, 3> vertices;
    /// Of the edge from each corner to the next.
    std::array<Index, 3> segments{kNone, kNone, kNone};
    /// About that of the mesh which it stands for.
    double area = 0;

    std::size_t corner_of(Index v) const { return vertices[0] == v ? 0 : vertices[1] == v ? 1 : 2; }
  };
  /// The faces round a vertex, anticlockwise from one segment to the next, or all round. Face k
  /// lies between `ring[k]` and `ring[k + 1]`, which wraps if the fan is closed.
  struct Fan {
    std::vector<Index> faces, ring;
    Index first_segment = kNone, last_segment = kNone;

    bool closed() const { return first_segment == kNone; }
  };
  /// Faces that take the place of others, both drawn over one polygon.
  struct Edit {
    std::vector<Index> old_faces;
    std::vector<Drawing> before, after;
    std::vector<std::array<Index, 3>> new_faces;
  };

  /// What is alive at one time. Nothing else is ever changed, only added to.
  struct State {
    std::vector<std::pair<Index, Vertex>> vertices;
    std::vector<Index> living;
    std::vector<Segment> segments;
    std::size_t vertex_count, face_count;
  };

  BaseMesh(const Surface& original, const Features& lines);

  const Surface& surface;
  const Features& features;
  std::vector<Vertex> vertices;
  std::vector<Segment> segments;
  /// All that there have been, numbered as in the atlas.
  std::vector<Face> faces;
  Atlas atlas;

  std::size_t size() const { return size_; }
  bool alive(Index face) const { return alive_[face]; }
  std::vector<Index> living() const;
  std::array<Point, 3> corners(const std::array<Index, 3>& face) const;
  const Path& path(const Segment& segment) const { return features.chains[segment.chain].path; }
  /// The point of the original mesh that a point of a face stands for.
  Point on_mesh(const Site& site) const { return position(atlas.original(site)); }
  Point position(const Site& original) const;

  bool joined(Index a, Index b) const;
  /// The face in which `from` is followed by `to`, or kNone.
  Index face_along(Index from, Index to) const;
  std::vector<Fan> fans(Index v) const;
  /// The angle that a fan spans on the smooth surface.
  double sector(Index v, const Fan& fan) const;
  /// Each face's angle at the fan's vertex, scaled to fill the sector.
  std::vector<double> angles(Index v, const Fan& fan) const;

  /// The fan laid flat round the origin, a point for each of its ring. An open one fills the upper
  /// half plane, so its vertex must lie within a chain.
  std::vector<Point> flatten(Index v, const Fan& fan) const;
  /// The faces (a, b, c) and (b, a, d) laid flat, as the points a, b, c, d. kNone: no second face.
  std::array<Point, 4> unfold(Index a, Index b, Index c, Index d) const;

  /// The new faces keep the old ones' segments, and take those from `first_new_segment` on.
  void apply(const Edit& edit, Index first_new_segment = kNone);

  State state() const;
  /// Undoes all that came after a state.
  void restore(State state);

 private:
  std::vector<double> raw_angles(Index v, const Fan& fan) const;
  std::size_t sector_key(Index v, const Fan& fan) const;

  std::vector<bool> alive_;
  std::size_t size_ = 0;
  /// At the start and the end of each chain.
  std::vector<double> sectors_;
};

}  // namespace splinecast::meshing
