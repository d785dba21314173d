#include "mesh/cage/grading.hpp"

#include <algorithm>
#include <cmath>

namespace splinecast::caging {
namespace {

bool is_semi_sharp(double sharpness) { return sharpness > 0 && sharpness < kInfinitelySharp; }

/// The levels after which a sharpness has worn off.
int levels_of(double sharpness) {
  return is_semi_sharp(sharpness) ? std::min(kDeepestLevel, static_cast<int>(std::ceil(sharpness)))
                                  : 0;
}

/// The cells from a sharp halfedge round its start to the next sharp edge.
std::size_t sector_size(const Cells& cells, Index h) {
  std::size_t size = 1;
  for (; !cells.sharp(Cells::next(h, 3)); h = cells.opposite[Cells::next(h, 3)]) ++size;
  return size;
}

/// Subdivision stops at the deepest level, so a sharpness that lasts until then makes a tip too.
bool is_tip(const Cells& cells, Index v) {
  const auto lasts = [](double sharpness) { return sharpness > kDeepestLevel - 1; };
  const std::vector<Index>& fan = cells.leaving[v];
  std::size_t sharp = 0;
  for (const Index h : fan) {
    if (!lasts(cells.sharpness[h])) continue;
    if (!cells.flat(h) && lasts(cells.sharpness[Cells::next(h, 3)])) return true;
    sharp += cells.opposite[h] == kNone ? 2 : 1;
  }
  return lasts(cells.corner[v]) || sharp > 2 || (sharp < 2 && fan.size() == 2);
}

Grading::Vertex classify(const Cells& cells, Index v) {
  // With fewer, the spans that are exact do not decide the poles next to the vertex. They count
  // from where all sharpness has worn off, since the limit bends most just there.
  constexpr int kExtraordinaryLevel = 3;
  const std::vector<Index>& fan = cells.leaving[v];
  std::size_t sharp = 0;
  std::vector<Index> soft;
  int wear = levels_of(cells.corner[v]);
  for (const Index h : fan) {
    sharp += (cells.sharp(h) ? 1 : 0) + (cells.opposite[h] == kNone ? 1 : 0);
    if (is_semi_sharp(cells.sharpness[h])) soft.push_back(h);
    wear = std::max(wear, levels_of(cells.sharpness[h]));
  }
  if (sharp == 0 && (fan.empty() || cells.flat(fan[0]))) return {};
  const bool pinned = sharp > 2 || cells.corner[v] >= kInfinitelySharp;
  const auto odd_sector = [&](Index h) {
    return cells.sharp(h) && !cells.flat(h) && sector_size(cells, h) != (pinned ? 1 : 2);
  };
  const bool extraordinary =
      sharp < 2 ? sharp == 1 || pinned || fan.size() != 4 : std::ranges::any_of(fan, odd_sector);
  const bool tip = is_tip(cells, v);
  // Round a vertex of many edges the limit flattens out only slowly.
  constexpr std::size_t kManyEdges = 8;
  const bool deep = tip || fan.size() > kManyEdges;
  if (extraordinary) {
    const int level = deep ? kDeepestLevel : std::min(kDeepestLevel, wear + kExtraordinaryLevel);
    return {
        .singular = true, .extraordinary = true, .tip = tip, .level = level, .dart = sharp == 1};
  }
  const bool even = sharp == 0 && cells.corner[v] == 0 && soft.size() == 2 &&
                    cells.sharpness[soft[0]] == cells.sharpness[soft[1]] &&
                    cells.onward(cells.opposite[soft[0]]) == soft[1];
  return {pinned, false, false, even ? 1 : wear, even ? wear : 0};
}

}  // namespace

Grading::Grading(const Polygons& cage, const Cells& cells) : irregular(cage.size()) {
  for (Index v = 0; v < cells.leaving.size(); ++v) vertices.push_back(classify(cells, v));
  // The faces round a vertex that has a level, or a face that is no quad, are four pieces each.
  std::vector<bool> quartered(cage.size());
  for (Index h = 0; h < cells.halfedges(); ++h) {
    if (cells.flat(h)) continue;
    const Index face = cells.face[h / 4];
    const Vertex& vertex = vertices[cells.from[h]];
    if (vertex.extraordinary) irregular[face] = true;
    if (h % 4 != 0 || (vertex.level == 0 && cage.face(face).size() == 4)) continue;
    for (const Index other : cells.leaving[cells.from[h]]) quartered[cells.face[other / 4]] = true;
  }
  for (Index h = 0; h < cells.halfedges(); ++h) {
    int& level = vertices[cells.from[h]].level;
    if (h % 4 == 0 || (quartered[cells.face[h / 4]] && !cells.flat(h))) level = std::max(level, 1);
  }
}

void Grading::add_knots(const Cells& cells, std::span<const Index> line,
                        std::vector<double>& knots) const {
  for (std::size_t k = 0; k < line.size(); ++k) {
    const Index h = line[k];
    for (const bool head : {false, true}) {
      const Vertex& vertex = vertices[head ? cells.to(h) : cells.from[h]];
      const int level =
          std::max(vertex.level, is_semi_sharp(cells.sharpness[h]) ? 0 : vertex.across);
      const auto at = static_cast<double>(head ? k + 1 : k);
      const bool crosses_cage_edge = h % 4 == (head ? 2 : 1);
      if (level > 0 || crosses_cage_edge) knots.push_back(at);
      for (int n = 1; n < level; ++n) knots.push_back(at + std::ldexp(head ? -1.0 : 1.0, -n));
    }
  }
}

}  // namespace splinecast::caging
