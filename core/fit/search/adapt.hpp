#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include <splinecast/fit/result.hpp>

#include "fit/search/knot_spacing.hpp"

// The adaptive loop of curves, grids and clouds. It climbs a ladder of ever larger nets, each with
// its knots where the last one erred. A goal is a rule for where to stop.

namespace splinecast::engine {

/// The part of each span's error that knots along one axis would lower.
struct SpanErrors {
  Breakpoints ends;
  std::vector<double> sizes;

  double worst() const { return std::ranges::max(sizes); }
};

/// A least-squares fit on some knots. Only minimax() and verify() may depend on the tolerance.
class Candidate {
 public:
  using Ptr = std::shared_ptr<Candidate>;

  Candidate(const KnotSpace& knot_space, Knots own) : space(knot_space), knots(std::move(own)) {}
  virtual ~Candidate() = default;

  /// The fit of the same points on other knots, which starts from this one.
  virtual Ptr refit(Knots other) const = 0;
  /// The same on these numbers of spans, which should err alike.
  virtual Ptr resized(const SpanCounts& counts) const;
  /// Moves the knots or the parameters to where they serve best.
  virtual void optimise() = 0;
  /// Moves the poles towards the least largest error, on a sample of the points, until that is
  /// within the tolerance. Sets `error`.
  virtual void minimax(double tolerance) = 0;
  /// Measures all the points, brings in those just beyond the tolerance if it can, and sets
  /// `result`. Points that stay beyond it join the samples of later candidates.
  virtual void verify(double tolerance) = 0;
  /// An estimate of the error to the shape under the noise, on any rising scale.
  virtual double score() const { return estimate; }

  SpanCounts spans() const;
  double poles() const { return space.poles(spans()); }
  bool meets(double tolerance) const {
    return result.deviation && result.deviation->max <= tolerance;
  }

  const KnotSpace& space;
  Knots knots;
  /// A surface's distinct poles.
  Array net;
  /// An entry an axis, as they were before minimax().
  std::vector<SpanErrors> errors;
  /// The largest error that optimise() and minimax() can be expected to leave, and did leave.
  double estimate = 0, error = Box::kFar;
  Fit result{};

 protected:
  /// After the knots have been optimised, no span of an axis needs them more than another.
  void level_errors();
};

/// The next rung, with at most `most` spans on each axis (none: any). Null if no axis can grow.
Candidate::Ptr grown(const Candidate& from, const SpanCounts& most = {}, bool stalled = false);

/// Rungs are made when they are first asked for.
class Ladder {
 public:
  explicit Ladder(Candidate::Ptr first, double most_poles = Box::kFar)
      : rungs_{std::move(first)}, most_poles_(most_poles) {}

  /// Null past the top.
  Candidate::Ptr rung(std::size_t k);
  /// The first rung that is expected to meet the tolerance, or else the top.
  std::size_t first_within(double tolerance);
  void restart(Candidate::Ptr first) { rungs_ = {std::move(first)}; }

 private:
  std::vector<Candidate::Ptr> rungs_;
  double most_poles_;
};

/// The verified fit with about the fewest poles that meets the tolerance, or else the closest.
///
/// The nets that it tries form one binary tree, which does not depend on the tolerance: that only
/// decides which way to go at each. So a looser tolerance ends on no more poles.
Candidate::Ptr adapt_to_tolerance(Ladder& ladder, double tolerance);

/// The optimised fit with these numbers of spans.
Candidate::Ptr adapt_to_spans(Candidate::Ptr first, const SpanCounts& spans);

/// The fit with about the least score. Only a `thorough` search tries the sizes between rungs.
Candidate::Ptr adapt_to_noise(Candidate::Ptr first, bool thorough);

}  // namespace splinecast::engine
