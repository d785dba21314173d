#include <bit>
#include <utility>

#include "mesh/repair/steps.hpp"
#include "spline/kd_tree.hpp"
#include "spline/statistics.hpp"

namespace splinecast {

std::vector<std::uint32_t> first_occurrences(std::span<const Point> points) {
  using repairing::kNoIndex;
  std::vector<std::uint32_t> slots(std::bit_ceil(2 * points.size()), kNoIndex);
  std::vector<std::uint32_t> first(points.size());
  for (std::uint32_t i = 0; i < points.size(); ++i) {
    first[i] = i;
    if (!is_finite(points[i])) continue;
    std::uint64_t slot = 0;
    // Adding zero gives -0 the bits of +0.
    for (std::size_t c = 0; c < 3; ++c)
      slot = scramble_index(slot ^ std::bit_cast<std::uint64_t>(points[i][c] + 0.0));
    const std::size_t mask = slots.size() - 1;
    while (slots[slot & mask] != kNoIndex && points[slots[slot & mask]] != points[i]) ++slot;
    if (slots[slot & mask] == kNoIndex) slots[slot & mask] = i;
    first[i] = slots[slot & mask];
  }
  return first;
}

namespace repairing {
namespace {

/// Calls `visit(a, b)` for each side of each face.
template <class Visit>
void for_each_side(const Polygons& polygons, const Visit& visit) {
  for (std::size_t f = 0; f < polygons.size(); ++f) {
    const std::span<const Index> face = polygons.face(f);
    for (std::size_t k = 0; k < face.size(); ++k) visit(face[k], face[(k + 1) % face.size()]);
  }
}

/// Puts `target[v]`, which is its own target, in the place of each vertex v.
void merge_vertices(Polygons& polygons, const std::vector<Index>& target, Repairs& repairs) {
  std::vector<bool> moved(target.size());
  for (Index& v : polygons.corners) {
    if (target[v] != v) moved[std::exchange(v, target[v])] = true;
  }
  repairs.welded_vertices += static_cast<std::size_t>(std::count(moved.begin(), moved.end(), true));

  Polygons merged{.vertices = std::move(polygons.vertices)};
  for (const auto& [ends, sharpness] : polygons.creases) {
    if (ends[0] == ends[1] || target[ends[0]] != target[ends[1]])
      merged.creases.push_back({{target[ends[0]], target[ends[1]]}, sharpness});
  }
  std::vector<Index> loop;
  for (std::size_t f = 0; f < polygons.size(); ++f) {
    loop.assign(polygons.face(f).begin(), polygons.face(f).end());
    loop.erase(std::unique(loop.begin(), loop.end()), loop.end());
    if (loop.size() > 1 && loop.back() == loop.front()) loop.pop_back();
    if (loop.size() >= 3) merged.add_face(loop);
  }
  repairs.degenerate_faces += polygons.size() - merged.size();
  polygons = std::move(merged);
}

std::vector<Index> targets_of_short_edges(const Polygons& polygons, double flat) {
  const std::vector<Point>& at = polygons.vertices;
  std::vector<Index> target = first_occurrences(at);
  DisjointSets sets(at.size());
  for_each_side(polygons, [&](Index a, Index b) {
    if (distance(at[a], at[b]) <= flat) sets.join(target[a], target[b]);
  });
  for (Index& v : target) v = sets.find(v);
  return target;
}

/// Each border vertex goes to the first within `gap`, so no chain of them draws together.
std::vector<Index> targets_across_gaps(const Polygons& polygons, double gap) {
  std::vector<bool> on_border(polygons.vertices.size());
  const Sides sides(polygons);
  for (std::size_t e = 0; e < sides.edge_count(); ++e) {
    const std::span<const Index> edge = sides.on_edge(e);
    if (edge.size() == 1) on_border[sides.from(edge[0])] = on_border[sides.to(edge[0])] = true;
  }
  std::vector<Index> target(on_border.size()), border;
  std::vector<Point> places;
  for (Index v = 0; v < target.size(); ++v) {
    target[v] = v;
    if (!on_border[v]) continue;
    border.push_back(v);
    places.push_back(polygons.vertices[v]);
  }
  if (border.empty()) return target;
  const KdTree tree(places);
  for (Index k = 0; k < border.size(); ++k) {
    if (target[border[k]] != border[k]) continue;
    for (const Index other : tree.within(places[k], gap)) {
      if (other > k && target[border[other]] == border[other]) target[border[other]] = border[k];
    }
  }
  return target;
}

}  // namespace

Rounding rounding_of(const Polygons& polygons) {
  // Two steps of a float, and two of a number with seven digits.
  constexpr double kFloatSteps = 2.4e-7, kDigitSteps = 2e-6;
  // A mesh in double precision may be far finer than that, so its usual edge sets a limit too.
  constexpr double kFlatOfEdge = 1e-3, kGapOfEdge = 1e-2;
  Box box;
  std::vector<double> lengths;
  for_each_side(polygons, [&](Index a, Index b) {
    box.add(polygons.vertices[a]);
    const double length = distance(polygons.vertices[a], polygons.vertices[b]);
    if (length > 0) lengths.push_back(length);
  });
  if (lengths.empty()) return {};
  const double usual = select_quantile(lengths, 0.5);
  const double reach = std::max({box.diagonal(), norm(box.min), norm(box.max)});
  return {std::min(kFloatSteps * box.diagonal(), kFlatOfEdge * usual),
          std::min(kDigitSteps * reach, kGapOfEdge * usual)};
}

void weld(Polygons& polygons, const Rounding& rounding, Repairs& repairs) {
  merge_vertices(polygons, targets_of_short_edges(polygons, rounding.flat), repairs);
  merge_vertices(polygons, targets_across_gaps(polygons, rounding.gap), repairs);
}

}  // namespace repairing
}  // namespace splinecast
