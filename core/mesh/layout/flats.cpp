#include "mesh/layout/flats.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace splinecast::meshing {
namespace {

/// The closest plane to some triangles, and how well it holds them.
struct RegionPlane {
  Plane plane;
  double area = 0, farthest = 0;
  /// The mean cosine between the triangles' normals and the plane's.
  double facing = 0;

  RegionPlane(const Surface& surface, const std::vector<Index>& triangles) {
    Point normal, centre;
    for (const Index t : triangles) {
      area += surface.areas[t];
      normal += surface.areas[t] * surface.normals[t];
      for (Index h = 3 * t; h < 3 * t + 3; ++h) centre += surface.areas[t] / 3 * surface.start(h);
    }
    if (!(area > 0)) return;
    plane = {centre / area, unit_or_zero(normal)};
    facing = norm(normal) / area;
    for (const Index t : triangles) {
      for (Index h = 3 * t; h < 3 * t + 3; ++h)
        farthest = std::max(farthest, std::abs(plane.height(surface.start(h))));
    }
  }
};

/// How far the normal turns from that of `rim`'s triangle, within `reach` straight across that
/// edge.
double turn_beyond(const Surface& surface, const Creases& creases, Index rim, double reach) {
  constexpr int kMostSteps = 32;
  // Off the middle, where a symmetric part has vertices.
  constexpr double kShare = 0.47;
  const Plane cut{surface.start(rim) + kShare * surface.along(rim), surface.along(rim)};
  const auto crossing = [&](Index h) {
    const double from = cut.height(surface.start(h));
    return surface.start(h) - from / dot(cut.normal, surface.along(h)) * surface.along(h);
  };
  double turn = 0, walked = 0;
  Index h = rim;
  for (int step = 0; step < kMostSteps && walked < reach; ++step) {
    if (surface.opposite[h] == kNone || creases.sharp[h]) break;
    const Index first = Surface::next(surface.opposite[h]), second = Surface::next(first);
    turn = std::max(turn, angle_between(surface.normals[rim / 3], surface.normals[first / 3]));
    const Point entry = crossing(h);
    h = cut.height(surface.start(second)) > 0 ? first : second;
    walked += distance(entry, crossing(h));
  }
  return turn;
}

/// Whether a flat is a face of the part, not one of the like facets of something curved.
bool stands_out(const Surface& surface, const Flats& flats, const Flats::Flat& flat,
                const Creases& creases, double tolerance) {
  // Beyond most of its rim, the facets must be much narrower, and turn away from it.
  constexpr double kDeeper = 3, kLeastTurn = 2 * kDegree, kMostAlike = 0.15;
  // A part's flats are meant, down to a fiftieth of its size. A scan's are chance, but for a base.
  const double least_side = creases.machined[flat.triangles[0]] ? 0.02 : 0.1;
  if (flat.triangles.size() < 2 || flat.area < least_side * least_side) return false;
  double soft = 0, alike = 0;
  for (const Index t : flat.triangles) {
    for (Index h = 3 * t; h < 3 * t + 3; ++h) {
      if (surface.opposite[h] == kNone || creases.sharp[h]) continue;
      const Flats::Flat& other = flats.at(surface.opposite[h]);
      if (&other == &flat) continue;
      soft += surface.length(h);
      const double turn = surface.dihedral(h);
      // A fillet's second facet turns three times as far from a face as its first.
      constexpr double kFurther = 2.2;
      // A curve that went on across the flat as it turns beyond it would bulge by a quarter of the
      // depth times that turn. Within the tolerance, the flat may be that curve's facet.
      if (flat.depth < kDeeper * other.depth || turn < kLeastTurn ||
          turn_beyond(surface, creases, h, flat.depth / 2) <
              std::max(kFurther * turn, 4 * tolerance / flat.depth))
        alike += surface.length(h);
    }
  }
  return alike <= kMostAlike * soft;
}

/// Two corners that an edge joins must not meet or pass each other on their way onto their planes.
/// `around` has each vertex's planes.
void drop_planes_that_pinch(const Surface& surface, const std::vector<RegionPlane>& fits,
                            const std::vector<Index>& of_triangle,
                            const std::vector<std::vector<Index>>& around,
                            std::vector<bool>& dropped) {
  constexpr double kLeastShare = 0.25;
  const auto is_rim = [&](Index h) {
    return surface.opposite[h] == kNone ||
           of_triangle[h / 3] != of_triangle[surface.opposite[h] / 3];
  };
  std::vector<int> rims(around.size());
  for (Index h = 0; h < surface.halfedges(); ++h) {
    rims[surface.from(h)] += is_rim(h);
    rims[surface.to(h)] += surface.opposite[h] == kNone;
  }
  for (Index h = 0; h < surface.halfedges(); ++h) {
    if (!is_rim(h) || std::min(rims[surface.from(h)], rims[surface.to(h)]) < 3) continue;
    for (;;) {
      Index smallest = kNone;
      const auto placed = [&](Index v) {
        std::vector<Plane> planes;
        for (const Index p : around[v]) {
          if (dropped[p]) continue;
          planes.push_back(fits[p].plane);
          if (smallest == kNone || fits[p].area < fits[smallest].area) smallest = p;
        }
        return onto_planes(surface.mesh.vertices[v], planes);
      };
      const Point from = placed(surface.from(h)), to = placed(surface.to(h)),
                  along = surface.along(h);
      if (smallest == kNone || dot(to - from, along) >= kLeastShare * dot(along, along)) break;
      dropped[smallest] = true;
    }
  }
}

/// A vertex must lie on all its planes. Where planes that are only near their triangles do not meet
/// by it, the smallest of them gives way to patches.
void drop_planes_that_miss(const Surface& surface, const std::vector<RegionPlane>& fits,
                           double tolerance, std::vector<Index>& of_triangle) {
  std::vector<std::vector<Index>> around(surface.mesh.vertices.size());
  for (Index h = 0; h < surface.halfedges(); ++h) {
    std::vector<Index>& own = around[surface.from(h)];
    const Index plane = of_triangle[h / 3];
    if (plane != kNone && std::ranges::count(own, plane) == 0) own.push_back(plane);
  }
  // Of a piece's size: half of what the faces of a network may be apart.
  constexpr double kWidestGap = 5e-7;
  std::vector<double> gaps(around.size());
  for (const std::vector<Index>& piece : surface.regions([](Index) { return true; })) {
    Box box;
    for (const Index t : piece) {
      for (const Index v : surface.mesh.triangles[t]) box.add(surface.mesh.vertices[v]);
    }
    for (const Index t : piece) {
      for (const Index v : surface.mesh.triangles[t]) gaps[v] = kWidestGap * box.diagonal();
    }
  }
  std::vector<bool> dropped(fits.size());
  for (std::size_t v = 0; v < around.size(); ++v) {
    std::vector<Index>& own = around[v];
    std::erase_if(own, [&](Index p) { return dropped[p]; });
    std::ranges::sort(own, std::greater(), [&](Index p) { return fits[p].area; });
    for (; own.size() > 1; own.pop_back()) {
      std::vector<Plane> planes(own.size());
      std::ranges::transform(own, planes.begin(), [&](Index p) { return fits[p].plane; });
      const Point& vertex = surface.mesh.vertices[v];
      const Point placed = onto_planes(vertex, planes);
      const auto holds = [&](const Plane& p) { return std::abs(p.height(placed)) <= gaps[v]; };
      if (distance(placed, vertex) <= tolerance / 2 && std::ranges::all_of(planes, holds)) break;
      dropped[own.back()] = true;
    }
  }
  drop_planes_that_pinch(surface, fits, of_triangle, around, dropped);
  for (Index& plane : of_triangle) {
    if (plane != kNone && dropped[plane]) plane = kNone;
  }
}

}  // namespace

Flats find_flats(Surface& surface) {
  // Finely tessellated curves turn by more than this from facet to facet.
  constexpr double kLeastTurn = 1e-3, kFarthestReach = 16;
  Flats found{{}, std::vector<Index>(surface.triangles(), kNone)};
  std::vector<Index> order(surface.triangles());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](Index t) { return surface.areas[t]; });
  const auto thinness = [&](Index t) {
    return std::min({surface.height(3 * t), surface.height(3 * t + 1), surface.height(3 * t + 2)});
  };
  for (const Index seed : order) {
    if (found.of_triangle[seed] != kNone) continue;
    const Plane plane{surface.start(3 * seed), surface.normals[seed]};
    const double width = thinness(seed);
    const auto coplanar = [&](Index h) {
      const Index other = surface.opposite[h];
      const Point& apex = surface.start(Surface::next(Surface::next(other)));
      // The seed's own rounding tilts the plane, which tells the more the farther away.
      const double reach = std::min(kFarthestReach, 1 + distance(apex, plane.origin) / width);
      return width > 0 && std::abs(plane.height(apex)) <= reach * surface.rounding &&
             angle_between(plane.normal, surface.normals[other / 3]) <=
                 kLeastTurn + surface.rounding / thinness(other / 3);
    };
    Flats::Flat flat{surface.flood(seed, found.of_triangle, found.flats.size(), coplanar)};
    for (const Index t : flat.triangles) {
      flat.area += surface.areas[t];
      if (thinness(t) * kLeastTurn < surface.rounding) surface.normals[t] = plane.normal;
    }
    found.flats.push_back(std::move(flat));
  }
  for (Flats::Flat& flat : found.flats) {
    double soft = 0;
    for (const Index t : flat.triangles) {
      for (Index h = 3 * t; h < 3 * t + 3; ++h) {
        const Index other = surface.opposite[h];
        if (other != kNone && &found.at(other) != &flat && surface.dihedral(h) < kCreaseAngle)
          soft += surface.length(h);
      }
    }
    flat.depth = soft > 0 ? 2 * flat.area / soft : std::sqrt(flat.area);
  }
  return found;
}

Planes find_planes(const Surface& surface, const Flats& flats, const Creases& creases, bool tangent,
                   double tolerance, const Troubles& troubles) {
  // A plane leaves most of the tolerance to the curves round it, and must be flat for its own size.
  constexpr double kShare = 1.0 / 3, kFlatness = 0.01, kFacing = 0.99;
  Planes found{{}, std::vector<Index>(surface.triangles(), kNone)};
  std::vector<RegionPlane> fits;
  const auto try_plane = [&](const std::vector<Index>& triangles) {
    const RegionPlane fit(surface, triangles);
    const auto same = [&](const Point& centre) {
      return distance(centre, fit.plane.origin) < surface.rounding;
    };
    if (fit.facing < kFacing || std::ranges::any_of(troubles.planes, same) ||
        fit.farthest > std::min(kShare * tolerance, kFlatness * std::sqrt(fit.area)))
      return;
    for (const Index t : triangles) found.of_triangle[t] = fits.size();
    fits.push_back(fit);
    found.planes.push_back(fit.plane);
  };
  for (const auto& region : surface.regions([&](Index h) { return !creases.sharp[h]; }))
    try_plane(region);
  for (const Flats::Flat& flat : flats.flats) {
    const auto curved = [&](Index t) { return found.of_triangle[t] == kNone; };
    if (tangent && std::ranges::all_of(flat.triangles, curved) &&
        stands_out(surface, flats, flat, creases, tolerance))
      try_plane(flat.triangles);
  }
  drop_planes_that_miss(surface, fits, tolerance, found.of_triangle);
  return found;
}

}  // namespace splinecast::meshing
