#include "fit/loft/faces.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include <splinecast/spline/cut.hpp>
#include <splinecast/spline/refine.hpp>

#include "spline/polyline_measures.hpp"

namespace splinecast::lofting {
namespace {

/// An edge as a face runs along it.
struct Run {
  std::size_t edge = 0;
  bool reversed = false;

  Run back() const { return {edge, !reversed}; }
};

/// Straight from one curve at u = 0 to another, on the same axis, at u = 1.
Spline ruled_between(const Spline& from, const Spline& to) {
  Spline surface{{uniform_axis(1, 2), from.axes[0]}, from.poles};
  surface.poles.insert(surface.poles.end(), to.poles.begin(), to.poles.end());
  return surface;
}

/// Brings two clamped curves of one degree, with simple inner knots, onto one axis over [0, 1].
void share_knots(Spline& a, Spline& b) {
  constexpr double kSame = 1e-9;
  for (Axis* axis : {a.axes.data(), b.axes.data()}) {
    const double start = axis->start(), end = axis->end();
    for (double& knot : axis->knots) knot = (knot - start) / (end - start);
  }
  for (double& knot : b.axes[0].knots) {
    for (const double other : a.axes[0].knots) knot = std::abs(knot - other) < kSame ? other : knot;
  }
  std::vector<double> for_a, for_b;
  std::ranges::set_difference(b.axes[0].knots, a.axes[0].knots, std::back_inserter(for_a));
  std::ranges::set_difference(a.axes[0].knots, b.axes[0].knots, std::back_inserter(for_b));
  a = insert_knots(a, 0, for_a);
  b = insert_knots(b, 0, for_b);
}

class FaceMaker {
 public:
  /// The edges and vertices round a section at which bays end.
  struct Rim {
    std::vector<std::size_t> vertices;
    std::vector<Run> runs;
    bool point = false;
  };

  Rim add_rim(const Section& section, std::size_t strips) {
    Rim rim{{}, {}, section.shape == Section::Shape::point};
    for (std::size_t k = 0; k <= strips; ++k) {
      const bool first_again =
          k > 0 && (rim.point || (k == strips && section.shape == Section::Shape::closed));
      rim.vertices.push_back(first_again ? rim.vertices[0] : network_.vertex_count++);
      if (k > 0) rim.runs.push_back(add_edge(rim.vertices[k - 1], rim.vertices[k]));
    }
    return rim;
  }

  /// `creases` has a flag for each side of the strips. With `bridge`, a face spans an open edge.
  void add_bay(const Bay& bay, Rim& below, Rim& above, const std::vector<bool>& creases,
               bool bridge) {
    const std::size_t strips = bay.surfaces.size();
    std::vector<Run> sides;
    for (std::size_t k = 0; k <= strips; ++k) {
      sides.push_back(k == strips && bay.closed
                          ? sides[0]
                          : add_edge(below.vertices[k], above.vertices[k], creases[k]));
    }
    for (std::size_t k = 0; k < strips; ++k)
      add_patch(bay.surfaces[k],
                {below.runs[k], sides[k + 1], above.runs[k].back(), sides[k].back()});
    if (bay.closed || !bridge) return;
    const Spline& last = bay.surfaces.back();
    add_patch(ruled_between(slice(last, 0, last.axes[0].end()),
                            slice(bay.surfaces[0], 0, bay.surfaces[0].axes[0].start())),
              {across_gap(below), sides[0], across_gap(above).back(), sides[strips].back()});
  }

  /// Closes the end of a bay at `v`, which is its start if `first`.
  void add_cap(const Bay& bay, const Rim& rim, const Section& section, double v, bool first) {
    if (rim.point) return;
    std::vector<Spline> curves;
    for (const Spline& surface : bay.surfaces) curves.push_back(slice(surface, 1, v));
    std::vector<Run> runs = rim.runs;
    const bool gap = runs.size() > curves.size();
    if (first) {
      std::ranges::reverse(curves);
      for (Spline& curve : curves) curve = reverse(curve, 0);
      std::reverse(runs.begin(), runs.end() - (gap ? 1 : 0));
      for (Run& run : runs) run = run.back();
    }
    if (gap)
      curves.push_back({{uniform_axis(1, 2)}, {curves.back().poles.back(), curves[0].poles[0]}});
    if (section.plane) {
      const Point normal = section.plane->normal;
      const bool outward = (dot(vector_area(points_of(section.nodes)), normal) > 0) != first;
      add_plane(curves, runs, {section.plane->origin, outward ? normal : -normal});
    } else if (bay.surfaces.size() == 2) {
      const Run tail = gap ? runs[2] : shrunken(start_of(runs[0]));
      Spline other = reverse(curves[1], 0);
      share_knots(curves[0], other);
      add_patch(ruled_between(other, curves[0]),
                {tail, runs[0], shrunken(start_of(runs[1])), runs[1]});
    } else {
      add_fan(curves, runs, middle_of(points_of(section.nodes)));
    }
  }

  Model finish() {
    model_.networks.push_back(std::move(network_));
    return std::move(model_);
  }

 private:
  Run add_edge(std::size_t from, std::size_t to, bool crease = true) {
    network_.edges.push_back({from, to, crease});
    return {network_.edges.size() - 1};
  }
  Run shrunken(std::size_t vertex) { return add_edge(vertex, vertex); }
  std::size_t start_of(const Run& run) const {
    return run.reversed ? network_.edges[run.edge].to : network_.edges[run.edge].from;
  }

  Run across_gap(Rim& rim) {
    if (rim.vertices.back() == rim.vertices[0]) return shrunken(rim.vertices[0]);
    if (rim.runs.size() < rim.vertices.size())
      rim.runs.push_back(add_edge(rim.vertices.back(), rim.vertices[0]));
    return rim.runs.back();
  }

  /// The runs go round from the corner at which both parameters start.
  void add_patch(Spline surface, const std::array<Run, 4>& runs) {
    const Axis &u = surface.axes[0], &v = surface.axes[1];
    const std::array<std::array<double, 2>, 4> corners{
        {{u.start(), v.start()}, {u.end(), v.start()}, {u.end(), v.end()}, {u.start(), v.end()}}};
    std::vector<Network::Coedge> loop;
    for (std::size_t k = 0; k < 4; ++k)
      loop.push_back({runs[k].edge, runs[k].reversed, corners[k], corners[(k + 1) % 4]});
    network_.faces.push_back({model_.items.size(), false, {std::move(loop)}});
    model_.items.push_back({"", std::move(surface)});
  }

  void add_plane(Loop trim, const std::vector<Run>& runs, const Plane& plane) {
    const Point x = unit_or_zero(plane.foot(trim[0].poles[0]) - plane.origin);
    const Point y = cross(plane.normal, x);
    Box box;
    std::vector<Network::Coedge> loop;
    for (std::size_t k = 0; k < trim.size(); ++k) {
      std::vector<Point>& poles = trim[k].poles;
      for (Point& p : poles) box.add(p = {dot(p - plane.origin, x), dot(p - plane.origin, y)});
      loop.push_back({runs[k].edge,
                      runs[k].reversed,
                      {poles[0].x, poles[0].y},
                      {poles.back().x, poles.back().y}});
    }
    Spline rectangle = planar_rectangle(plane.origin, x, y, box);
    network_.faces.push_back({model_.items.size(), true, {std::move(loop)}});
    model_.items.push_back({.name = "", .spline = std::move(rectangle), .trim = {std::move(trim)}});
  }

  /// A cone from each curve to one apex.
  void add_fan(const std::vector<Spline>& curves, const std::vector<Run>& runs, const Point& apex) {
    const std::size_t centre = network_.vertex_count++;
    std::vector<Run> spokes(runs.size());
    for (std::size_t k = 0; k < runs.size(); ++k) spokes[k] = add_edge(centre, start_of(runs[k]));
    for (std::size_t k = 0; k < runs.size(); ++k) {
      Spline tip = curves[k];
      std::ranges::fill(tip.poles, apex);
      add_patch(ruled_between(tip, curves[k]),
                {spokes[k], runs[k], spokes[(k + 1) % runs.size()].back(), shrunken(centre)});
    }
  }

  Model model_;
  Network network_;
};

}  // namespace

Model make_faces(Skin skin, std::span<const Section> sections, bool periodic, bool caps) {
  std::vector<Bay>& bays = skin.bays;
  std::vector<bool> creases(bays[0].surfaces.size() + 1, !periodic);
  // A curved cap is ruled between the two sides. And OpenCASCADE mistakes a face that meets itself
  // at a sharp edge for one that crosses itself, and misjudges a volume round a nose by a percent.
  const auto is_curved = [](const Section& end) { return end.ring() && !end.plane; };
  const bool curved_cap = caps && (is_curved(sections[0]) || is_curved(sections.back()));
  const bool meets = std::ranges::count(sections, Section::Shape::closed, &Section::shape) > 0;
  // Each side of a polygon is a face, unless that makes more than CAD systems handle with ease.
  constexpr std::size_t kMostFacets = 2000;
  std::size_t facets = 0;
  for (const Spline& strip : bays[0].surfaces) facets += strip.axes[0].size() - 1;
  const Axis u = bays[0].surfaces[0].axes[0];
  if (u.degree == 1 && !curved_cap && facets * bays.size() <= kMostFacets) {
    creases.assign(facets + 1, true);
    for (Bay& bay : bays) {
      for (const Spline& strip : std::exchange(bay.surfaces, {}))
        std::ranges::move(cut_along(strip, 0, breaks(strip.axes[0])),
                          std::back_inserter(bay.surfaces));
    }
  } else if (creases.size() == 2 && (curved_cap || (!periodic && (meets || caps)))) {
    constexpr double kNose = 0.5, kNear = 1e-3;
    double cut = kNose;
    for (const double knot : u.knots) cut = std::abs(knot - kNose) < kNear ? knot : cut;
    creases.insert(creases.begin() + 1, false);
    for (Bay& bay : bays)
      bay.surfaces = cut_along(bay.surfaces[0], 0, std::array{u.start(), cut, u.end()});
  }
  FaceMaker maker;
  std::vector<FaceMaker::Rim> rims{maker.add_rim(sections[0], creases.size() - 1)};
  for (const Bay& bay : bays) {
    rims.push_back(maker.add_rim(sections[bay.last], creases.size() - 1));
    maker.add_bay(bay, rims[rims.size() - 2], rims.back(), creases, caps);
  }
  if (caps) {
    maker.add_cap(bays[0], rims[0], sections[0], skin.stations[0], true);
    maker.add_cap(bays.back(), rims.back(), sections.back(), skin.stations.back(), false);
  }
  return maker.finish();
}

}  // namespace splinecast::lofting
