#pragma once

#include <span>
#include <vector>

#include <splinecast/progress.hpp>
#include <splinecast/spline/model.hpp>

#include "mesh/network/net.hpp"
#include "mesh/network/target.hpp"

namespace splinecast::meshing {

struct NetGoal {
  double tolerance;
  std::size_t most_poles;
  /// The share of the tolerance that the fit aims at. A miss is still one of the whole.
  double closeness = 1;
};

/// What was measured on a fitted net.
struct Verdict {
  /// The largest distances from the probes and paths to the net, and from the net to the target.
  double inwards = 0, outwards = 0;
  /// Each probe's own.
  std::vector<float> distances{};
  /// The largest at a smooth joint, in radians, and the number of seams with a visible one.
  double angle = 0;
  std::size_t kinks = 0;
  /// Where that angle is, if it is visible.
  Point sharpest{};

  /// A point of each patch that folds, and of each spline that is beyond the tolerance.
  std::vector<Point> folds{}, misses{};
  /// A point of each smooth seam that turns as much as a crease, away from any pinned node.
  std::vector<Point> ridges{};
  bool out_of_poles = false;

  /// The less, the better. A fold counts like a miss of twice the tolerance, and kinks only between
  /// nets that are otherwise alike.
  double blame(double tolerance) const;
};

/// Fits and refines a net until it is within the tolerance both ways, smooth at its joints and
/// free of folds, or stops getting better. Leaves the best that it has seen, for make_model().
Verdict fit_net(Net& net, const Target& target, std::span<const Probe> probes, const NetGoal& goal,
                const Progress& progress);

/// The net's faces, with a network for each connected piece, at `origin` + `scale` times their
/// places.
Model make_model(const Net& net, const Point& origin, double scale);

}  // namespace splinecast::meshing
