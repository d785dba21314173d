#include "fit/cloud/calming.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace splinecast::cloud {

using namespace engine;

bool is_sparse(const Patch& patch, const Fit& fit) {
  constexpr std::size_t kEnoughPointsPerPole = 4;
  return kEnoughPointsPerPole * fit.spline.poles.size() > patch.places.size();
}

std::optional<Fit> calmed(const Patch& patch, Fit fit, double tolerance,
                          const ShapeCheck& is_calm) {
  constexpr double kMostPoles = 20000, kGrowth = 1.25, kConverged = 0.95, kMoreTension = 4,
                   kMildTension = 64, kSparePoles = 2, kSmallNet = 150;
  constexpr int kMostRounds = 9;
  const double poles = fit.spline.poles.size();
  const bool sparse = is_sparse(patch, fit);
  std::optional<Fit> best, passable;
  const auto is_good = [&](Fit& own) {
    if (is_calm(own, true)) return true;
    if (is_calm(own, false)) passable = own;
    return false;
  };
  if (fit.deviation.value_or(Deviation{}).max <= tolerance && is_good(fit)) best = fit;
  if ((best && (!sparse || poles > kFairPoles)) || poles > kMostPoles)
    return best ? best : passable;
  const auto sampling = std::make_shared<PointSampling>(patch);
  sampling->tolerance = tolerance;
  sampling->calming = 1;
  Candidate::Ptr last = PointCandidate::first(sampling);
  double bending = Box::kFar;
  bool stalled = false, eased = false;
  for (int round = 0; round < kMostRounds && last->poles() < std::max(kFairPoles, 2 * poles);
       ++round) {
    // Sparse points do not show where knots are needed, so there they become ever more even.
    Knots knots;
    for (std::size_t a = 0; a < 2; ++a) {
      const KnotSpacing& spacing = patch.space.along[a];
      Breakpoints own = breaks(fit.spline.axes[a]);
      for (double& end : own) end = spacing.index(end);
      const double aspect = std::sqrt(patch.frame.lengths[a] / patch.frame.lengths[1 - a]);
      const double base = std::max(
          own.size() - 1.0, sparse && round > 0 ? std::sqrt(poles) * aspect - spacing.degree() : 0);
      std::vector<double> mass(own.size() - 1);
      for (std::size_t j = 0; j < mass.size(); ++j)
        mass[j] =
            1 + (sparse ? round : 0.2 * round) * mass.size() * (own[j + 1] - own[j]) / own.back();
      knots.push_back(
          spacing.share(own, mass, spacing.allowed_spans(base * std::pow(kGrowth, round))));
    }
    last = last->refit(knots)->refit(knots);
    last->minimax(tolerance);
    if (last->error > tolerance) continue;
    last->verify(tolerance);
    if (!last->meets(tolerance)) continue;
    const double own = static_cast<const PointCandidate&>(*last).bending();
    if (!is_good(last->result)) {
      if (eased) break;
      // Among sparse points, a hill that the thin plate itself raises is no swing. It takes spare
      // poles to tell.
      if (!sparse || !last->result.between.value().fault.empty()) {
        if (patch.places.size() <= kSpotHeights && sampling->calming >= kMildTension) break;
        sampling->calming *= kMoreTension;
      } else if (own > kConverged * std::exchange(bending, own) &&
                 last->poles() > kSparePoles * patch.places.size()) {
        return passable;
      }
      continue;
    }
    // On a small net, one round can gain nothing by the chance of where its knots fall.
    if (best && own > kConverged * bending) {
      if (std::exchange(stalled, true) || last->poles() > kSmallNet) break;
      continue;
    }
    stalled = false;
    best = last->result;
    // Tension that smaller nets needed flattens the gaps, so the next net tries without it.
    eased = std::exchange(sampling->calming, 1) > 1;
    bending = eased ? Box::kFar : own;
    if (!sparse) break;
  }
  return best ? best : passable;
}

}  // namespace splinecast::cloud
