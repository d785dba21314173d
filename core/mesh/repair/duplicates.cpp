#include <compare>

#include "mesh/repair/steps.hpp"

namespace splinecast::repairing {
namespace {

/// A face read from its least vertex towards the lesser neighbour, so that equal faces read alike.
struct Reading {
  Index first = 0;
  bool backwards = false;
};

/// Adds the other side of each wall: a region of `two_sided` faces that ends, all round, at edges
/// where one face would be left over.
void restore_walls(Polygons& polygons, const std::vector<bool>& two_sided, Repairs& repairs) {
  const auto count = static_cast<Index>(polygons.size());
  DisjointSets regions(count);
  std::vector<bool> unfit(count), bounded(count);
  const Sides sides(polygons);
  for (std::size_t e = 0; e < sides.edge_count(); ++e) {
    const std::span<const Index> edge = sides.on_edge(e);
    if (edge.size() == 2) {
      regions.join(sides.face(edge[0]), sides.face(edge[1]));
      continue;
    }
    for (const Index s : edge)
      (edge.size() > 1 && edge.size() % 2 == 1 ? bounded : unfit)[sides.face(s)] = true;
  }
  for (Index f = 0; f < count; ++f) {
    if (unfit[f] || !two_sided[f]) unfit[regions.find(f)] = true;
    if (bounded[f]) bounded[regions.find(f)] = true;
  }
  for (Index f = 0; f < count; ++f) {
    if (unfit[regions.find(f)] || !bounded[regions.find(f)]) continue;
    polygons.add_face(std::vector(polygons.face(f).rbegin(), polygons.face(f).rend()));
    --repairs.duplicate_faces;
  }
}

}  // namespace

void drop_duplicates(Polygons& polygons, Repairs& repairs) {
  std::vector<Reading> readings(polygons.size());
  for (std::size_t f = 0; f < polygons.size(); ++f) {
    const std::span<const Index> face = polygons.face(f);
    const auto first = static_cast<Index>(std::ranges::min_element(face) - face.begin());
    readings[f] = {first,
                   face[(first + face.size() - 1) % face.size()] < face[(first + 1) % face.size()]};
  }
  const auto vertex = [&](Index f, std::size_t k) {
    const std::span<const Index> face = polygons.face(f);
    return face[(readings[f].first + (readings[f].backwards ? face.size() - k : k)) % face.size()];
  };
  const auto compare = [&](Index f, Index g) {
    const std::size_t size = polygons.face(f).size();
    std::strong_ordering order = size <=> polygons.face(g).size();
    for (std::size_t k = 0; k < size && std::is_eq(order); ++k)
      order = vertex(f, k) <=> vertex(g, k);
    return order;
  };
  const std::vector<Index> order = sorted_by_vertex(
      polygons.size(), polygons.vertices.size(), [&](Index f) { return vertex(f, 0); },
      [&](Index f, Index g) {
        const std::strong_ordering found = compare(f, g);
        return std::is_eq(found) ? f < g : std::is_lt(found);
      });

  std::vector<bool> repeated(polygons.size()), opposed(polygons.size());
  Index kept = kNoIndex;
  for (const Index f : order) {
    repeated[f] = kept != kNoIndex && std::is_eq(compare(kept, f));
    if (!repeated[f]) kept = f;
    if (readings[f].backwards != readings[kept].backwards) opposed[kept] = true;
  }
  std::vector<bool> two_sided;
  for (std::size_t f = 0; f < polygons.size(); ++f) {
    if (!repeated[f]) two_sided.push_back(opposed[f]);
  }
  repairs.duplicate_faces += drop_faces(polygons, repeated);
  if (std::count(two_sided.begin(), two_sided.end(), true) > 0)
    restore_walls(polygons, two_sided, repairs);
}

}  // namespace splinecast::repairing
