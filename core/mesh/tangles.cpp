#include "mesh/tangles.hpp"

#include <algorithm>
#include <iterator>

#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/tessellate.hpp>
#include <splinecast/spline/trim.hpp>

#include "spline/segment_tree.hpp"
#include "spline/self_crossings.hpp"

namespace splinecast::meshing {
namespace {

/// Crossings that are nearer than this are one place.
constexpr double kOnePlace = 0.02;

/// Where a network's triangles, to this chord error, cross. Pieces may well overlap each other.
std::vector<Point> crossings_of(const Model& model, const Box& box, double chord, double depth,
                                const Progress& progress) {
  std::vector<Point> places;
  for (const Network& network : model.networks) {
    Mesh whole;
    for (const Mesh& face : tessellate(model, network, {chord * box.diagonal(), false}, progress)) {
      const auto first = static_cast<Index>(whole.vertices.size());
      for (const Point& vertex : face.vertices)
        whole.vertices.push_back((vertex - box.center()) / box.diagonal());
      for (const auto& [a, b, c] : face.triangles)
        whole.triangles.push_back({first + a, first + b, first + c});
    }
    std::ranges::copy(self_crossings(whole, depth, kOnePlace), std::back_inserter(places));
  }
  return places;
}

/// Ever closer towards the ends, where two curves that leave a sharp corner may cross at once.
std::vector<double> rim_parameters(const Axis& axis) {
  constexpr std::size_t kChordsASpan = 32;
  constexpr int kHalvings = 10;
  std::vector<double> at = span_parameters(axis, kChordsASpan);
  for (int k = 0; k < kHalvings; ++k) {
    at.insert(at.begin() + 1, (at[0] + at[1]) / 2);
    at.insert(at.end() - 1, (at[at.size() - 2] + at.back()) / 2);
  }
  return at;
}

}  // namespace

void add_crossings(const Surface& surface, const Box& box, double tolerance, Attempt& attempt,
                   const Progress& progress) {
  // Chords cut across a narrow gap, so what coarse ones find is looked at again with finer ones.
  // Finer than the last takes millions of triangles.
  constexpr double kCoarse = 1.0 / 4, kFine = 1.0 / 32, kFinestChord = 3e-5;
  std::vector<Point> places;
  for (const double share : {kCoarse, kFine}) {
    const double chord =
        std::max(share * std::max(tolerance, attempt.verdict.outwards), kFinestChord);
    places = crossings_of(attempt.model, box, chord, share == kFine ? chord : 0, progress);
    if (places.empty()) return;
  }
  const std::vector<Point> given = self_crossings(surface.mesh, 0, kOnePlace);
  for (const Point& place : places) {
    const auto near = [&](const Point& other) { return distance(place, other) < 2 * kOnePlace; };
    (std::ranges::any_of(given, near) ? attempt.given_crossings : attempt.crossings)
        .push_back(place);
  }
}

void add_tangled_planes(const Layout& layout, const Box& box, Attempt& attempt) {
  for (std::size_t plane = 0; plane < layout.planes.size(); ++plane) {
    const Item& item = attempt.model.items[layout.patches.size() + plane];
    std::vector<Point> places;
    std::vector<SegmentTree> rims;
    for (const Loop& loop : item.trim) {
      std::vector<Point> points{loop[0].poles[0]};
      for (const Spline& curve : loop) {
        const std::vector<Point> own = evaluate_grid(curve, {rim_parameters(curve.axes[0])});
        points.insert(points.end(), own.begin() + 1, own.end());
      }
      points.back() = points.front();
      if ((signed_area(loop) > 0) != rims.empty()) places.push_back(points[0]);
      std::ranges::copy(rims.emplace_back(std::move(points)).crossings({0, 0, 1}, false, 1),
                        std::back_inserter(places));
    }
    // Each rim must keep to the face that the others leave.
    for (std::size_t k = 0; k < rims.size() && rims.size() > 1; ++k) {
      const TrimTest inside({item.trim[k]});
      for (std::size_t other = 1; other < rims.size(); ++other) {
        for (const Point& point : rims[other].points()) {
          if (other != k && inside.contains(point.x, point.y) != (k == 0)) places.push_back(point);
        }
      }
    }
    if (places.empty()) continue;
    attempt.tangled_planes.push_back(layout.planes[plane].plane.origin);
    attempt.verdict.folds.push_back(
        (evaluate(item.spline, {places[0].x, places[0].y}) - box.center()) / box.diagonal());
  }
}

}  // namespace splinecast::meshing
