#include "mesh/layout/mesh_target.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include <splinecast/parallel.hpp>

namespace splinecast::meshing {

MeshTarget::MeshTarget(const BaseMesh& base, const Quads& quads)
    : base_(base),
      quads_(quads),
      tree_(base.surface.mesh),
      regions_(base.surface.triangles(), kNone) {
  for (Index t = 0; t < regions_.size(); ++t) {
    if (regions_[t] == kNone)
      base.surface.flood(t, regions_, t,
                         [&](Index h) { return base.features.chain_of[h] == kNone; });
  }
}

Target::Spot MeshTarget::anchor(std::size_t patch, const Parameter& at) const {
  const Site site = base_.atlas.original(quads_.site(patch, at));
  return {base_.position(site), base_.surface.normals[site.triangle], site.triangle};
}

Target::Spot MeshTarget::nearest(const Point& point, std::uint32_t hint) const {
  const TriangleTree::Nearest found = tree_.nearest(point, hint);
  return {found.point, base_.surface.normals[found.triangle], found.triangle};
}

double MeshTarget::widening(const Spot& spot, double width) const {
  // The cosine from which a triangle is the other side, not the same one going on round an edge.
  constexpr double kOpposed = -0.3;
  const Surface& surface = base_.surface;
  const Point reach{width, width, width};
  double behind = width, ahead = width;
  for (const Index t : tree_.near({spot.point - reach, spot.point + reach})) {
    if (dot(surface.normals[t], spot.normal) > kOpposed || regions_[t] != regions_[spot.hint])
      continue;
    const Point gap = closest_on_triangle(spot.point, surface.start(3 * t),
                                          surface.start(3 * t + 1), surface.start(3 * t + 2)) -
                      spot.point;
    double& side = dot(gap, spot.normal - surface.normals[t]) > 0 ? ahead : behind;
    side = std::min(side, norm(gap));
  }
  return (ahead - behind) / 2;
}

std::vector<Index> MeshTarget::faces_at(std::span<const Point> places, double tolerance) const {
  std::set<Index> found;
  for (const Point& place : places) {
    const double radius = tree_.nearest(place).distance + tolerance;
    const Point reach{radius, radius, radius};
    for (const Index t : tree_.near({place - reach, place + reach})) {
      const std::array<Point, 3> c{base_.surface.start(3 * t), base_.surface.start(3 * t + 1),
                                   base_.surface.start(3 * t + 2)};
      const Point nearest = closest_on_triangle(place, c[0], c[1], c[2]);
      if (distance(nearest, place) > radius) continue;
      Site site{t, {1.0 / 3, 1.0 / 3, 1.0 / 3}};
      for (std::size_t k = 0; k < 3 && base_.surface.areas[t] > 0; ++k)
        site.weights[k] = norm(cross(c[(k + 1) % 3] - nearest, c[(k + 2) % 3] - nearest)) /
                          (2 * base_.surface.areas[t]);
      if (const Index face = base_.atlas.latest(site).triangle; base_.alive(face))
        found.insert(face);
    }
  }
  return {found.begin(), found.end()};
}

MeshTarget::Probes MeshTarget::probes(double tolerance) const {
  // Inside a triangle, the distance peaks where the way back from the surface finds it too. What
  // only this way sees lies on the edges. They are probed this many tolerances apart, or as closely
  // as a bounded number of probes allows.
  constexpr double kSpacing = 2.5, kMostOnEdges = 200000;
  constexpr std::size_t kChunk = 1024;
  const Surface& surface = base_.surface;
  const auto curved = [&](Index h) {
    return h != kNone && base_.features.planes.of_triangle[h / 3] == kNone;
  };
  const auto stands_for_edge = [&](Index h) {
    return curved(h) && (!curved(surface.opposite[h]) || h < surface.opposite[h]);
  };
  std::vector<Site> sites;
  const auto add_on_edge = [&](Index h, double share) {
    Site& site = sites.emplace_back(Site{h / 3});
    site.weights[h % 3] = 1 - share;
    site.weights[(h + 1) % 3] = share;
  };
  std::vector<bool> seen(surface.mesh.vertices.size());
  double length = 0;
  for (Index h = 0; h < surface.halfedges(); ++h) {
    if (stands_for_edge(h)) length += surface.length(h);
    if (!curved(h) || seen[surface.from(h)]) continue;
    seen[surface.from(h)] = true;
    add_on_edge(h, 0);
  }
  Probes found{{}, sites.size()};
  const double spacing = std::max(kSpacing * tolerance, length / kMostOnEdges);
  for (Index h = 0; h < surface.halfedges(); ++h) {
    const auto parts = static_cast<int>(std::ceil(surface.length(h) / spacing));
    for (int k = 1; k < parts && stands_for_edge(h); ++k)
      add_on_edge(h, static_cast<double>(k) / parts);
    if (h % 3 == 0 && curved(h) &&
        std::max({surface.length(h), surface.length(h + 1), surface.length(h + 2)}) > spacing / 2)
      sites.push_back({h / 3, {1.0 / 3, 1.0 / 3, 1.0 / 3}});
  }
  found.all.resize(sites.size());
  parallel_for(sites.size(), kChunk, [&](std::size_t begin, std::size_t end) {
    for (std::size_t k = begin; k < end; ++k) {
      const auto [patch, at] = quads_.place(base_.atlas.latest(sites[k]));
      found.all[k] = {base_.position(sites[k]),
                      static_cast<std::uint32_t>(patch),
                      {static_cast<float>(at[0]), static_cast<float>(at[1])}};
    }
  });
  // Patch by patch, so that their poles stay in the cache.
  const auto others = found.all.begin() + static_cast<std::ptrdiff_t>(found.vertices);
  std::ranges::stable_sort(found.all.begin(), others, {}, &Probe::patch);
  std::ranges::stable_sort(others, found.all.end(), {}, &Probe::patch);
  return found;
}

}  // namespace splinecast::meshing
