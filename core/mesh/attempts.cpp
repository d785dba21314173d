#include "mesh/attempts.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "mesh/layout/mesh_target.hpp"
#include "mesh/layout/remesh.hpp"
#include "mesh/tangles.hpp"

namespace splinecast::meshing {
namespace {

/// Adds the planes' distances, which no probe measures.
void add_distances(const Surface& surface, const Planes& planes, std::size_t vertex_probes,
                   Attempt& attempt) {
  Verdict& verdict = attempt.verdict;
  double squares = 0;
  for (std::size_t k = 0; k < vertex_probes; ++k) squares += std::pow(verdict.distances[k], 2);
  std::vector<bool> seen(surface.mesh.vertices.size());
  for (Index h = 0; h < surface.halfedges(); ++h) {
    if (planes.of_triangle[h / 3] == kNone) seen[surface.from(h)] = true;
  }
  for (Index h = 0; h < surface.halfedges(); ++h) {
    const Index plane = planes.of_triangle[h / 3];
    if (plane == kNone) continue;
    const double height = std::abs(planes.planes[plane].height(surface.start(h)));
    verdict.inwards = std::max(verdict.inwards, height);
    verdict.outwards = std::max(verdict.outwards, height);
    if (!seen[surface.from(h)]) squares += height * height;
    seen[surface.from(h)] = true;
  }
  const auto points = static_cast<std::size_t>(std::ranges::count(seen, true));
  attempt.deviation = {verdict.inwards, std::sqrt(squares / static_cast<double>(points)), points};
}

/// Where an attempt folds, misses or crosses itself.
std::vector<Point> faults_of(const Attempt& attempt) {
  std::vector<Point> places;
  for (const auto* some : {&attempt.verdict.folds, &attempt.verdict.misses, &attempt.crossings})
    std::ranges::copy(*some, std::back_inserter(places));
  return places;
}

double blame_of(const Attempt& attempt, double tolerance) {
  constexpr double kOfCrossing = 0.04;
  return attempt.verdict.blame(tolerance) +
         kOfCrossing * static_cast<double>(attempt.crossings.size());
}

Attempt fit_layout(const BaseMesh& base, const Quads& quads, const MeshTarget& target,
                   const Box& box, const NetGoal& goal, const Progress& progress) {
  const Layout layout = make_layout(base, quads);
  const MeshTarget::Probes probes = target.probes(goal.tolerance);
  Net net(layout);
  Verdict verdict = fit_net(net, target, probes.all, goal, progress);
  Attempt attempt{make_model(net, box.center(), box.diagonal()), std::move(verdict)};
  add_distances(base.surface, base.features.planes, probes.vertices, attempt);
  add_tangled_planes(layout, box, attempt);
  if (attempt.verdict.folds.empty())
    add_crossings(base.surface, box, goal.tolerance, attempt, progress);
  return attempt;
}

/// From this many patches on, a new layout as a rule has faults of its own.
constexpr std::size_t kManyPatches = 800;

/// A large layout with only a few faults is kept, and gets smaller patches there.
Attempt lay_out_and_fit(const Surface& surface, const Box& box, const Features& features,
                        const NetGoal& goal, double coarseness, const Troubles& troubles,
                        const Progress& progress) {
  constexpr std::size_t kFewFaults = 3;
  constexpr int kMostMends = 3;
  BaseMesh base(surface, features);
  const double error = simplify(base, coarseness * goal.tolerance, troubles, progress);
  Attempt best;
  for (int mends = 0;; ++mends) {
    const Quads quads(base);
    const MeshTarget target(base, quads);
    Attempt attempt = fit_layout(base, quads, target, box, goal, progress);
    const std::vector<Point> faults = faults_of(attempt);
    const bool mendable = mends < kMostMends && quads.all().size() >= kManyPatches &&
                          faults.size() <= kFewFaults && attempt.tangled_planes.empty();
    if (mends == 0 || blame_of(attempt, goal.tolerance) < blame_of(best, goal.tolerance))
      best = std::move(attempt);
    const std::vector<Index> faces =
        target.faces_at(mendable ? faults : std::vector<Point>(), goal.tolerance);
    if (faces.empty()) return best;
    refine(base, faces, error);
  }
}

}  // namespace

Attempt best_attempt(Surface& surface, const Box& box, const CreaseOptions& creases,
                     std::span<const std::array<Index, 2>> sharp, const NetGoal& goal,
                     const Progress& progress) {
  // With more troubles than this, another layout would have others.
  constexpr std::size_t kMostTroubles = 20;
  // Any closer to the mesh, and the faces copy its facets.
  constexpr double kClosest = 0.25;
  // Each attempt starts differently, so that it does not meet the same ill luck.
  constexpr std::array kCoarseness{1.0, 1.3, 0.8, 1.6};
  std::optional<Attempt> best;
  bool best_is_sound = false;
  for (const bool smoothed : {false, true}) {
    const CreaseOptions rule = smoothed ? CreaseOptions{CreaseOptions::Rule::none} : creases;
    Troubles troubles;
    NetGoal aim = goal;
    bool creased = false;
    for (const double coarseness : kCoarseness) {
      const Features features = find_features(surface, rule, sharp, goal.tolerance, troubles);
      creased = std::ranges::any_of(features.chains, &Chain::crease);
      Attempt attempt =
          lay_out_and_fit(surface, box, features, aim, coarseness, troubles, progress);
      attempt.smoothed = smoothed;
      const Verdict& verdict = attempt.verdict;
      const std::vector<Point> faults = faults_of(attempt);
      const std::size_t count = faults.size();
      for (const auto* places : {&faults, &verdict.ridges})
        std::ranges::copy(*places, std::back_inserter(troubles.places));
      std::ranges::copy(attempt.tangled_planes, std::back_inserter(troubles.planes));
      // Faces cross where they are nearer to each other than to the mesh.
      if (!attempt.crossings.empty()) aim.closeness = std::max(kClosest, aim.closeness / 2);
      // Ridges alone are worth one more small layout.
      const bool sound =
          count == 0 && (verdict.ridges.empty() || attempt.model.items.size() >= kManyPatches);
      const bool done = sound || (verdict.out_of_poles && !verdict.misses.empty());
      if (!best || blame_of(attempt, goal.tolerance) < blame_of(*best, goal.tolerance))
        best = std::move(attempt);
      if (done || best_is_sound) return std::move(*best);
      best_is_sound = count == 0;
      if (count > kMostTroubles) break;
    }
    // Ragged creases leave slivers between them. A smooth surface within the tolerance is better.
    if (creases.rule != CreaseOptions::Rule::automatic || !creased || best_is_sound) break;
  }
  return std::move(*best);
}

}  // namespace splinecast::meshing
