#include <algorithm>
#include <cmath>
#include <utility>

#include "fit/curve/knots.hpp"
#include "fit/curve/search.hpp"

namespace splinecast::curve {
namespace {

/// The steps times nodes that a whole curve may spend on saving poles.
constexpr double kEffort = 8e5;

std::vector<double> span_errors(const Draft& draft, double tolerance) {
  std::vector<double> errors(draft.spans(), 0.0);
  for (const Node& node : draft.nodes()) {
    double& error = errors[draft.span_of(node)];
    error = std::max(error, node.error(tolerance));
  }
  return errors;
}

/// Grows a draft until it meets the tolerance, then takes knots out while it still does.
class ToleranceSearch {
 public:
  ToleranceSearch(const Task& task, const Search& search, double tolerance, std::size_t limit)
      : task_(task),
        search_(search),
        tolerance_(tolerance),
        limit_(limit),
        effort_(kEffort * static_cast<double>(task.sites.at.size()) /
                static_cast<double>(search.points)) {}

  bool tired() const { return effort_ < 0; }

  std::optional<Draft> run(const Sites& sites) {
    const std::vector<Node> all =
        make_nodes(task_.piece.line, sites, search_.scatter, search_.degree > 1);
    // Dense points are searched on a part of them. An odd stride takes samples and guards alike.
    std::size_t stride = all.size() / 600 | 1U;
    Draft draft(task_.piece, thin(all, stride),
                uniform_axis(search_.degree, search_.fewest_poles(task_), sites.periodic),
                tolerance_, search_.tie);
    while (!grow(draft, stride > 1 ? std::min(limit_, draft.nodes().size() / 10) : limit_)) {
      if (stride == 1) return std::nullopt;
      stride = stride / 3 | 1U;
      draft.adopt(thin(all, stride));
    }
    if (!meet_all(draft, all) || strays(draft)) return std::nullopt;
    draft = shrunk(std::move(draft), all);
    if (!search_.rational) return draft;
    Draft weighted = draft;
    weighted.free_weights();
    effort_ =
        std::max(effort_, 0.0) + 200 * static_cast<double>(std::min<std::size_t>(all.size(), 2000));
    weighted = shrunk(std::move(weighted), all);
    return weighted.spans() < draft.spans() ? weighted : draft;
  }

 private:
  /// Long past its effort, the search only halves spans, at the nodes' homes.
  bool hasty() const { return effort_ < -2 * kEffort; }

  /// A stiff tie leaves no room for a detour that the points do not make themselves.
  bool strays(const Draft& draft) const { return search_.tie != Tie::stiff && draft.strays() > 0; }

  /// Whether the draft meets the tolerance within `steps` steps. Gives up when the weighted RMS
  /// error, which the worst cannot get below, falls too slowly.
  bool polish(Draft& draft, int steps) {
    for (int step = 0; step < steps && draft.worst_error() > tolerance_; ++step) {
      advance(search_.progress, "fitting", 1 - 1 / (1 + spent_ / kEffort));
      const double gain = draft.improve(), rms = draft.rms_error();
      effort_ -= draft.last_effort();
      spent_ += draft.last_effort();
      if (step >= 4 && rms * std::pow(1 - gain, steps - step) > tolerance_) break;
      if (rms < tolerance_) draft.reweigh();
    }
    return draft.worst_error() <= tolerance_;
  }

  bool grow(Draft& draft, std::size_t limit) {
    double least = Box::kFar;
    for (int stuck = 0;; ++stuck) {
      if (hasty() && ++hasty_rounds_ > 30) return draft.worst_error() <= tolerance_;
      advance(search_.progress, "fitting", 1 - 1 / (1 + spent_ / kEffort));
      const bool rough = hasty() || (draft.rough(search_.scatter.loudest) &&
                                     draft.spans() < draft.nodes().size() / 8);
      if (polish(draft, rough ? 0 : (tired() ? 2 : 8))) return true;
      if (draft.worst_error() < least) {
        least = 0.9 * draft.worst_error();
        stuck = 0;
      }
      const std::vector<double> errors = span_errors(draft, tolerance_);
      const std::vector<double> splits = split_points(draft);
      // A knot helps the spans round it too, so only the worst of them is split, unless halving
      // them all would not be enough either.
      const double hopeless =
          tolerance_ * (hasty() ? 1 : std::pow(2, tired() ? 1 : search_.degree + 2));
      const std::size_t near = tired() ? 1 : 2;
      std::vector<double> knots;
      for (std::size_t k = 0; k < errors.size(); ++k) {
        const auto worst = std::max_element(&errors[k - std::min(k, near)],
                                            errors.data() + std::min(k + near + 1, errors.size()));
        if (errors[k] > (worst == &errors[k] ? tolerance_ : hopeless)) knots.push_back(splits[k]);
      }
      if (knots.empty() || draft.axis().free_size() + knots.size() >= limit) return false;
      if (rough || stuck == 4) {
        draft.restart(knots);
        least = Box::kFar;
      } else {
        draft.add_knots(knots);
      }
    }
  }

  /// Takes in the worst of the nodes that were left out, until none is too far.
  bool meet_all(Draft& draft, const std::vector<Node>& all) {
    while (draft.nodes().size() < all.size()) {
      effort_ -= static_cast<double>(all.size());
      Draft whole = draft;
      whole.adopt(all);
      if (whole.worst_error() <= tolerance_) return true;
      std::vector<Node> chosen;
      const Node* worst = nullptr;
      auto known = draft.nodes().begin();
      for (const Node& node : whole.nodes()) {
        if (known != draft.nodes().end() && known->home == node.home) {
          if (worst != nullptr) chosen.push_back(*std::exchange(worst, nullptr));
          chosen.push_back(*known++);
        } else if (node.error(tolerance_) >
                   (worst ? worst->error(tolerance_) : 0.95 * tolerance_)) {
          worst = &node;
        }
      }
      draft.adopt(chosen.size() > draft.nodes().size() && !hasty() ? chosen : all);
      if (!grow(draft, limit_)) return false;
    }
    return true;
  }

  Draft shrunk(Draft draft, const std::vector<Node>& all) {
    for (int round = 0; round < 2; ++round) {
      Draft smaller = draft;
      respread(smaller);
      if (smaller.spans() > 24) prune_many(smaller);
      prune_singly(smaller);
      const std::size_t hoped = smaller.spans();
      if (hoped == draft.spans() || !meet_all(smaller, all)) break;
      if (strays(smaller)) break;
      if (smaller.spans() <= draft.spans()) draft = std::move(smaller);
      if (draft.spans() == hoped) break;
    }
    return draft;
  }

  bool try_axis(Draft& draft, const Axis& axis) {
    Draft trial = draft;
    trial.move_to(axis);
    if (trial.strays() > draft.strays() || !polish(trial, 40)) return false;
    draft = std::move(trial);
    return true;
  }

  std::size_t spare(const Draft& draft) const {
    return tired() ? 0 : draft.spans() - search_.fewest_spans(task_);
  }

  /// Fewer spans, spread as the present ones are but wider where the error is small.
  void respread(Draft& draft) {
    std::size_t cut = 1 + draft.spans() / 6;
    while ((cut = std::min(cut, spare(draft))) > draft.spans() / 50) {
      const std::vector<double> ends = breaks(draft.axis());
      std::vector<double> need{0};
      for (const double error : span_errors(draft, tolerance_)) {
        need.push_back(need.back() +
                       std::pow(0.1 + error / tolerance_, 1.0 / (search_.degree + 2)));
      }
      std::vector<double> fewer(draft.spans() - cut + 1, 1.0);
      for (std::size_t k = 0, old = 0; k + 1 < fewer.size(); ++k) {
        const double share =
            need.back() * static_cast<double>(k) / static_cast<double>(fewer.size() - 1);
        while (need[old + 1] < share) ++old;
        fewer[k] =
            std::lerp(ends[old], ends[old + 1], (share - need[old]) / (need[old + 1] - need[old]));
      }
      if (!try_axis(draft, make_axis(search_.degree, fewer, task_.sites.periodic))) cut /= 2;
    }
  }

  /// Drops idle knots all along the curve, and grows back those that are missed.
  void prune_many(Draft& draft) {
    for (std::size_t share = 8; share <= std::min<std::size_t>(32, draft.spans()) &&
                                spare(draft) > draft.spans() / share;) {
      Draft trial = draft;
      trial.move_to(without_idlest(draft, draft.spans() / share));
      if (trial.strays() <= draft.strays() && grow(trial, draft.axis().free_size())) {
        draft = std::move(trial);
      } else {
        share *= 2;
      }
    }
  }

  void prune_singly(Draft& draft) {
    for (std::size_t rank = 0; rank < 4 && rank + 1 < draft.spans() && spare(draft) > 0;) {
      rank = try_axis(draft, without_idlest(draft, 1, rank)) ? 0 : rank + 1;
    }
  }

  const Task& task_;
  const Search& search_;
  double tolerance_;
  std::size_t limit_;
  double effort_, spent_ = 0;
  int hasty_rounds_ = 0;
};

}  // namespace

std::optional<Spline> fit_within(const Task& task, const Search& search, double tolerance,
                                 std::size_t limit) {
  if (search.fewest_poles(task) >= limit) return std::nullopt;
  ToleranceSearch searcher(task, search, tolerance, limit);
  std::optional<Draft> best = searcher.run(task.sites);
  const bool fewest = best && best->spans() == search.fewest_spans(task);
  if (!fewest && !searcher.tired() && search.scatter.sigma < tolerance / 2 &&
      search.scatter.reach == 1) {
    std::optional<Draft> other = searcher.run(affine_sites(task.piece.line));
    if (other && (!best || other->spans() < best->spans())) best = std::move(other);
  }
  if (!best) return std::nullopt;
  return best->curve();
}

}  // namespace splinecast::curve
