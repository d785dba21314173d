#pragma once

#include <cstddef>
#include <vector>

#include <splinecast/spline/spline.hpp>

#include "fit/curve/nodes.hpp"
#include "fit/curve/pieces.hpp"

namespace splinecast::curve {

/// How freely the nodes' parameters may leave their homes. Freedom saves poles on a smooth shape,
/// but on rough points it is spent on wiggles.
enum class Tie { loose, firm, stiff };

/// A curve over [0, 1] on its way to its nodes. Poles, inner knots, weights and the nodes'
/// parameters all move together, by Levenberg-Marquardt steps on the weighted squared distances.
class Draft {
 public:
  /// The least-squares curve at the nodes' parameters. `tolerance` scales the guards' slack; zero
  /// stands for the current RMS distance.
  Draft(const Piece& piece, std::vector<Node> nodes, const Axis& axis, double tolerance, Tie tie);

  const Spline& curve() const { return curve_; }
  const Axis& axis() const { return curve_.axes[0]; }
  const std::vector<Node>& nodes() const { return nodes_; }
  std::size_t spans() const { return axis().size() - axis().degree; }
  std::size_t span_of(const Node& node) const;
  double worst_error() const;
  /// The weighted RMS of the nodes' errors.
  double rms_error() const;

  /// Whether the curve is still so far off, beyond a scatter of `sigma`, that correcting the
  /// parameters would lead them astray.
  bool rough(double sigma) const;
  /// In how many gaps between neighbouring nodes the curve takes a detour or turns back.
  std::size_t strays() const;

  /// One step, which adds no strays. Returns the share of the weighted sum that it removed.
  double improve();
  /// What the last step cost, in nodes handled once.
  double last_effort() const { return last_effort_; }
  /// Lawson's step towards the least worst error: nodes near or past the tolerance weigh more.
  void reweigh();

  /// Lets the weights of the poles move too.
  void free_weights();
  void add_knots(const std::vector<double>& knots);
  /// Starts again on other spans, from the nodes' corrected parameters.
  void move_to(const Axis& axis);
  /// The same from their homes, with a knot more at each of `knots`.
  void restart(const std::vector<double>& knots);
  /// Takes other nodes, in the order of their homes, and finds their parameters.
  void adopt(std::vector<Node> nodes);

 private:
  struct Step;
  Step linearise(bool linear, double unit) const;
  Spline moved(const Step& step, const std::vector<double>& change) const;
  std::vector<double> pulls() const;
  void project(const Spline& curve, std::vector<Node>& nodes, const std::vector<double>& pulls,
               int steps) const;
  double scale() const;

  Spline curve_;
  std::vector<Node> nodes_;
  bool pin_start_, pin_end_, planar_;
  Tie tie_;
  double tolerance_, damping_ = 1e-4, last_effort_ = 0;
};

}  // namespace splinecast::curve
