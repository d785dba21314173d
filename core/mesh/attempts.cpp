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

Attempt lay_out_and_fit(const Surface& surface, const Box& box, const Features& features,
                        const NetGoal& goal, double coarseness, const Troubles& troubles,
                        const Progress& progress) {
  BaseMesh base(surface, features);
  simplify(base, coarseness * goal.tolerance, troubles, progress);
  const Quads quads(base);
  const Layout layout = make_layout(base, quads);
  const MeshTarget target(base, quads);
  const MeshTarget::Probes probes = target.probes(goal.tolerance);
  Net net(layout);
  Verdict verdict = fit_net(net, target, probes.all, goal, progress);
  Attempt attempt{make_model(net, box.center(), box.diagonal()), std::move(verdict)};
  add_distances(surface, features.planes, probes.vertices, attempt);
  add_tangled_planes(layout, box, attempt);
  if (attempt.verdict.folds.empty()) add_crossings(surface, box, goal.tolerance, attempt, progress);
  return attempt;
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
  const auto blame = [&](const Attempt& attempt) {
    constexpr double kOfCrossing = 0.04;
    return attempt.verdict.blame(goal.tolerance) +
           kOfCrossing * static_cast<double>(attempt.crossings.size());
  };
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
      const std::size_t count =
          verdict.folds.size() + verdict.misses.size() + attempt.crossings.size();
      for (const auto* places : {&attempt.verdict.folds, &attempt.verdict.misses,
                                 &attempt.verdict.ridges, &attempt.crossings})
        std::ranges::copy(*places, std::back_inserter(troubles.places));
      std::ranges::copy(attempt.tangled_planes, std::back_inserter(troubles.planes));
      // Faces cross where they are nearer to each other than to the mesh.
      if (!attempt.crossings.empty()) aim.closeness = std::max(kClosest, aim.closeness / 2);
      // Ridges alone are worth one more attempt.
      const bool sound = count == 0 && verdict.ridges.empty();
      const bool done = sound || (verdict.out_of_poles && !verdict.misses.empty());
      if (!best || blame(attempt) < blame(*best)) best = std::move(attempt);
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
