#pragma once

#include <array>
#include <span>
#include <vector>

#include <splinecast/fit/result.hpp>

#include "mesh/layout/features.hpp"
#include "mesh/network/fit_net.hpp"

namespace splinecast::meshing {

/// One layout of a mesh, fitted.
struct Attempt {
  /// In the mesh's own place and size.
  Model model;
  /// With the planar faces' distances too.
  Verdict verdict;
  /// Of the mesh's vertices.
  Deviation deviation{};
  /// Where the faces pass through one another and the mesh's triangles do not, and where those do.
  std::vector<Point> crossings{}, given_crossings{};
  /// The centres of the planar faces whose rims cross. Each is among the folds too.
  std::vector<Point> tangled_planes{};
  /// Whether the creases that were found had to be given up.
  bool smoothed = false;
};

/// A fold, a crossing or a miss that knots do not mend is the layout's fault. Another is then made,
/// with more patches there. Returns the best. `box` is the mesh's own.
Attempt best_attempt(Surface& surface, const Box& box, const CreaseOptions& creases,
                     std::span<const std::array<Index, 2>> sharp, const NetGoal& goal,
                     const Progress& progress);

}  // namespace splinecast::meshing
