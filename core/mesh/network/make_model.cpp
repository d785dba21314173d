#include <algorithm>
#include <cmath>
#include <limits>

#include <splinecast/spline/network_shape.hpp>
#include <splinecast/spline/refine.hpp>
#include <splinecast/spline/trim.hpp>

#include "mesh/network/fit_net.hpp"

namespace splinecast::meshing {
namespace {

/// The networks of the connected pieces of one.
std::vector<Network> connected_pieces(const Network& whole) {
  constexpr std::size_t kUnseen = std::numeric_limits<std::size_t>::max();
  const std::vector<std::vector<EdgeUse>> uses = edge_uses(whole);

  std::vector<Network> pieces;
  std::vector<bool> seen(whole.faces.size());
  std::vector<std::size_t> edges(whole.edges.size(), kUnseen),
      vertices(whole.vertex_count, kUnseen);
  for (std::size_t seed = 0; seed < seen.size(); ++seed) {
    if (seen[seed]) continue;
    Network& piece = pieces.emplace_back();
    const auto vertex = [&](std::size_t v) {
      return vertices[v] == kUnseen ? vertices[v] = piece.vertex_count++ : vertices[v];
    };
    std::vector<std::size_t> open{seed};
    seen[seed] = true;
    for (std::size_t k = 0; k < open.size(); ++k) {
      for (auto& loop : piece.faces.emplace_back(whole.faces[open[k]]).loops) {
        for (Network::Coedge& coedge : loop) {
          for (const EdgeUse& use : uses[coedge.edge]) {
            if (!seen[use.face]) open.push_back(use.face);
            seen[use.face] = true;
          }
          if (const Network::Edge& edge = whole.edges[coedge.edge]; edges[coedge.edge] == kUnseen) {
            edges[coedge.edge] = piece.edges.size();
            piece.edges.push_back({vertex(edge.from), vertex(edge.to), edge.crease});
          }
          coedge.edge = edges[coedge.edge];
        }
      }
    }
  }
  return pieces;
}

class ModelMaker {
 public:
  ModelMaker(const Net& net, const Point& origin, double scale)
      : net_(net), origin_(origin), scale_(scale) {
    whole_.vertex_count = net.layout.nodes.size();
    for (const std::vector<Joint>& line : net.joints) {
      first_edges_.push_back(whole_.edges.size());
      for (const Joint& joint : line)
        whole_.edges.push_back(
            {joint.nodes[0], joint.nodes[1], net.layout.seams[joint.seam].crease});
    }
  }

  Model run() {
    for (std::size_t p = 0; p < net_.patches(); ++p) add_patch(p);
    for (const Layout::PlanarFace& face : net_.layout.planes) add_plane(face);
    model_.networks = connected_pieces(whole_);
    return std::move(model_);
  }

 private:
  /// Calls `visit(coedge, joint)` along a side. The coedge's ends are yet to be set.
  template <class Visit>
  void for_each_coedge(const Layout::Side& side, const Visit& visit) const {
    const std::vector<Joint>& line = net_.joints[side.seam];
    const bool reversed = side.to < side.from;
    for (std::size_t n = 0; n < line.size(); ++n) {
      const std::size_t k = reversed ? line.size() - 1 - n : n;
      const double middle = (line[k].from + line[k].to) / 2;
      if ((middle - side.from) * (middle - side.to) < 0)
        visit(Network::Coedge{first_edges_[side.seam] + k, reversed}, line[k]);
    }
  }

  void add_patch(std::size_t p) {
    std::vector<Network::Coedge> loop;
    for (std::size_t k = 0; k < 4; ++k) {
      const SideOf side(net_.layout, p, k);
      const auto place = [&](double t) {
        Parameter at = side.inside(t);
        for (double& c : at)
          c = std::abs(c - std::round(c)) < kSameParameter ? std::abs(std::round(c)) : c;
        return std::array{at[0], at[1]};
      };
      for_each_coedge(side.stretch, [&](Network::Coedge coedge, const Joint& joint) {
        coedge.from = place(coedge.reversed ? joint.to : joint.from);
        coedge.to = place(coedge.reversed ? joint.from : joint.to);
        loop.push_back(coedge);
      });
    }
    whole_.faces.push_back({model_.items.size(), false, {std::move(loop)}});
    Spline patch = net_.splines[p];
    for (Point& pole : patch.poles) pole = origin_ + scale_ * pole;
    model_.items.push_back({{}, std::move(patch)});
  }

  void add_plane(const Layout::PlanarFace& face) {
    // The rectangle reaches a little past the face, as a share of its size.
    constexpr double kMargin = 0.02;
    const Point& normal = face.plane.normal;
    const Point e1 =
        unit_or_zero(cross(std::abs(normal.y) < 0.9 ? Point{0, 1, 0} : Point{0, 0, 1}, normal));
    const Point e2 = cross(normal, e1);
    std::vector<std::pair<Loop, std::vector<Network::Coedge>>> loops;
    Box box;
    for (const std::vector<Layout::Side>& sides : face.loops) {
      auto& loop = loops.emplace_back();
      for (const Layout::Side& side : sides) {
        for_each_coedge(side, [&](Network::Coedge coedge, const Joint& joint) {
          Spline curve = segment(net_.seam(side.seam), 0, joint.from, joint.to);
          if (coedge.reversed) curve = reverse(curve, 0);
          for (Point& pole : curve.poles) {
            const Point offset = scale_ * (pole - face.plane.origin);
            box.add(pole = {dot(offset, e1), dot(offset, e2)});
          }
          const Point from = curve.poles.front(), to = curve.poles.back();
          coedge.from = {from.x, from.y};
          coedge.to = {to.x, to.y};
          loop.first.push_back(net_.layout.seams[side.seam].straight ? straight_line(from, to)
                                                                     : curve);
          loop.second.push_back(coedge);
        });
      }
    }
    std::ranges::stable_sort(loops, std::greater(),
                             [](const auto& loop) { return signed_area(loop.first); });
    const Point margin = kMargin * box.diagonal() * Point{1, 1};
    Item item{{},
              planar_rectangle(origin_ + scale_ * face.plane.origin, e1, e2,
                               {box.min - margin, box.max + margin})};
    Network::Face& made = whole_.faces.emplace_back(Network::Face{model_.items.size(), true});
    for (auto& [curves, coedges] : loops) {
      item.trim.push_back(std::move(curves));
      made.loops.push_back(std::move(coedges));
    }
    model_.items.push_back(std::move(item));
  }

  const Net& net_;
  Point origin_;
  double scale_;
  std::vector<std::size_t> first_edges_;
  Network whole_;
  Model model_;
};

}  // namespace

Model make_model(const Net& net, const Point& origin, double scale) {
  return ModelMaker(net, origin, scale).run();
}

}  // namespace splinecast::meshing
