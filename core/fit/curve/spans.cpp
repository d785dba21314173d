#include <algorithm>
#include <array>
#include <cmath>

#include <tuple>
#include <utility>

#include "fit/curve/knots.hpp"
#include "fit/curve/search.hpp"

namespace splinecast::curve {
namespace {

/// What each span stands to gain from a knot: the squared offsets that are left after averaging
/// over its quarters, which noise mostly is not.
std::vector<double> span_gains(const Draft& draft) {
  const std::vector<double> ends = breaks(draft.axis());
  std::vector<Point> sums(4 * draft.spans());
  std::vector<double> counts(sums.size(), 0.0), gains(draft.spans(), 0.0);
  for (const Node& node : draft.nodes()) {
    if (node.slack > 0) continue;
    const std::size_t span = draft.span_of(node);
    const double share =
        (into_domain(draft.axis(), node.at) - ends[span]) / (ends[span + 1] - ends[span]);
    const std::size_t quarter =
        4 * span + static_cast<std::size_t>(std::clamp(4 * share, 0.0, 3.0));
    sums[quarter] += node.offset;
    ++counts[quarter];
  }
  for (std::size_t q = 0; q < sums.size(); ++q) {
    if (counts[q] > 0) gains[q / 4] += dot(sums[q], sums[q]) / counts[q];
  }
  return gains;
}

/// Splits up to `count` of the spans that gain most, among all drafts, and no two neighbours.
/// Returns how many it split.
std::size_t split_worst(std::span<Draft> drafts, std::size_t count, double sigma) {
  std::vector<std::tuple<double, std::size_t, double>> choices;
  for (std::size_t d = 0; d < drafts.size(); ++d) {
    const std::vector<double> gains = span_gains(drafts[d]), splits = split_points(drafts[d]);
    for (std::size_t k = 0; k < gains.size(); ++k) {
      if ((k == 0 || gains[k] > gains[k - 1]) &&
          (k + 1 == gains.size() || gains[k] >= gains[k + 1])) {
        choices.emplace_back(-gains[k], d, splits[k]);
      }
    }
  }
  std::ranges::sort(choices);
  choices.resize(std::min(count, choices.size()));
  std::vector<std::vector<double>> knots(drafts.size());
  for (const auto& [gain, d, split] : choices) knots[d].push_back(split);
  for (std::size_t d = 0; d < drafts.size(); ++d) {
    if (knots[d].empty()) continue;
    if (drafts[d].rough(sigma)) {
      drafts[d].restart(knots[d]);
    } else {
      drafts[d].add_knots(knots[d]);
    }
  }
  return choices.size();
}

/// Steps until two in a row gain less than `gain`, or `effort` steps times nodes are spent, but
/// once at least. Returns what it spent.
double settle(Draft& draft, const Search& search, double effort, double gain, double fraction) {
  const auto nodes = static_cast<double>(draft.nodes().size());
  int steps = 0;
  for (int idle = 0; idle < 2 && steps < 100 && (steps == 0 || steps * nodes < effort); ++steps) {
    advance(search.progress, "fitting", fraction);
    idle = draft.improve() < gain ? idle + 1 : 0;
  }
  return steps * nodes;
}

/// The sum of the samples' squared distances.
double misfit(const Draft& draft) {
  double sum = 0;
  for (const Node& node : draft.nodes()) sum += node.slack > 0 ? 0 : dot(node.offset, node.offset);
  return sum;
}

/// Knots slide only so far. This takes idle ones out while that costs less than `price` each, or
/// with no price puts them where they gain more.
void rearrange(Draft& draft, const Task& task, const Search& search, double effort, double price) {
  for (std::size_t skip = 0;
       skip < 4 && effort > 0 && draft.spans() > search.fewest_spans(task) + skip;) {
    Draft trial = draft;
    trial.move_to(without_idlest(draft, price > 0 ? 1 : 1 + draft.spans() / 32, skip));
    while (price == 0 && trial.spans() < draft.spans()) {
      effort -= settle(trial, search, effort / 8, 0.1, 1);
      split_worst({&trial, 1}, draft.spans() - trial.spans(), Box::kFar);
    }
    effort -= settle(trial, search, effort / 4, price > 0 ? price / 8 / misfit(draft) : 0.01, 1);
    const double allowed = price > 0 ? misfit(draft) + price : 0.98 * misfit(draft);
    const bool better = misfit(trial) < allowed && trial.strays() <= draft.strays();
    if (better) draft = std::move(trial);
    skip = better ? 0 : skip + 1;
  }
}

/// Lets the weights move, and keeps them if that brings the RMS error below `share` of what it was.
void try_weights(Draft& draft, const Search& search, double effort, double share) {
  Draft weighted = draft;
  weighted.free_weights();
  settle(weighted, search, effort, 1e-3, 1);
  if (weighted.rms_error() < share * draft.rms_error()) draft = std::move(weighted);
}

Axis plainest_axis(const Task& task, const Search& search) {
  return uniform_axis(search.degree, search.fewest_poles(task), task.sites.periodic);
}

}  // namespace

std::vector<Spline> fit_on_spans(const std::vector<Task>& tasks, const Search& search,
                                 std::size_t spans) {
  // Knots are placed on a part of dense points. Sparse points need guards instead.
  const std::size_t stride = 1 + search.points / std::max<std::size_t>(4000, 32 * spans);
  const bool guarded = search.degree > 1 && search.points < 4 * (spans + search.degree);
  std::vector<std::vector<Node>> all;
  std::vector<Draft> drafts;
  std::size_t placed = 0;
  for (const Task& task : tasks) {
    all.push_back(make_nodes(task.piece.line, task.sites, search.scatter, guarded));
    const std::size_t own_stride = std::min(stride, 1 + all.back().size() / 64);
    drafts.emplace_back(task.piece, thin(all.back(), own_stride), plainest_axis(task, search), 0,
                        search.tie);
    placed += drafts.back().spans();
  }
  const auto share = [&](std::size_t d) {
    return static_cast<double>(tasks[d].sites.at.size()) / static_cast<double>(search.points);
  };
  while (placed < spans) {
    const double fraction = static_cast<double>(placed) / static_cast<double>(spans);
    for (std::size_t d = 0; d < drafts.size(); ++d) {
      if (!drafts[d].rough(search.scatter.loudest))
        settle(drafts[d], search, 1e4 * share(d), 0.05, fraction);
    }
    placed += split_worst(drafts, std::min(spans - placed, 1 + placed / 6), search.scatter.loudest);
  }
  std::vector<Spline> curves;
  for (std::size_t d = 0; d < drafts.size(); ++d) {
    settle(drafts[d], search, 1e5 * share(d), 0.01, 1);
    rearrange(drafts[d], tasks[d], search, 3e5 * share(d), 0);
    if (stride > 1) drafts[d].adopt(all[d]);
    settle(drafts[d], search, 2e5 * share(d), 1e-3, 1);
    if (search.rational) try_weights(drafts[d], search, 3e5 * share(d), 0.99);
    curves.push_back(drafts[d].curve());
  }
  return curves;
}

std::optional<Spline> fit_above_scatter(const Task& task, const Search& search) {
  const auto count = static_cast<double>(task.sites.at.size());
  Draft draft(task.piece,
              make_nodes(task.piece.line, task.sites, search.scatter,
                         search.degree > 1 && search.points < 400),
              plainest_axis(task, search), 0, search.tie);
  // An information criterion. A pole with its knot is about three unknowns.
  const double price = 7 * search.scatter.loudest * search.scatter.loudest;
  const auto score = [&](const Draft& d) {
    return misfit(d) + price * static_cast<double>(d.spans());
  };
  const double effort = 3e4 * count / static_cast<double>(search.points);
  if (!draft.rough(search.scatter.loudest)) settle(draft, search, effort, 0.02, 0);
  Draft best = draft;
  for (int misses = 0; misses < 4; ++misses) {
    if (3 * draft.axis().free_size() > 2 * task.sites.at.size()) {
      if (misses == 0) return std::nullopt;
      break;
    }
    split_worst({&draft, 1}, 1 + draft.spans() / 8, search.scatter.loudest);
    if (draft.rough(search.scatter.loudest)) {
      misses = -1;
    } else {
      settle(draft, search, effort, price / 4 / score(draft), 0.5);
    }
    if (score(draft) < score(best)) {
      best = draft;
      misses = -1;
    }
  }
  rearrange(best, task, search, 10 * effort, price);
  return best.curve();
}

}  // namespace splinecast::curve
