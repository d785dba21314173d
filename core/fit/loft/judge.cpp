#include "fit/loft/judge.hpp"

#include <algorithm>
#include <cmath>

#include <splinecast/parallel.hpp>
#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/project.hpp>
#include <splinecast/spline/refine.hpp>

#include "fit/curve/pieces.hpp"
#include "fit/measure/tally.hpp"
#include "spline/corridor.hpp"
#include "spline/polyline_measures.hpp"

namespace splinecast::lofting {
namespace {

/// The line of a bay at one v, with a point at each of some even places in every knot span.
std::vector<Point> line_at(const Bay& bay, double v) {
  constexpr std::size_t kParts = 4, kLeast = 32;
  std::vector<Point> line;
  for (const Spline& surface : bay.surfaces) {
    const std::vector<Point> part =
        evaluate_grid(surface, {span_parameters(surface.axes[0], kParts, kLeast), {v}});
    line.insert(line.end(), part.begin() + (line.empty() ? 0 : 1), part.end());
  }
  return line;
}

bool crosses_itself(std::vector<Point> ring, bool closed) {
  const Point normal = unit_or_zero(vector_area(ring));
  if (closed) ring.back() = ring[0];
  return !SegmentTree(std::move(ring)).crossings(normal, false, 1).empty();
}

/// What is wrong in the step from section r to the next, if anything.
std::string judge_step(const Skin& skin, const Bay& bay, std::size_t r, bool rings) {
  // A ring that turns by a right angle keeps half its area on the way. And normals that are further
  // apart than 120 degrees from one line to the next belong to a fold.
  constexpr double kLeastArea = 0.45, kFold = -0.5;
  constexpr int kLines = 8;
  std::vector<std::vector<Point>> lines;
  for (int k = 0; k <= kLines; ++k)
    lines.push_back(
        line_at(bay, std::lerp(skin.stations[r], skin.stations[r + 1], 1.0 * k / kLines)));
  const double area = std::min(norm(vector_area(lines[0])), norm(vector_area(lines.back())));
  for (int k = 1; k < kLines; ++k) {
    const std::vector<Point>&before = lines[k - 1], &line = lines[k], &after = lines[k + 1];
    if (rings && norm(vector_area(line)) < kLeastArea * area) return "twists";
    if (rings && crosses_itself(line, bay.closed)) return "passes through itself";
    for (std::size_t i = 1; i < line.size(); ++i) {
      const Point along = line[i] - line[i - 1];
      const Point below = cross(along + before[i] - before[i - 1], line[i] - before[i]);
      const Point above = cross(along + after[i] - after[i - 1], after[i] - line[i]);
      if (dot(unit_or_zero(below), unit_or_zero(above)) < kFold) return "folds";
    }
  }
  return {};
}

}  // namespace

Deviation measure_section(const Skin& skin, std::size_t section, std::span<const Point> points,
                          double tolerance) {
  const double v = skin.stations[section];
  std::vector<std::pair<const Spline*, Projector>> near;
  DistanceQuery query{points.size(), 256};
  for (const Bay& bay : skin.bays) {
    if (section < bay.first || section > bay.last) continue;
    for (const Spline& surface : bay.surfaces) {
      near.emplace_back(&surface, Projector(slice(surface, 1, v)));
      query.extent.join(bounds(surface));
    }
  }
  const auto distance_by = [&](std::size_t i, Projector::Effort effort) {
    double least = Box::kFar;
    for (const auto& [surface, curve] : near) {
      const Foot foot = curve.closest(points[i], effort);
      if (foot.distance > 4 * least) continue;
      least = std::min({least, foot.distance,
                        closest_point_from(*surface, points[i], {foot.at[0], v}).distance});
    }
    return least;
  };
  query.bounds = [&](std::size_t begin, std::size_t end, double* squared) {
    for (std::size_t i = begin; i < end; ++i)
      squared[i - begin] = std::pow(distance_by(i, Projector::Effort::quick), 2);
  };
  query.search = [&](std::size_t i) { return distance_by(i, Projector::Effort::thorough); };
  return tally(query, tolerance, {}).deviation;
}

Between judge_curves(std::span<const StripCurves> strips, std::span<const Section> sections,
                     double tolerance, std::vector<bool>& suspects) {
  std::vector<Inspection> found(sections.size());
  parallel_for(sections.size(), 1, [&](std::size_t r, std::size_t) {
    const Section& section = sections[r];
    if (section.shape == Section::Shape::point) return;
    std::vector<Point> points;
    std::vector<std::size_t> corners;
    for (const Node& node : section.nodes) {
      if (node.corner) corners.push_back(points.size());
      if (node.given) points.push_back(node.point);
    }
    if (section.shape == Section::Shape::closed && !section.nodes[0].given)
      points.push_back(points[0]);
    std::vector<Spline> curves;
    for (const StripCurves& strip : strips) curves.push_back(strip.curve(r));
    found[r] = Corridor(std::move(points), std::move(corners))
                   .inspect(curve::join(curves), tolerance + 2 * section.scatter.sigma);
  });
  Between between;
  for (std::size_t r = 0; r < sections.size(); ++r) {
    between.max = std::max(between.max, found[r].farthest);
    if (!found[r].calm()) suspects[r] = true;
    if (found[r].calm() || !between.fault.empty()) continue;
    const bool crosses = std::ranges::count(found[r].flaws, Flaw::Type::crossing, &Flaw::type) > 0;
    between.fault = "The curve of " + sections[r].name +
                    (crosses ? " crosses itself." : " swings between its points.");
  }
  return between;
}

std::string judge_span(const Skin& skin, std::span<const Section> sections,
                       std::vector<bool>& suspects) {
  const bool rings = std::ranges::any_of(sections, &Section::ring);
  std::vector<std::string> faults(sections.size() - 1);
  parallel_for(faults.size(), 1, [&](std::size_t r, std::size_t) {
    const Bay& bay = *std::ranges::upper_bound(skin.bays, r, {}, &Bay::last);
    faults[r] = judge_step(skin, bay, r, rings);
  });
  std::string first;
  for (std::size_t r = faults.size(); r-- > 0;) {
    if (faults[r].empty()) continue;
    suspects[r] = suspects[r + 1] = true;
    first = "The surface " + faults[r] + " between " + sections[r].name + " and " +
            sections[r + 1].name + "; another section between them may help.";
  }
  return first;
}

}  // namespace splinecast::lofting
