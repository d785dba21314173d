#include "fit/grid/search.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <utility>

#include "fit/grid/balance.hpp"
#include "fit/grid/polish.hpp"
#include "fit/grid/squeeze.hpp"

namespace splinecast::grid {
namespace {

/// The multiple of the tolerance from which more effort on a net can still reach it.
constexpr double kWithinReach = 1.25;
/// Sites a span on the sheets that place the knots, that polish them, and that judge a net.
constexpr std::size_t kCoarseSites = 4, kPolishSites = 6, kFineSites = 16;
/// Budgets, counted in cells so that the result does not depend on the clock: of one sheet that is
/// polished, and of all coarse sheets before single spans stop being traded.
constexpr std::size_t kCellsToPolish = 40'000, kCellsToTrade = 100'000;

/// Spans along each axis.
using Counts = std::vector<std::size_t>;

Counts counts_of(const Layout& layout) {
  Counts counts(layout.size());
  for (std::size_t a = 0; a < layout.size(); ++a) counts[a] = layout[a].size() - 1;
  return counts;
}

class Search {
 public:
  Search(const Problem& problem, std::size_t density, const Progress& progress)
      : problem_(problem),
        progress_(progress),
        density_(density),
        coarse_(problem),
        fine_(problem) {}

  Candidate run(Layout from) {
    Candidate last = grow(std::move(from));
    const Counts first = counts_of(last.layout);
    ideal_.assign(first.begin(), first.end());
    for (int round = 0; round < 12; ++round) {
      const std::optional<Counts> next = next_counts(last, round);
      if (!next) break;
      last = attempt(last.layout, *next);
    }
    if (best_ && polished_) trade();
    return best_ ? *best_ : last;
  }

 private:
  bool meets(const Candidate& candidate) const { return candidate.error <= problem_.tolerance; }

  double size(const Counts& counts) const {
    double poles = 1;
    for (std::size_t a = 0; a < counts.size(); ++a) poles *= problem_.rulers[a].poles(counts[a]);
    return poles;
  }

  double size(const Candidate& candidate) const { return size(counts_of(candidate.layout)); }

  std::size_t limited(std::size_t axis, double spans) const {
    const Ruler& ruler = problem_.rulers[axis];
    return std::clamp<std::size_t>(std::lround(spans), ruler.fewest_spans(), ruler.most_spans());
  }

  /// Covers a layout with the coarse sheet, and returns the least-squares net there.
  Array prepare(const Layout& layout) {
    coarse_.cover(layout, kCoarseSites * density_);
    const System system = coarse_.system(layout);
    Array net = coarse_.fit(system);
    coarse_.calibrate(system, net);
    return net;
  }

  /// Adds spans to the axes that err most, until each alone is about within the tolerance.
  Candidate grow(Layout layout) {
    const double tolerance = problem_.tolerance;
    while (true) {
      advance(progress_, "placing knots", 0);
      prepare(layout);
      std::vector<std::vector<double>> errors;
      axis_errors_.clear();
      for (std::size_t a = 0; a < layout.size(); ++a) {
        const AxisSystem system(problem_.rulers[a].axis(layout[a]), coarse_.sites()[a]);
        errors.push_back(span_errors(coarse_, a, system, layout[a]));
        axis_errors_.push_back(*std::max_element(errors[a].begin(), errors[a].end()));
      }
      bool grown = false;
      for (std::size_t a = 0; a < layout.size(); ++a) {
        const Ruler& ruler = problem_.rulers[a];
        const auto spans = static_cast<double>(errors[a].size());
        if (axis_errors_[a] <= 1.5 * tolerance || errors[a].size() == ruler.most_spans()) continue;
        double wanted = 0;
        for (const double error : errors[a])
          wanted += std::pow(error / tolerance, 1.0 / (ruler.degree() + 1));
        wanted = std::clamp(wanted, 1.1 * spans + 0.5, 1.5 * spans + 0.5);
        layout[a] = level(ruler, layout[a], errors[a], limited(a, wanted));
        grown = true;
      }
      if (!grown) return attempt(layout, counts_of(layout));
    }
  }

  /// The best knots and poles that can be found quickly for some numbers of spans.
  Candidate attempt(const Layout& near, const Counts& counts) {
    Candidate result;
    while (true) {
      result = place(near, counts);
      const double promised = result.error;
      // Beside a hole, the coarse sheet can leave poles loose that the fine one will hold.
      const double worst_axis = *std::max_element(axis_errors_.begin(), axis_errors_.end());
      if (promised < kWithinReach * problem_.tolerance || worst_axis < 0.8 * problem_.tolerance) {
        finish(result);
      }
      // A net that is good only on the coarse sheet has fitted its noise: look at more cells.
      const bool misled = promised > 0 && promised < 0.93 * problem_.tolerance && !meets(result);
      if (!misled || coarse_.whole()) break;
      density_ *= 2;
    }
    tried_[counts] = result.error;
    if (meets(result) && (!best_ || size(result) < size(*best_))) best_ = result;
    return result;
  }

  /// Balances the knots on the coarse sheet, and polishes them if it is small enough to afford
  /// that. The error stays 0 if it is not.
  Candidate place(const Layout& near, const Counts& counts) {
    const double tolerance = problem_.tolerance;
    Candidate result{near};
    Layout& layout = result.layout;
    for (std::size_t a = 0; a < layout.size(); ++a) {
      layout[a] = rescale(problem_.rulers[a], near[a], counts[a]);
    }
    prepare(layout);
    for (std::size_t a = 0; a < layout.size(); ++a) {
      const bool changed = tried_.empty() || layout[a] != near[a];
      axis_errors_[a] = balance(coarse_, a, layout[a], changed ? 4 : 0);
    }
    result.net = prepare(layout);
    const std::size_t cells = coarse_.values().cells();
    work_ += cells;
    // With few cells a pole the squeeze does nearly as well, in a fraction of the time.
    polished_ = cells <= kCellsToPolish * (cells > 20 * result.net.cells() ? 4 : 1);
    if (!polished_) return result;
    // A low power finds the knots' places, and a high one then flattens the peaks.
    result.error = polish(coarse_, layout, result.net, {3, 20, 0.9 * tolerance}, progress_);
    if (result.error < 1.1 * kWithinReach * tolerance) {
      coarse_.cover(layout, kPolishSites * density_);
      coarse_.calibrate(coarse_.system(layout), result.net);
      result.error = polish(coarse_, layout, result.net, {5, 16, 0.93 * tolerance}, progress_);
    }
    return result;
  }

  /// Squeezes the poles on the fine sheet, from their present places or from least squares.
  void finish(Candidate& candidate) {
    fine_.cover(candidate.layout, kFineSites * density_);
    const System system = fine_.system(candidate.layout);
    Array plain = fine_.fit(system);
    fine_.calibrate(system, plain);
    // The peaks of the error can fall between the sites of a partial sheet.
    const double margin = fine_.whole() ? 1 : 0.988, goal = margin * problem_.tolerance;
    if (!polished_ ||
        squeeze(fine_, system, plain, goal, 0, progress_) <
            std::max(goal, squeeze(fine_, system, candidate.net, goal, 0, progress_))) {
      candidate.net = std::move(plain);
    }
    candidate.error = squeeze(fine_, system, candidate.net, goal, 60, progress_) / margin;
  }

  /// Whether a net at least as large along every axis has failed, or this very net has been tried.
  bool settled(const Counts& counts) const {
    return std::any_of(tried_.begin(), tried_.end(), [&](const auto& entry) {
      const auto& [other, error] = entry;
      return other == counts ||
             (error > problem_.tolerance &&
              std::equal(counts.begin(), counts.end(), other.begin(), std::less_equal<>()));
    });
  }

  /// The power of an axis's spans with which its error falls: the order on smooth data, and little
  /// more than 1 on rough data, whose spans hold few samples.
  double rate(std::size_t axis) const {
    const Ruler& ruler = problem_.rulers[axis];
    return std::clamp(0.5 * static_cast<double>(ruler.most_spans()) / ideal_[axis], 1.5,
                      ruler.degree() + 1.0);
  }

  /// Scales the ideal spans so that an axis's error should fall by a factor.
  void scale(std::size_t axis, double factor) {
    const Ruler& ruler = problem_.rulers[axis];
    const double spans = ideal_[axis] * std::clamp(std::pow(factor, 1 / rate(axis)), 0.5, 2.0);
    ideal_[axis] = std::clamp<double>(spans, ruler.fewest_spans(), ruler.most_spans());
  }

  /// The net to try after `last`: its axes' errors evened out, and its size between those of the
  /// largest net that failed and the smallest that did not.
  std::optional<Counts> next_counts(const Candidate& last, int round) {
    const double high = best_ ? size(*best_) : Box::kFar;
    double low = 0;
    for (const auto& [counts, error] : tried_) {
      if (error > problem_.tolerance && size(counts) < high) low = std::max(low, size(counts));
    }
    const Counts now = counts_of(last.layout);
    const double worst = *std::max_element(axis_errors_.begin(), axis_errors_.end());
    if (high <= 1.025 * low || worst == 0) return std::nullopt;

    // An axis that is as small as it can be and nearly exact takes no part.
    std::vector<std::size_t> active;
    std::vector<double> expected(now.size());
    double typical = 1;
    for (std::size_t a = 0; a < now.size(); ++a) {
      if (axis_errors_[a] < 0.05 * worst && now[a] == problem_.rulers[a].fewest_spans()) continue;
      active.push_back(a);
      expected[a] = std::max(axis_errors_[a], 0.01 * worst) * std::pow(now[a] / ideal_[a], rate(a));
      typical *= expected[a];
    }
    typical = std::pow(typical, 1 / static_cast<double>(active.size()));
    // A net that meets the tolerance is not pressed further, so its axes tell what it could reach.
    const double ratio = last.error / problem_.tolerance;
    const double reach = 0.75 * typical / problem_.tolerance;
    const double factor =
        meets(last) ? std::min({ratio, 0.9, reach}) : ratio * (1.02 + 0.05 * round);
    for (const std::size_t a : active) scale(a, factor * std::pow(expected[a] / typical, 0.6));

    const auto rounded = [&] {
      Counts counts(now.size());
      for (std::size_t a = 0; a < now.size(); ++a) counts[a] = limited(a, ideal_[a]);
      return counts;
    };
    const double margin = best_ && low > 0 ? 0.3 * (high - low) : 0;
    for (const bool up : {true, false}) {
      for (int k = 0; k < 300; ++k) {
        if (up ? size(rounded()) > low + margin : size(rounded()) < high - margin) break;
        for (const std::size_t a : active) scale(a, up ? 1.01 : 1 / 1.01);
      }
    }
    const Counts counts = rounded();
    if (size(counts) <= low || size(counts) >= high || settled(counts)) return std::nullopt;
    return counts;
  }

  /// On a small net a single span counts: tries one fewer along each axis, while that succeeds.
  void trade() {
    for (std::size_t a = 0, failures = 0; failures < ideal_.size(); a = (a + 1) % ideal_.size()) {
      const Layout from = best_->layout;
      Counts counts = counts_of(from);
      const double before = size(counts);
      const bool possible = counts[a]-- > problem_.rulers[a].fewest_spans() && !settled(counts);
      const bool worthwhile = size(counts) < 0.985 * before && work_ < kCellsToTrade;
      failures = possible && worthwhile && meets(attempt(from, counts)) ? 0 : failures + 1;
    }
  }

  const Problem& problem_;
  const Progress& progress_;
  std::size_t density_;
  Sheet coarse_, fine_;
  /// Each axis's own error in the last attempt, and its spans before rounding.
  std::vector<double> axis_errors_, ideal_;
  std::map<Counts, double> tried_;
  std::optional<Candidate> best_;
  std::size_t work_ = 0;
  bool polished_ = false;
};

}  // namespace

Layout smallest_layout(const Problem& problem) {
  Layout layout;
  for (const Ruler& ruler : problem.rulers) layout.push_back(ruler.even(ruler.fewest_spans()));
  return layout;
}

Candidate search(const Problem& problem, Layout from, std::size_t density,
                 const Progress& progress) {
  return Search(problem, density, progress).run(std::move(from));
}

}  // namespace splinecast::grid
