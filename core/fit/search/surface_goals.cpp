#include "fit/search/surface_goals.hpp"

#include <algorithm>
#include <cmath>

#include <splinecast/fit/least_squares.hpp>

#include "fit/search/free_knots.hpp"
#include "fit/search/grid_candidate.hpp"
#include "spline/dense.hpp"

namespace splinecast::engine {
namespace {

/// L-BFGS trials on a shift. Each rung goes on from the last one's, so it needs few.
constexpr int kRungTrials = 40, kFinalTrials = 60;

/// A fit that is shaped on a grid taken from the reference, where solves separate, and judged on
/// the points. Either its knots are free, or its knot lines move.
class ReferenceCandidate : public PointCandidate {
 public:
  ReferenceCandidate(std::shared_ptr<PointSampling> sampling,
                     std::shared_ptr<const Reference> close, Knots own, const PointCandidate* from,
                     bool shifted)
      : PointCandidate(std::move(sampling), std::move(own), from), reference_(std::move(close)) {
    if (shifted && shift.values.empty())
      shift = Array({space.axes(knots)[0].size(), space.axes(knots)[1].size()}, 2);
    if (shifted) {
      move_knot_lines(1, kRungTrials);
      return;
    }
    const Subgrid cells(space, knots, kCoarseSites);
    equidistribute(cells,
                   reference_->observe(patch_, GridBasis(space.axes(knots), cells.sites),
                                       cells.sites, {}, estimate),
                   {}, 2, *this);
    net = {};
  }

  Ptr refit(Knots other) const override {
    return std::make_shared<ReferenceCandidate>(sampling_, reference_, std::move(other), this,
                                                !shift.values.empty());
  }

  void optimise() override {
    if (!shift.values.empty()) move_knot_lines(3, kFinalTrials);
    for (const int doublings : {3, 5}) {
      if (!shift.values.empty()) break;
      const Subgrid cells(space, knots, doublings == 3 ? kCoarseSites : kPeakSites);
      const GridBasis basis(space.axes(knots), cells.sites);
      const Observations observations =
          reference_->observe(patch_, basis, cells.sites, {}, estimate);
      if (net.values.empty()) net = basis.project(observations.values());
      estimate =
          optimise_knots(space, cells.sites, observations, knots, net, doublings, patch_.progress);
      best_ = net;
    }
    level_errors();
  }

  void minimax(double tolerance) override {
    // The points can be a little easier than the reference, which has no gaps.
    constexpr double kWithinReach = 1.2;
    error = !shift.values.empty() && InverseShift(space.axes(knots), shift).folds() ? Box::kFar
                                                                                    : estimate;
    if (error > kWithinReach * tolerance) return;
    sigma = estimate / 3;
    learn_roughness(poles());
    PointCandidate::minimax(tolerance);
  }

 private:
  NetSurface shape() const override { return reference_->surface(); }

  void move_knot_lines(int doublings, int trials) {
    // With fewer sites a span, a shift can hide a feature between them.
    constexpr std::size_t kSites = 5;
    // What minimax steps then leave of the largest error.
    constexpr double kLeft = 0.8;
    const Subgrid cells(space, knots, kSites);
    const GridBasis basis(space.axes(knots), cells.sites);
    optimise_shift(patch_, *reference_, basis, cells.sites, shift, estimate, doublings, trials);
    const Observations observations =
        reference_->observe(patch_, basis, cells.sites, shift, estimate);
    net = basis.project(observations.values());
    equidistribute(cells, observations, {}, 0, *this);
    if (doublings > 1) estimate = largest_error(basis, observations, net);
    estimate *= kLeft;
  }

  std::shared_ptr<const Reference> reference_;
};

/// A fit of a grid on as many knots as its cells can hold without following their noise.
Reference grid_reference(const Patch& patch, PointSampling& sampling) {
  constexpr double kMostSpans = 256, kSitesPerSpan = 2;
  Knots knots;
  for (const KnotSpacing& spacing : patch.space.along)
    knots.push_back(spacing.even(
        spacing.allowed_spans(std::min(kMostSpans, spacing.sites().at.size() / kSitesPerSpan))));
  const Subgrid cells(patch.space, knots, 2);
  const GridBasis basis(patch.space.axes(knots), cells.sites);
  return {basis.axes(), basis.project(cells.values(patch)),
          patch.holes.empty() ? std::span<const Place>() : sampling.sample_for(0)->places};
}

/// A rung of a cloud's ladder that is far closer than the tolerance, if the points are smooth and
/// dense enough to have one. Only a few sizes are offered, so that near tolerances get the same.
std::optional<Reference> cloud_reference(const Patch& patch, Ladder& ladder, double tolerance) {
  constexpr double kCloser = 0.3, kLeastPointsPerPole = 6, kStalled = 0.7;
  std::size_t k = 0;
  double before = Box::kFar;
  for (const double poles : {200, 500, 1100, 2400}) {
    if (kLeastPointsPerPole * poles > patch.values.cells()) break;
    while (ladder.rung(k)->poles() < poles && ladder.rung(k + 1)) ++k;
    const auto& rung = static_cast<const PointCandidate&>(*ladder.rung(k));
    if (rung.estimate < kCloser * tolerance) return rung.reference();
    if (rung.rms > kStalled * std::exchange(before, rung.rms)) break;
  }
  return {};
}

/// Whether a fit is nearly a sum of a few products f(u) g(v), which is what a tensor product holds
/// well. A slanted or curved feature takes nearly as many as the net has rows.
bool has_low_rank(const Candidate& fit, double tolerance) {
  constexpr std::size_t kFewProducts = 4;
  constexpr double kNegligible = 0.3;
  const Array& net = fit.net;
  const std::vector<Axis> axes = fit.space.axes(fit.knots);
  Array lines = evaluate_net(net, {{greville(axes[0])}, {greville(axes[1])}}, axes);
  const std::size_t rank = std::min({kFewProducts, net.shape[0] / 2, net.shape[1] / 2}),
                    columns = net.shape[1];
  lines.channels *= columns;
  lines.shape.pop_back();
  const double left = principal_directions(std::move(lines), rank).left.back() / std::sqrt(columns);
  return left < kNegligible * tolerance;
}

}  // namespace

PatchResult fit_to_tolerance(const Patch& patch, const Candidate::Ptr& first, double tolerance,
                             bool may_shift) {
  // A small net has little to save. A large one, or one with few points a pole, follows roughness
  // that has no direction.
  constexpr double kFewPoles = 40, kManyPoles = 6000, kLeastPointsPerPole = 10;
  Ladder fixed(first);
  const Candidate::Ptr enough = fixed.rung(fixed.first_within(tolerance));
  const auto is_free = [](const KnotSpacing& a) {
    return a.degree() > 1 && !a.sites().periodic && !a.uniform();
  };
  const bool smooth =
      enough->poles() < std::min(kManyPoles, patch.values.cells() / kLeastPointsPerPole) &&
      patch.space.along.size() == 2 && std::ranges::all_of(patch.space.along, is_free);
  may_shift = may_shift && smooth && patch.ties.empty() && enough->poles() > kFewPoles &&
              !has_low_rank(*enough, tolerance);
  const auto sampling = std::make_shared<PointSampling>(patch);
  sampling->tolerance = tolerance;
  std::optional<Reference> found;
  if (smooth && !patch.places.empty()) found = cloud_reference(patch, fixed, tolerance);
  if (may_shift && patch.places.empty()) found = grid_reference(patch, *sampling);
  if (!found) return {adapt_to_tolerance(fixed, tolerance)->result};

  const auto reference = std::make_shared<const Reference>(std::move(*found));
  const auto start = [&](bool shifted) {
    return std::make_shared<ReferenceCandidate>(sampling, reference, patch.space.fewest(), nullptr,
                                                shifted);
  };
  if (may_shift) {
    // Moving knot lines pays if some small net then errs this many times less.
    constexpr double kPays = 3, kProbePoles = 400;
    Ladder moving(start(true), enough->poles());
    bool pays = false;
    for (std::size_t k = 0, j = 0; !pays && moving.rung(k) && moving.rung(k)->poles() < kProbePoles;
         ++k) {
      while (fixed.rung(j)->poles() < moving.rung(k)->poles() && fixed.rung(j + 1)) ++j;
      pays = kPays * moving.rung(k)->estimate < fixed.rung(j)->estimate;
    }
    const auto best =
        pays ? std::static_pointer_cast<PointCandidate>(adapt_to_tolerance(moving, tolerance))
             : nullptr;
    if (best && best->meets(tolerance) && best->poles() < enough->poles()) {
      best->result.notes.emplace_back("The knot lines follow the shape's features.");
      return {best->result, InverseShift(best->result.spline.axes, best->shift)};
    }
  }
  if (patch.places.empty()) return {adapt_to_tolerance(fixed, tolerance)->result};
  Ladder smooth_ladder(start(false), enough->poles());
  const Candidate::Ptr best = adapt_to_tolerance(smooth_ladder, tolerance);
  return {(best->meets(tolerance) ? best : adapt_to_tolerance(fixed, tolerance))->result};
}

}  // namespace splinecast::engine
