#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "mesh/layout/remesh.hpp"

namespace splinecast::meshing {
namespace {

/// Splits the edge that faces corner `k`, at this share of its way, and returns the new vertex.
Index split_opposite(BaseMesh& base, Index f, std::size_t k, double share) {
  const BaseMesh::Face face = base.faces[f];
  const Index a = face.vertices[(k + 1) % 3], b = face.vertices[(k + 2) % 3];
  const Index middle = base.vertices.size(), first_new = base.segments.size();

  Site site{f};
  site.weights[(k + 1) % 3] = 1 - share;
  site.weights[(k + 2) % 3] = share;
  BaseMesh::Vertex vertex{base.on_mesh(site)};
  for (const Index end : {a, b}) vertex.quadric.add(base.vertices[end].quadric, 0.25);
  if (const Index s = face.segments[(k + 1) % 3]; s != kNone) {
    const BaseMesh::Segment old = base.segments[s];
    const double arc = std::lerp(old.arcs[0], old.arcs[1], old.ends[0] == a ? share : 1 - share);
    base.segments.push_back({old.chain, {old.ends[0], middle}, {old.arcs[0], arc}});
    base.segments.push_back({old.chain, {middle, old.ends[1]}, {arc, old.arcs[1]}});
    vertex.position = base.path(old).at(arc);
    vertex.chain = old.chain;
  }
  base.vertices.push_back(vertex);
  for (const auto& [from, to] : {std::pair{a, b}, std::pair{b, a}}) {
    const Index side = base.face_along(from, to);
    if (side == kNone) continue;
    const std::size_t i = base.faces[side].corner_of(from);
    const Index apex = base.faces[side].vertices[(i + 2) % 3];
    const Point start{}, end{1}, top{0, 1}, cut{from == a ? share : 1 - share};

    base.apply({{side},
                {drawing_of(base.faces[side], from, {start, end, top})},
                {{start, cut, top}, {cut, end, top}},
                {{from, middle, apex}, {middle, to, apex}}},
               first_new);
  }
  return middle;
}

/// The face and the corner of a vertex's widest angle, if that is above `widest`.
std::optional<std::pair<Index, std::size_t>> wide_corner(const BaseMesh& base, Index v,
                                                         double widest) {
  std::optional<std::pair<Index, std::size_t>> found;
  for (const BaseMesh::Fan& fan : base.fans(v)) {
    const std::vector<double> angles = base.angles(v, fan);
    const auto k = std::ranges::max_element(angles) - angles.begin();
    if (angles[k] <= widest) continue;
    widest = angles[k];
    found = {fan.faces[k], base.faces[fan.faces[k]].corner_of(v)};
  }
  return found;
}

/// Cuts a wide corner in two, and goes straight on across a strip of long faces, where each cut
/// leaves a wide corner on its far side.
bool cut_across(BaseMesh& base, Index v, double widest) {
  constexpr int kMostCuts = 16;
  constexpr double kMargin = 0.03;
  for (int cuts = 0; cuts < kMostCuts; ++cuts) {
    const auto corner = wide_corner(base, v, widest);
    if (!corner) return cuts > 0;
    const auto [f, k] = *corner;
    // A cut through a sliver would put a vertex right beside this one.
    if (flip_sliver(base, f, (k + 1) % 3)) continue;
    const BaseMesh::Face& face = base.faces[f];
    const std::array<Point, 4> flat =
        base.unfold(face.vertices[(k + 1) % 3], face.vertices[(k + 2) % 3], v, kNone);
    const double foot = flat[2].x / flat[1].x;
    v = split_opposite(base, f, k, std::clamp(foot, kMargin, 1 - kMargin));
    if (!(foot > kMargin && foot < 1 - kMargin)) break;
  }
  return true;
}

}  // namespace

std::size_t split_wide_corners(BaseMesh& base, double widest) {
  std::size_t count = 0;
  for (Index v = 0, end = base.vertices.size(); v < end; ++v) {
    if (!base.vertices[v].frozen && cut_across(base, v, widest)) ++count;
  }
  return count;
}

void split_longest_edge(BaseMesh& base, Index face) {
  const std::array<Point, 3> c = base.corners(base.faces[face].vertices);
  const auto facing = [&](std::size_t k) { return distance(c[(k + 1) % 3], c[(k + 2) % 3]); };
  split_opposite(base, face, std::ranges::max(std::array<std::size_t, 3>{0, 1, 2}, {}, facing),
                 0.5);
}

std::size_t split_needles(BaseMesh& base) {
  // A needle is this many times as long as its short edge, and is cut so many of them from it.
  constexpr double kNeedle = 12, kStep = 4;
  // Beside it lies a face this much wider, in about its plane. Else it is one of a strip.
  constexpr double kWider = 3, kCoplanar = 0.95;
  std::size_t count = 0;
  for (const Index f : base.living()) {
    for (std::size_t k = 0; k < 3 && base.alive(f); ++k) {
      const BaseMesh::Face& face = base.faces[f];
      if (face.segments[k] != kNone) continue;
      const std::array<Point, 3> c = base.corners(face.vertices);
      const double length = distance(c[k], c[(k + 1) % 3]);
      const double first = distance(c[k], c[(k + 2) % 3]),
                   second = distance(c[(k + 1) % 3], c[(k + 2) % 3]);
      const double shortest = std::min(first, second);
      if (length < kNeedle * shortest) continue;
      const Index other = base.face_along(face.vertices[(k + 1) % 3], face.vertices[k]);
      const Point own = area_vector(c),
                  beside = area_vector(base.corners(base.faces[other].vertices));
      if (norm(beside) < kWider * norm(own) || !faces_alike(own, beside, kCoplanar)) continue;
      const double share = std::max(kStep * shortest / length, 0.1);
      split_opposite(base, f, (k + 2) % 3, first < second ? share : 1 - share);
      ++count;
    }
  }
  return count;
}

}  // namespace splinecast::meshing
