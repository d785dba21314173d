#include "fit/search/adapt.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace splinecast::engine {
namespace {

using Ptr = Candidate::Ptr;

/// The spans, before rounding, of a net of `poles` poles whose axes would err alike.
std::vector<double> balanced_spans(const Candidate& from, double poles) {
  // No axis changes by more than this factor, as its error tells little about nets so different.
  constexpr double kTrust = 2, kWidestLevel = 40;
  SpanCounts now;
  for (const SpanErrors& along : from.errors) now.push_back(along.sizes.size());
  std::vector<double> worst(now.size()), spans(now.size());
  std::ranges::transform(from.errors, worst.begin(), &SpanErrors::worst);
  const double top = std::ranges::max(worst);
  for (double low = -kWidestLevel, high = kWidestLevel; high - low > 1e-3;) {
    const double level = (low + high) / 2;
    for (std::size_t a = 0; a < now.size(); ++a) {
      const KnotSpacing& spacing = from.space.along[a];
      const double ratio = (top > 0 ? worst[a] / top : 1) / std::exp(level);
      const double factor =
          std::clamp(std::pow(ratio, 1.0 / (spacing.degree() + 1)), 1 / kTrust, kTrust);
      spans[a] = std::clamp<double>(factor * now[a], spacing.fewest_spans(), spacing.most_spans());
    }
    (from.space.poles(spans) > poles ? low : high) = level;
  }
  return spans;
}

/// The whole numbers of spans nearest to `ideal` that `accept` lets pass, within a span or two.
template <class Accept>
std::optional<SpanCounts> nearest_spans(const KnotSpace& space, const std::vector<double>& ideal,
                                        const Accept& accept) {
  std::optional<SpanCounts> best;
  double least = Box::kFar;
  SpanCounts spans(ideal.size());
  for (std::size_t choice = 0; choice < std::size_t{1} << (2 * ideal.size()); ++choice) {
    double off = 0;
    for (std::size_t a = 0; a < ideal.size(); ++a) {
      const double step = static_cast<double>(choice >> (2 * a) & 3U) - 1;
      spans[a] = space.along[a].allowed_spans(std::floor(ideal[a]) + step);
      off += std::pow(std::log(space.along[a].poles(spans[a]) / space.along[a].poles(ideal[a])), 2);
    }
    if (off >= least || !accept(spans)) continue;
    least = off;
    best = spans;
  }
  return best;
}

/// One descent of the tree of nets.
class Bisection {
 public:
  explicit Bisection(double tolerance) : tolerance_(tolerance) {}

  /// The nets that meet the tolerance on their samples, the smallest last; or else the closest.
  /// Rungs below `first` are known to fail.
  std::vector<Ptr> run(Ladder& ladder, std::size_t first, bool bisect) {
    std::size_t k = ladder.first_within(tolerance_);
    if (k < first && ladder.rung(first)) k = first;
    while (!attempt(*ladder.rung(k))) {
      if (!ladder.rung(++k)) return {closest(ladder)};
    }
    for (; k > 0 && bisect; --k) {
      const Candidate& below = *ladder.rung(k - 1);
      // A net that all but interpolates does not show where knots are needed.
      if (guide_->estimate < 1e-3 * below.estimate) {
        guide_ = ladder.rung(k - 1);
        guide_error_ = normalised_error(below);
      }
      narrow(below.poles());
      if (!failed_.empty() || k == first || !attempt(below)) break;
    }
    return met_;
  }

 private:
  /// A net's error at one size for all: on a smooth shape, it falls with each axis's spans to the
  /// power of the order.
  static double normalised_error(const Candidate& fit) {
    return std::log(fit.estimate + 1e-300) +
           (fit.space.along[0].degree() + 1.0) / fit.knots.size() * std::log(fit.poles());
  }

  Ptr optimised(const Candidate& from, const SpanCounts& spans) {
    tried_.push_back(spans);
    last_ = from.resized(spans);
    last_->optimise();
    // The next net starts from the best so far, or from a later one that is within a tenth of it.
    constexpr double kAsGood = 0.1;
    if (const double error = normalised_error(*last_); !guide_ || error < guide_error_ + kAsGood) {
      guide_ = last_;
      guide_error_ = error;
    }
    return last_;
  }

  bool passes(const Ptr& fit) {
    const SpanCounts spans = fit->spans();

    fit->minimax(tolerance_);
    const bool met =
        fit->error <= tolerance_ && (met_.empty() || fit->poles() < met_.back()->poles());
    met ? met_.push_back(fit) : failed_.push_back(spans);
    return met;
  }

  /// A rung opens a new range, in which nothing may depend on how the search came there.
  bool attempt(const Candidate& rung) {
    guide_ = nullptr;
    passed_over_ = 0;
    tried_.clear();
    failed_.clear();
    return passes(optimised(rung, rung.spans()));
  }

  /// Halves the range from `low` poles to the best net's, until no net is left in it.
  void narrow(double low) {
    // A net that errs this much more than its size explains has met bad luck, which says nothing of
    // the other nets of that size. A few such are passed over.
    constexpr double kBadLuck = 1.3;
    constexpr int kMostPassedOver = 4;
    const KnotSpace& space = last_->space;
    const auto is_open = [&](const SpanCounts& spans) {
      const auto covers = [&](const SpanCounts& other) {
        return std::ranges::equal(spans, other, std::less_equal{});
      };
      return space.poles(spans) > low && space.poles(spans) < met_.back()->poles() &&
             std::ranges::none_of(failed_, covers) && std::ranges::count(tried_, spans) == 0;
    };
    while (met_.back()->poles() > space.resolution(low) * low) {
      const Ptr from = guide_;
      const auto spans = nearest_spans(
          space, balanced_spans(*from, std::sqrt(low * met_.back()->poles())), is_open);
      if (!spans) return;
      const Ptr fit = optimised(*from, *spans);
      if (normalised_error(*fit) > guide_error_ + std::log(kBadLuck) &&
          passed_over_++ < kMostPassedOver) {
        continue;
      }
      if (!passes(fit)) low = space.poles(*spans);
    }
  }

  /// Where the top rung fails too, the first that is expected to do about as well.
  Ptr closest(Ladder& ladder) {
    constexpr double kAsGood = 1.05;
    double least = Box::kFar;
    for (std::size_t k = 0; ladder.rung(k); ++k) least = std::min(least, ladder.rung(k)->estimate);
    const Ptr top = last_, rung = ladder.rung(ladder.first_within(kAsGood * least));
    if (rung->poles() < top->poles()) attempt(*rung);
    return last_->error <= kAsGood * top->error ? last_ : top;
  }

  double tolerance_;
  /// The last net, and the one whose knots the next starts from.
  Ptr last_, guide_;
  double guide_error_ = 0;
  int passed_over_ = 0;
  std::vector<Ptr> met_;
  std::vector<SpanCounts> tried_, failed_;
};

}  // namespace

SpanCounts Candidate::spans() const {
  SpanCounts counts(knots.size());
  for (std::size_t a = 0; a < knots.size(); ++a) counts[a] = knots[a].size() - 1;
  return counts;
}

Ptr Candidate::resized(const SpanCounts& counts) const {
  // Errors far below another axis's are no reason to move knots.
  constexpr double kNegligible = 0.01;
  const double floor = kNegligible * std::ranges::max(errors, {}, &SpanErrors::worst).worst();
  Knots other(counts.size());
  for (std::size_t a = 0; a < counts.size(); ++a) {
    std::vector<double> sizes = errors[a].sizes;
    if (errors[a].worst() < floor) std::ranges::fill(sizes, floor);
    other[a] = space.along[a].equidistribute(errors[a].ends, sizes, counts[a]);
  }
  return refit(std::move(other));
}

void Candidate::level_errors() {
  for (std::size_t a = 0; a < knots.size(); ++a)
    errors[a] = {knots[a], std::vector<double>(knots[a].size() - 1, errors[a].worst())};
}

Ptr grown(const Candidate& from, const SpanCounts& most, bool stalled) {
  // A rung aims at a third of the last one's error. Its worst axis grows by a tenth at least, or by
  // more where the last rung gained nothing; and no axis by more than a half, so that knots find a
  // narrow feature before there are many.
  constexpr double kGain = 3, kMostGrowth = 1.5;
  const double least_growth = stalled ? 1.35 : 1.1;
  const KnotSpace& space = from.space;
  const SpanCounts now = from.spans();
  const auto top = [&](std::size_t a) {
    return most.empty() ? space.along[a].most_spans() : most[a];
  };
  std::vector<double> worst(now.size(), -1);
  for (std::size_t a = 0; a < now.size(); ++a) {
    if (now[a] < top(a)) worst[a] = from.errors[a].worst();
  }
  const double largest = std::ranges::max(worst), level = largest / kGain;
  SpanCounts spans = now;
  for (std::size_t a = 0; a < now.size(); ++a) {
    if (worst[a] < 0 || worst[a] < level) continue;
    double wanted = 0;
    for (const double error : from.errors[a].sizes)
      wanted += level > 0 ? std::pow(error / level, 1.0 / (space.along[a].degree() + 1)) : 0;
    const double least = worst[a] == largest || stalled ? least_growth * now[a] + 0.5 : now[a];
    wanted = std::clamp(wanted, least, kMostGrowth * now[a] + 0.5);
    spans[a] = std::min(top(a), std::max(now[a], most.empty() ? space.along[a].allowed_spans(wanted)
                                                              : std::size_t(std::lround(wanted))));
  }
  if (spans == now || (most.empty() && space.poles(spans) > space.most_poles)) return nullptr;
  return from.resized(spans);
}

Ptr Ladder::rung(std::size_t k) {
  constexpr double kProgress = 0.9;
  while (rungs_.size() <= k && rungs_.back()) {
    const Candidate& top = *rungs_.back();
    const bool stalled = rungs_.size() > 1 && top.estimate > kProgress * rungs_.end()[-2]->estimate;
    rungs_.push_back(top.poles() < most_poles_ ? grown(top, {}, stalled) : nullptr);
  }
  return k < rungs_.size() ? rungs_[k] : nullptr;
}

std::size_t Ladder::first_within(double tolerance) {
  std::size_t k = 0;
  while (rung(k)->estimate > tolerance && rung(k + 1)) ++k;
  return k;
}

Ptr adapt_to_tolerance(Ladder& ladder, double tolerance) {
  // A sample can miss a feature. Then the ladder goes on from the net that failed, and after a few
  // such failures it takes whole rungs.
  constexpr int kCarefulRounds = 3;
  // After a near miss, though, the next larger net will do.
  constexpr double kNearMiss = 1.1;
  for (int round = 0;; ++round) {
    const std::vector<Ptr> found =
        Bisection(tolerance).run(ladder, round > 1 ? 1 : 0, round < kCarefulRounds);
    Ptr best;
    for (std::size_t k = found.size(); k-- > 0;) {
      best = found[k];
      const bool promised = best->error <= tolerance;
      best->verify(tolerance);
      if (best->meets(tolerance) || !promised) return best;
      if (!best->meets(kNearMiss * tolerance)) break;
    }
    ladder.restart(best->refit(best->knots));
    if (!ladder.rung(1)) return best;
  }
}

Ptr adapt_to_spans(Ptr first, const SpanCounts& spans) {
  while (Ptr next = grown(*first, spans, true)) first = std::move(next);
  first = first->resized(spans);
  first->optimise();
  return first;
}

Ptr adapt_to_noise(Ptr first, bool thorough) {
  // The score can rise for a while before a finer feature is resolved.
  const double patience = thorough ? 3 : 1.3;
  Ptr best = first;
  while (first->poles() < patience * best->poles() &&
         (first = grown(*first, {}, first->poles() > 16))) {
    if (first->score() < best->score()) best = first;
  }
  // Optimised knots do with fewer poles. The steps down get finer each time that one fails.
  Ptr last = best;
  for (double step = 1.3, poles = best->poles();
       thorough && step > best->space.resolution(poles);) {
    const auto smaller = [&](const SpanCounts& spans) { return best->space.poles(spans) <= poles; };
    const auto spans = nearest_spans(best->space, balanced_spans(*last, poles), smaller);
    if (!spans) break;
    const Ptr trial = last->resized(*spans);
    trial->optimise();
    if (trial->score() < best->score()) {
      best = last = trial;
    } else if (trial->poles() < best->poles()) {
      step = std::sqrt(step);
    }
    poles = best->poles() / step;
  }
  return best;
}

}  // namespace splinecast::engine
