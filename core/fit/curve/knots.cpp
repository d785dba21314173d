#include "fit/curve/knots.hpp"

#include <algorithm>
#include <cmath>

#include <splinecast/spline/evaluate.hpp>

namespace splinecast::curve {
namespace {

/// The inner breaks' indices, from the one whose removal should move the curve least.
std::vector<std::size_t> idlest_knots(const Draft& draft) {
  const std::vector<double> ends = breaks(draft.axis());
  const int degree = draft.axis().degree;
  const auto top = [&](std::size_t span) {
    return derivative(draft.curve(), {(ends[span] + ends[span + 1]) / 2}, {degree});
  };
  std::vector<double> harm(ends.size());
  std::vector<std::size_t> order;
  for (std::size_t k = 1; k + 1 < ends.size(); ++k) {
    const Point along = jet(draft.curve(), {ends[k]}).du;
    harm[k] = norm(cross(top(k) - top(k - 1), along)) / (norm(along) + 1e-300) *
              std::pow((ends[k + 1] - ends[k]) * (ends[k] - ends[k - 1]), degree / 2.0);
    order.push_back(k);
  }
  std::ranges::stable_sort(order, {}, [&](std::size_t k) { return harm[k]; });
  return order;
}

}  // namespace

std::vector<double> split_points(const Draft& draft) {
  const std::vector<double> ends = breaks(draft.axis());
  std::vector<double> at;
  for (const Node& node : draft.nodes()) at.push_back(into_domain(draft.axis(), node.at));
  std::ranges::sort(at);
  std::vector<double> splits(draft.spans());
  for (std::size_t k = 0; k < splits.size(); ++k) {
    const auto from = std::ranges::lower_bound(at, ends[k]),
               to = std::ranges::lower_bound(at, ends[k + 1]);
    const double margin = 0.3 * (ends[k + 1] - ends[k]);
    const double middle = from == to ? ends[k] : from[(to - from) / 2];
    splits[k] = std::clamp(middle, ends[k] + margin, ends[k + 1] - margin);
  }
  return splits;
}

Axis without_idlest(const Draft& draft, std::size_t count, std::size_t skip) {
  const std::vector<double> ends = breaks(draft.axis());
  std::vector<bool> dropped(ends.size());
  const std::vector<std::size_t> order = idlest_knots(draft);
  for (std::size_t rank = skip; rank < order.size() && count > 0; ++rank) {
    const std::size_t k = order[rank];
    const auto from = dropped.begin() + (k > 1 ? k - 2 : 0),
               to = dropped.begin() + std::min(k + 3, ends.size());
    if (std::find(from, to, true) != to) continue;
    dropped[k] = true;
    --count;
  }
  std::vector<double> kept;
  for (std::size_t k = 0; k < ends.size(); ++k) {
    if (!dropped[k]) kept.push_back(ends[k]);
  }
  return make_axis(draft.axis().degree, kept, draft.axis().periodic);
}

}  // namespace splinecast::curve
