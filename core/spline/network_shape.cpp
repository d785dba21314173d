#include <splinecast/spline/network_shape.hpp>

#include <numeric>
#include <utility>

#include <splinecast/error.hpp>
#include <splinecast/parallel.hpp>
#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/refine.hpp>
#include <splinecast/spline/trim.hpp>

#include "spline/gauss_rule.hpp"
#include "spline/network_gap.hpp"

namespace splinecast {
namespace {

/// The volume of the cone from `apex` to a face. The rule is exact on a bicubic.
double cone_to_face(const Item& item, bool planar, const Point& apex) {
  static const GaussRule rule(5);
  const Spline& surface = item.spline;
  const auto density = [&](double u, double v) {
    const Jet j = jet(surface, {u, v});
    return dot(j.point - apex, cross(j.du, j.dv)) / 3;
  };
  const std::size_t least = surface.rational() ? 8 : 1;
  double sum = 0;
  if (planar) {
    for (const Loop& loop : item.trim) {
      const Point origin = loop.front().poles.front();
      for (const Spline& pcurve : loop) {
        for (const auto& [t, weight] : rule.over(span_parameters(pcurve.axes[0], 1, 8))) {
          const Jet j = jet(pcurve, {t});
          sum += weight * cross(j.point - origin, j.du).z / 2;
        }
      }
    }
    return sum * density(surface.axes[0].start(), surface.axes[1].start());
  }
  const auto columns = rule.over(span_parameters(surface.axes[1], 1, least));
  for (const auto& [u, u_weight] : rule.over(span_parameters(surface.axes[0], 1, least))) {
    for (const auto& [v, v_weight] : columns) sum += u_weight * v_weight * density(u, v);
  }
  return sum;
}

}  // namespace

std::vector<const Network*> networks_of_items(const Model& model) {
  std::vector<const Network*> owners(model.items.size());
  for (const Network& network : model.networks) {
    for (const Network::Face& face : network.faces) owners.at(face.item) = &network;
  }
  return owners;
}

std::vector<std::vector<EdgeUse>> edge_uses(const Network& network) {
  std::vector<std::vector<EdgeUse>> uses(network.edges.size());
  for (std::size_t f = 0; f < network.faces.size(); ++f) {
    const auto& loops = network.faces[f].loops;
    for (std::size_t l = 0; l < loops.size(); ++l) {
      for (std::size_t k = 0; k < loops[l].size(); ++k) uses[loops[l][k].edge].push_back({f, l, k});
    }
  }
  return uses;
}

CurveOnFace coedge_curves(const Model& model, const Network& network, const EdgeUse& use) {
  const Network::Face& face = network.faces[use.face];
  const Item& item = model.items[face.item];
  if (face.planar) {
    const Spline& trim = item.trim[use.loop][use.place];
    const Spline pcurve = clamp({trim.axes, trim.poles, trim.weights});
    // The poles of a curved trim may lie outside the rectangle, where evaluation would clamp.
    const Point start{item.spline.axes[0].start(), item.spline.axes[1].start()};
    const Jet plane = jet(item.spline, {start.x, start.y});
    Spline curve = pcurve;
    for (Point& pole : curve.poles) {
      pole = plane.point + ((pole.x - start.x) * plane.du + (pole.y - start.y) * plane.dv);
    }
    return {pcurve, std::move(curve)};
  }
  const Network::Coedge& coedge = coedge_at(network, use);
  const Point from{coedge.from[0], coedge.from[1]}, to{coedge.to[0], coedge.to[1]};
  std::optional<CurveOnFace> line;
  if (const auto held = held_axis(item.spline, from, to)) {
    line = parameter_line(item.spline, *held, from, to);
  }
  if (!line) throw DataError("a coedge does not run along a side of its patch");
  return std::move(*line);
}

Box bounds(const Model& model, const Network& network) {
  Box box;
  for (const Network::Face& face : network.faces) box.join(bounds(model.items[face.item].spline));
  return box;
}

std::vector<bool> shrunken_edges(const Model& model, const Network& network) {
  const double gap = widest_network_gap(bounds(model, network));
  const std::vector<std::vector<EdgeUse>> uses = edge_uses(network);
  std::vector<bool> shrunken(uses.size());
  for (std::size_t e = 0; e < uses.size(); ++e) {
    shrunken[e] = uses[e].size() == 1 && network.edges[e].from == network.edges[e].to &&
                  bounds(coedge_curves(model, network, uses[e][0]).curve).diagonal() <= gap;
  }
  return shrunken;
}

bool is_closed(const Model& model, const Network& network) {
  const std::vector<std::vector<EdgeUse>> uses = edge_uses(network);
  const std::vector<bool> shrunken = shrunken_edges(model, network);
  for (std::size_t e = 0; e < uses.size(); ++e) {
    if (uses[e].size() == 1 && !shrunken[e]) return false;
  }
  return true;
}

double signed_volume(const Model& model, const Network& network) {
  const Point apex = bounds(model, network).center();
  std::vector<double> cones(network.faces.size());
  parallel_for(cones.size(), 8, [&](std::size_t begin, std::size_t end) {
    for (std::size_t f = begin; f < end; ++f) {
      const Network::Face& face = network.faces[f];
      cones[f] = cone_to_face(model.items[face.item], face.planar, apex);
    }
  });
  return std::accumulate(cones.begin(), cones.end(), 0.0);
}

}  // namespace splinecast
