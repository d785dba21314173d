#pragma once

#include <optional>
#include <vector>

#include <splinecast/progress.hpp>

#include "fit/cloud/net.hpp"
#include "fit/cloud/sheet.hpp"

namespace splinecast::cloud {

/// The prior that a surface's own roughness suggests for the next fit of the same points.
struct Roughness {
  /// The bending energy for each degree of freedom. Zero: nothing is known yet.
  double energy = 0;
  /// The weight of squared slopes beside squared curvatures.
  double tension = 0;
};

/// Least squares on fixed axes, plus the energy of a thin plate in tension. The energy's weight is
/// the points' variance over the surface's roughness, as in a Bayesian estimate: the plate decides
/// only what the points leave open.
class FairedFit {
 public:
  FairedFit(const Sheet& sheet, const std::vector<Axis>& axes, const Progress& progress);

  const SheetBasis& basis() const { return basis_; }
  /// Must be called before a solve. `exact` as for NetSolver.
  void weigh(double sigma, const Roughness& roughness, bool exact = false);

  /// Replaces `net`, a first guess or empty, by the fit of `values`, a value a point.
  void solve(const std::vector<double>& values, Net& net, int steps = 60) const;
  /// The fit of the sheet's own values. `guess` may lie on other axes.
  SheetSurface solve(const SheetSurface* guess) const;
  Channels misses(const SheetSurface& surface) const { return basis_.misses(sheet_, surface.nets); }

  /// The poles that the points settle, counted roughly.
  double settled_poles() const;
  /// The trace of the map from the values to their fit, by Hutchinson's estimate. `echo` becomes
  /// the fit of pure noise of unit variance.
  double freedom(Net& echo) const;
  Roughness roughness(const SheetSurface& surface, double freedom) const;

 private:
  const Sheet& sheet_;
  const Progress& progress_;
  std::vector<Axis> axes_;
  SheetBasis basis_;
  NetMatrix points_, bending_, stretching_;
  double sigma_ = 0;
  std::optional<NetSolver> solver_;
};

/// The root mean square length of misses that come a channel at a time.
double miss_rms(const Channels& misses);

}  // namespace splinecast::cloud
