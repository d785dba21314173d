#include "mesh/cage/seams.hpp"

namespace splinecast::caging {
namespace {

using meshing::Layout;

class SeamTracer {
 public:
  SeamTracer(const Cells& cells, const Grading& grading, const Blocks& blocks, const Limit& limit)
      : cells_(cells),
        grading_(grading),
        blocks_(blocks),
        limit_(limit),
        nodes_(cells.leaving.size(), kNone),
        stretches_(cells.halfedges(), {kNone, 0, 0}) {}

  CageLayout run() {
    for (Index h = 0; h < cells_.halfedges(); ++h) {
      if (blocks_.wall(h) && stretches_[h].seam == kNone && starts_seam(h)) add_seam(h);
    }
    for (const Block& block : blocks_.all) {
      Layout::Patch& patch = made_.layout.patches.emplace_back();
      for (Index k = 0; k < 4; ++k) {
        const std::vector<Index> side = block.side(k);
        patch.sides[k] = stretches_[side.front()];
        patch.sides[k].to = stretches_[side.back()].to;
        patch.corners[k] = node_at(side.front());
      }
    }
    add_planes();
    return std::move(made_);
  }

 private:
  bool starts_seam(Index h) const {
    return blocks_.is_end(cells_.from[h]) ||
           (!cells_.sharp(h) && !blocks_.wall(cells_.onward(cells_.opposite[h])));
  }

  /// The node at a halfedge's start.
  std::size_t node_at(Index h) {
    Index& node = nodes_[cells_.from[h]];
    if (node == kNone) {
      node = static_cast<Index>(made_.layout.nodes.size());
      made_.layout.nodes.push_back(
          {.position = limit_.at({h, 0, 0}).point, .tip = grading_.vertices[cells_.from[h]].tip});
    }
    return node;
  }

  void add_seam(Index first) {
    std::vector<Index> line{first};
    while (!blocks_.is_end(cells_.to(line.back())) && blocks_.wall(cells_.onward(line.back())))
      line.push_back(cells_.onward(line.back()));
    const std::size_t seam = made_.lines.size();
    const auto share = [&](std::size_t k) {
      return static_cast<double>(k) / static_cast<double>(line.size());
    };
    for (std::size_t k = 0; k < line.size(); ++k) {
      const Index h = line[k];
      stretches_[h] = {seam, share(k), share(k + 1)};
      if (cells_.opposite[h] != kNone)
        stretches_[cells_.opposite[h]] = {seam, share(k + 1), share(k)};
      if (k == 0 || !blocks_.is_junction(cells_.from[h])) continue;
      const std::size_t node = node_at(h);
      made_.layout.nodes[node].on = {seam, share(k)};
    }
    Layout::Seam made{node_at(first), node_at(Cells::next(line.back())), cells_.sharp(first)};
    // One sharp edge of the cage, between two corners.
    const auto corner = [&](Index v) {
      return grading_.vertices[v].singular && !grading_.vertices[v].extraordinary;
    };
    made.straight = made.crease && line.size() == 2 && corner(cells_.from[first]) &&
                    corner(cells_.to(line.back()));
    made_.layout.seams.push_back(std::move(made));
    made_.lines.push_back(std::move(line));
  }

  void add_planes() {
    for (const Plane& plane : cells_.planes) made_.layout.planes.push_back({plane});
    std::vector<bool> seen(cells_.halfedges());
    for (Index start = 0; start < cells_.halfedges(); ++start) {
      if (seen[start] || !cells_.flat(start) || !cells_.sharp(start) || !starts_seam(start))
        continue;
      const Index plane = cells_.plane[start / 4];
      std::vector<Layout::Side>& loop = made_.layout.planes[plane].loops.emplace_back();
      for (Index h = start; !seen[h]; h = cells_.onward(h)) {
        seen[h] = true;
        if (starts_seam(h))
          made_.layout.seams[loop.emplace_back(stretches_[h]).seam].planes.push_back(plane);
        loop.back().to = stretches_[h].to;
      }
    }
  }

  const Cells& cells_;
  const Grading& grading_;
  const Blocks& blocks_;
  const Limit& limit_;
  /// For each vertex, and for each halfedge on a wall.
  std::vector<Index> nodes_;
  std::vector<Layout::Side> stretches_;
  CageLayout made_;
};

}  // namespace

CageLayout lay_out(const Cells& cells, const Grading& grading, const Blocks& blocks,
                   const Limit& limit) {
  return SeamTracer(cells, grading, blocks, limit).run();
}

}  // namespace splinecast::caging
