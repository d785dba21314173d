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
    // Each attempt scales the last one by the rate at which the error has been falling.
    std::optional<Candidate> failed;
    for (int round = 0; round < 12; ++round) {
      const std::optional<Counts> next = next_counts(last, failed);
      if (!next) break;
      last = attempt(last.layout, *next);
      if (!meets(last) && (!failed || size(*next) > size(counts_of(failed->layout)))) failed = last;
    }
    if (best_) trade();
    return best_ ? *best_ : last;
  }

 private:
  bool meets(const Candidate& candidate) const { return candidate.error <= problem_.tolerance; }

  double size(const Counts& counts) const {
    double poles = 1;
    for (std::size_t a = 0; a < counts.size(); ++a) poles *= problem_.rulers[a].poles(counts[a]);
    return poles;
  }

  std::size_t limited(std::size_t axis, double spans) const {
    const Ruler& ruler = problem_.rulers[axis];
    return std::clamp<std::size_t>(std::lround(spans), ruler.fewest_spans(), ruler.most_spans());
  }

  /// Covers a layout with the coarse sheet, and returns the least-squares net there.
  Array prepare(const Layout& layout, std::size_t per_span) {
    coarse_.cover(layout, per_span * density_);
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
      prepare(layout, 5);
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
    const double tolerance = problem_.tolerance;
    Candidate result{near};
    Layout& layout = result.layout;
    for (std::size_t a = 0; a < layout.size(); ++a) {
      layout[a] = rescale(problem_.rulers[a], near[a], counts[a]);
    }
    prepare(layout, 5);
    for (std::size_t a = 0; a < layout.size(); ++a) {
      const bool changed = tried_.empty() || layout[a] != near[a];
      axis_errors_[a] = balance(coarse_, a, layout[a], changed ? 4 : 0);
    }
    const std::size_t cells = coarse_.values().cells();
    const int steps = std::min<double>(25, 4e6 / cells);
    result.net = prepare(layout, 5);
    if (steps >= 8) {
      result.error =
          polish(coarse_, layout, result.net, {int(3), steps, 0.9 * tolerance}, progress_);
      if (result.error < 1.6 * tolerance) {
        coarse_.cover(layout, 6 * density_);
        coarse_.calibrate(coarse_.system(layout), result.net);
        result.error =
            polish(coarse_, layout, result.net, {int(5), steps, 0.93 * tolerance}, progress_);
      }
    }
    if (result.error < 1.3 * tolerance) {
      Sheet& sheet = coarse_.whole() ? coarse_ : fine_;
      sheet.cover(layout, coarse_.whole() ? Sheet::kAll : 12 * density_);
      const System system = sheet.system(layout);
      sheet.calibrate(system, result.net);
      const double margin = sheet.whole() ? 1 : 0.99;
      result.error = squeeze(sheet, system, result.net, margin * tolerance, 40, progress_) / margin;
    }
    work_ += static_cast<double>(cells);
    tried_[counts] = result.error;
    if (meets(result) && (!best_ || size(counts) < size(counts_of(best_->layout)))) best_ = result;
    return result;
  }

  std::optional<Counts> next_counts(const Candidate& last, const std::optional<Candidate>& failed) {
    const Counts now = counts_of(last.layout);
    const double ratio = last.error / problem_.tolerance;
    const double worst = *std::max_element(axis_errors_.begin(), axis_errors_.end());
    const double high = best_ ? size(counts_of(best_->layout)) : Box::kFar;
    const double low = failed ? size(counts_of(failed->layout)) : 0;
    if (high <= 1.02 * low) return std::nullopt;
    // On smooth data the error falls with the spans to the power of the order; on rough data, where
    // a span holds few samples, hardly faster than in proportion.
    std::vector<double> ideal(now.size()), rate(now.size());
    double typical = 0, active = 0;
    for (std::size_t a = 0; a < now.size(); ++a) {
      const Ruler& ruler = problem_.rulers[a];
      const double samples = static_cast<double>(ruler.most_spans()) / static_cast<double>(now[a]);
      rate[a] = std::clamp(0.5 * samples, 1.5, ruler.degree() + 1.0);
      if (axis_errors_[a] < 0.05 * worst && now[a] == ruler.fewest_spans()) continue;
      typical += std::log(std::max(axis_errors_[a], 0.05 * worst));
      active += 1;
    }
    typical = std::exp(typical / active);
    const auto counts_for = [&](double factor) {
      Counts counts(now.size());
      for (std::size_t a = 0; a < now.size(); ++a) {
        const double lean = worst > 0 ? axis_errors_[a] / typical : 1;
        const double scale = std::pow(factor * std::pow(lean, 0.7), 1 / rate[a]);
        counts[a] = limited(a, static_cast<double>(now[a]) * std::clamp(scale, 0.5, 2.0));
      }
      return counts;
    };
    double factor = meets(last) ? std::min(ratio, 0.85) : ratio * 1.03;
    double goal_low = low, goal_high = high;
    if (best_ && failed) {
      goal_low = std::lerp(low, high, 0.3);
      goal_high = std::lerp(low, high, 0.7);
    }
    Counts counts = counts_for(factor);
    for (int k = 0; k < 200 && size(counts) <= goal_low; ++k) counts = counts_for(factor *= 1.01);
    for (int k = 0; k < 200 && size(counts) >= goal_high; ++k) counts = counts_for(factor /= 1.01);
    if (size(counts) <= low || size(counts) >= high || tried_.contains(counts)) return std::nullopt;
    return counts;
  }

  /// On a small net a single span counts: tries one fewer, alone or traded for one on another axis.
  void trade() {
    for (bool improved = true; improved;) {
      improved = false;
      const Counts now = counts_of(best_->layout);
      std::vector<Counts> options;
      for (std::size_t a = 0; a < now.size(); ++a) {
        if (now[a] == problem_.rulers[a].fewest_spans()) continue;
        Counts fewer = now;
        --fewer[a];
        options.push_back(fewer);
      }
      for (const Counts& counts : options) {
        if (work_ > 1e5 || size(counts) > 0.99 * size(now)) break;
        const bool hopeless = std::any_of(tried_.begin(), tried_.end(), [&](const auto& entry) {
          return entry.second > problem_.tolerance &&
                 std::equal(counts.begin(), counts.end(), entry.first.begin(), std::less_equal<>());
        });
        if (hopeless) continue;
        improved = meets(attempt(Layout(best_->layout), counts));
        if (improved) break;
      }
    }
  }

  const Problem& problem_;
  const Progress& progress_;
  std::size_t density_;
  Sheet coarse_, fine_;
  std::vector<double> axis_errors_;
  std::map<Counts, double> tried_;
  std::optional<Candidate> best_;
  double work_ = 0;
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
