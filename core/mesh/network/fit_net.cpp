#include "mesh/network/fit_net.hpp"

#include <algorithm>
#include <cmath>

#include <splinecast/spline/evaluate.hpp>

#include "mesh/network/bisect.hpp"
#include "mesh/network/relax.hpp"
#include "spline/statistics.hpp"

namespace splinecast::meshing {
namespace {

/// Each round is one linearisation: a solve, a survey, and a halving of the spans that fail.
class NetFitter {
 public:
  NetFitter(Net& net, const Target& target, std::span<const Probe> probes, const NetGoal& goal)
      : net_(net),
        goal_(goal),
        relaxation_(net, target, goal.closeness * goal.tolerance),
        survey_(net, target, probes, goal.closeness * goal.tolerance),
        histories_(net.splines.size()),
        active_(net.splines.size(), true) {
    for (Relaxation::Patch& patch : relaxation_.patches) patch.anchored = !net.has_start();
  }

  Verdict run(const Progress& progress) {
    // Scans settle in about 15 rounds. The first few only find the shape.
    constexpr int kMostRounds = 30, kPatience = 6, kEarlyRounds = 5;
    constexpr double kClearGain = 0.98;
    Verdict best;
    std::vector<Spline> kept;
    for (int round = 0, last_gain = 0; round <= std::min(kMostRounds, last_gain + kPatience);
         ++round) {
      advance(progress, "fitting the patches", static_cast<double>(round) / kMostRounds);
      early_ = round < kEarlyRounds && !net_.has_start();
      if (round > 0 || !net_.has_start()) relaxation_.run(active_, stragglers_);
      survey_.update(active_);
      if (!early_) survey_.search_widely();
      Verdict now = verdict();
      const double blame = now.blame(goal_.tolerance),
                   least = kept.empty() ? Box::kFar : best.blame(goal_.tolerance);
      if (early_ || blame < kClearGain * least) last_gain = round;
      if (blame <= least) {
        best = std::move(now);
        kept = net_.splines;
      }
      best.out_of_poles = out_of_poles();
      if (best.out_of_poles || !prepare_next_round()) break;
    }
    net_.splines = std::move(kept);
    return best;
  }

 private:
  struct History {
    /// The rounds in a row that it has had a flaw on the same knots, and all in which it has
    /// folded.
    int strikes = 0, folds = 0;
    double distance = Box::kFar, urgency = 1;
    /// A seam's least angle when it was given knots, and how often they have since failed to help.
    double angle = Box::kFar;
    int vain_cuts = 0;
  };

  Verdict verdict() const {
    constexpr double kRidge = 10 * kVisibleAngle;
    Verdict now{.distances = survey_.distances()};
    for (std::size_t s = 0; s < net_.splines.size(); ++s) {
      const Findings& found = survey_.findings()[s];
      now.inwards = std::max(now.inwards, found.inwards);
      now.outwards = std::max(now.outwards, found.outwards);

      const auto worst = [&](Flaw::Kind kind) {
        const auto size = [&](const Flaw& flaw) { return flaw.kind == kind ? flaw.excess : 0; };
        const Flaw flaw = std::ranges::max(found.flaws, {}, size);
        return evaluate(net_.splines[flaw.spline], flaw.at);
      };
      if (found.angle > kVisibleAngle) {
        ++now.kinks;
        if (found.angle > now.angle) now.sharpest = worst(Flaw::Kind::angle);
      }
      now.angle = std::max(now.angle, found.angle);
      if (found.angle > kRidge) {
        const Layout::Seam& seam = net_.layout.seams[s - net_.patches()];
        if (!net_.layout.nodes[seam.from].pinned && !net_.layout.nodes[seam.to].pinned)
          now.ridges.push_back(worst(Flaw::Kind::angle));
      }
      if (found.folded) now.folds.push_back(worst(Flaw::Kind::fold));
      if (found.distance() > goal_.tolerance) now.misses.push_back(worst(Flaw::Kind::distance));
    }
    return now;
  }

  /// Whether the budget is spent or, once a good part of it is, would not do even if the patches'
  /// usual miss fell with the fourth power of their spans.
  bool out_of_poles() const {
    constexpr double kGoodPart = 0.15;
    std::vector<double> misses(net_.patches());
    for (std::size_t p = 0; p < misses.size(); ++p)
      misses[p] = survey_.findings()[p].distance() / goal_.tolerance;
    const double spent =
        static_cast<double>(net_.patch_poles()) / static_cast<double>(goal_.most_poles);
    return spent > 1 ||
           (spent > kGoodPart && spent * std::sqrt(lower_median(std::move(misses))) > 1);
  }

  /// After three restarts a patch that still folds is left to another layout.
  static constexpr int kFoldsBeforeRestart = 3, kMostFolds = 10;

  /// A patch keeps to its anchors until it is near enough for nearest points to be the right ones.
  /// One that stays folded starts from them again, with less asked of its joints. Returns whether
  /// the patch was on its anchors, or is now.
  bool steer(std::size_t p) {
    constexpr double kNear = 3, kYield = 0.3;

    const Findings& found = survey_.findings()[p];
    Relaxation::Patch& patch = relaxation_.patches[p];
    if (patch.anchored) {
      patch.anchored = early_ && found.distance() > kNear * goal_.tolerance;
      return true;
    }
    for (const Flaw& flaw : found.flaws) {
      if (flaw.kind == Flaw::Kind::fold) relaxation_.add_crimp({p, flaw.at});
    }
    if (!found.folded || ++histories_[p].folds % kFoldsBeforeRestart != 0 ||
        histories_[p].folds > kMostFolds)
      return false;
    if (histories_[p].folds > kFoldsBeforeRestart) patch.smoothness *= kYield;
    patch.crimps.clear();
    return patch.anchored = true;
  }

  /// A seam's angle says little while its patches are still far from the target.
  bool settled(std::size_t seam) const {
    constexpr double kNear = 1.5;
    for (const Joint& joint : net_.joints[seam]) {
      for (const SideOf& side : joint.sides) {
        if (steered_[side.patch] ||
            (early_ && survey_.findings()[side.patch].distance() > kNear * goal_.tolerance))
          return false;
      }
    }
    return true;
  }

  /// Adds the flaws of a spline that call for knots now: a clear miss at once, and any other when
  /// a second solve has not mended it. Returns whether the spline needs more work.
  bool review(std::size_t s, std::vector<Flaw>& ripe) {
    constexpr double kClearMiss = 1.3, kClearGain = 0.85;
    // Where the mesh has a real corner, no knots close the angle.
    constexpr int kMostVainCuts = 3;
    constexpr double kUrgencyStep = 1.5, kMostUrgency = 8;
    const Findings& found = survey_.findings()[s];
    History& history = histories_[s];
    const bool patch = s < net_.patches();
    if (!early_ && found.distance() > std::max(kAllowedShare * goal_.closeness * goal_.tolerance,
                                               kClearGain * history.distance))
      history.urgency = std::min(kMostUrgency, kUrgencyStep * history.urgency);
    history.distance = found.distance();
    for (Straggler straggler : found.stragglers) {
      straggler.weight = history.urgency;
      stragglers_.push_back(straggler);
    }
    const auto matters = [&](const Flaw& flaw) {
      return flaw.kind == Flaw::Kind::angle
                 ? history.vain_cuts < kMostVainCuts
                 : flaw.kind != Flaw::Kind::fold || history.folds < kMostFolds;
    };
    const bool flawed = std::ranges::any_of(found.flaws, matters);
    const bool calm = patch ? !steered_[s] : settled(s - net_.patches());
    history.strikes = flawed && calm ? history.strikes + 1 : 0;
    // Nearest points halve the miss that the anchors leave.
    const double clear =
        patch && !calm && !relaxation_.patches[s].anchored ? 2 * kClearMiss : kClearMiss;
    for (const Flaw& flaw : found.flaws) {
      if (matters(flaw) &&
          (history.strikes > 1 || (flaw.kind == Flaw::Kind::distance && flaw.excess > clear)))
        ripe.push_back(flaw);
    }
    if (history.strikes > 1) {
      history.vain_cuts = found.angle > kClearGain * history.angle ? history.vain_cuts + 1 : 0;
      history.angle = std::min(history.angle, found.angle);
      history.strikes = 0;
    }
    return flawed || (patch && steered_[s]);
  }

  /// False if nothing is left to do.
  bool prepare_next_round() {
    steered_.clear();
    for (std::size_t p = 0; p < net_.patches(); ++p) steered_.push_back(steer(p));
    stragglers_.clear();
    std::vector<Flaw> ripe;
    std::vector<bool> unfinished;
    for (std::size_t s = 0; s < net_.splines.size(); ++s) unfinished.push_back(review(s, ripe));
    if (std::ranges::count(unfinished, true) == 0) return false;
    const std::vector<bool> refined = net_.refine(
        bisect(net_, survey_.findings(), std::move(ripe), goal_.closeness * goal_.tolerance));
    relaxation_.forget(refined);
    active_ = net_.with_neighbours(unfinished);
    for (std::size_t s = 0; s < refined.size(); ++s) active_[s] = active_[s] || refined[s];
    return true;
  }

  Net& net_;
  NetGoal goal_;
  Relaxation relaxation_;
  Survey survey_;
  std::vector<History> histories_;
  std::vector<bool> active_, steered_;
  std::vector<Straggler> stragglers_;
  bool early_ = true;
};

}  // namespace

double Verdict::blame(double tolerance) const {
  constexpr double kOfMiss = 0.05, kOfKink = 1e-5;
  return static_cast<double>(folds.size()) + kOfMiss * static_cast<double>(misses.size()) +
         std::max(0.0, std::max(inwards, outwards) / tolerance - 1) +
         kOfKink * (static_cast<double>(kinks) + angle / kVisibleAngle);
}

Verdict fit_net(Net& net, const Target& target, std::span<const Probe> probes, const NetGoal& goal,
                const Progress& progress) {
  return NetFitter(net, target, probes, goal).run(progress);
}

}  // namespace splinecast::meshing
