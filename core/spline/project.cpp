#include <splinecast/spline/project.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include <splinecast/spline/evaluate.hpp>

namespace splinecast {
namespace {

using SeedIndex = std::array<std::size_t, 3>;

/// Parameters that cover each span, as finely as a few million seeds in all allow.
std::vector<std::vector<double>> seed_parameters(const Spline& spline) {
  const auto dimension = static_cast<double>(spline.dimension());
  const double affordable = std::pow(2e6 / static_cast<double>(spline.poles.size()), 1 / dimension);
  const std::size_t least = std::array{256U, 32U, 10U}[spline.dimension() - 1];
  std::vector<std::vector<double>> result;
  for (const Axis& axis : spline.axes) {
    const double parts = std::clamp(affordable, 1.0, axis.degree + 1.0);
    result.push_back(span_parameters(axis, static_cast<std::size_t>(parts), least));
  }
  return result;
}

template <class Visit>
void for_each_seed(const SeedIndex& begin, const SeedIndex& end, const Visit& visit) {
  for (std::size_t i = begin[0]; i < end[0]; ++i) {
    for (std::size_t j = begin[1]; j < end[1]; ++j) {
      for (std::size_t k = begin[2]; k < end[2]; ++k) visit(SeedIndex{i, j, k});
    }
  }
}

}  // namespace

/// A lattice of seeds on the spline under a tree of boxes. A query descends from each seed that is
/// nearer than its neighbours, unless its box is further than the best foot so far.
struct Projector::Index {
  /// A block of seeds, whose box also holds the spline up to the neighbouring seeds.
  struct Node {
    SeedIndex begin, end;
    Box box{};
    std::size_t second_child = 0;  // The first follows its parent. 0 on a leaf.
  };

  Spline spline;
  std::vector<std::vector<double>> parameters;
  std::vector<Point> seeds;
  SeedIndex shape{1, 1, 1};
  std::vector<Node> nodes;

  explicit Index(Spline source)
      : spline(std::move(source)),
        parameters(seed_parameters(spline)),
        seeds(evaluate_grid(spline, parameters)) {
    for (std::size_t a = 0; a < parameters.size(); ++a) shape[a] = parameters[a].size();
    build({}, shape);
  }

  const Point& seed(const SeedIndex& i) const {
    return seeds[(i[0] * shape[1] + i[1]) * shape[2] + i[2]];
  }

  Box leaf_box(SeedIndex begin, SeedIndex end) const {
    Point bulge;
    for_each_seed(begin, end, [&](const SeedIndex& i) {
      for (std::size_t a = 0; a < parameters.size(); ++a) {
        if (i[a] == 0 || i[a] + 1 == shape[a]) continue;
        SeedIndex before = i, after = i;
        const double* t = &parameters[a][i[a]];
        --before[a];
        ++after[a];
        const double share = (t[0] - t[-1]) / (t[1] - t[-1]);
        const Point off = seed(i) - seed(before) - share * (seed(after) - seed(before));
        for (std::size_t c = 0; c < 3; ++c) bulge[c] = std::max(bulge[c], std::abs(off[c]));
      }
    });
    for (std::size_t a = 0; a < 3; ++a) {
      if (begin[a] > 0) --begin[a];
      if (end[a] < shape[a]) ++end[a];
    }
    Box box;
    for_each_seed(begin, end, [&](const SeedIndex& i) { box.add(seed(i)); });
    return {box.min - bulge, box.max + bulge};
  }

  Box build(const SeedIndex& begin, const SeedIndex& end) {
    const std::size_t self = nodes.size();
    nodes.push_back({begin, end});
    std::size_t longest = 0;
    for (std::size_t a = 1; a < 3; ++a) {
      if (end[a] - begin[a] > end[longest] - begin[longest]) longest = a;
    }
    if (end[longest] - begin[longest] <= 5) return nodes[self].box = leaf_box(begin, end);
    SeedIndex first_end = end, second_begin = begin;
    first_end[longest] = second_begin[longest] = (begin[longest] + end[longest]) / 2;
    Box box = build(begin, first_end);
    nodes[self].second_child = nodes.size();
    box.join(build(second_begin, end));
    return nodes[self].box = box;
  }

  bool is_nearest_locally(const SeedIndex& i, const Point& point) const {
    const auto squared = [&](const SeedIndex& at) {
      const Point miss = seed(at) - point;
      return dot(miss, miss);
    };
    const double own = squared(i);
    for (std::size_t a = 0; a < parameters.size(); ++a) {
      SeedIndex before = i, after = i;
      if (before[a]-- > 0 && squared(before) < own) return false;
      if (++after[a] < shape[a] && squared(after) < own) return false;
    }
    return true;
  }

  /// At a curve's hairpin or corner, the nearest seed can lie on the wrong branch.
  bool may_hide_a_fold(const SeedIndex& at, const Point& point, double best) const {
    if (parameters.size() > 1) return false;
    const std::size_t i = at[0], last = shape[0] - 1;
    const double reach = std::max(distance(seeds[i], seeds[i > 0 ? i - 1 : 0]),
                                  distance(seeds[i], seeds[std::min(i + 1, last)]));
    return distance(seeds[i], point) < std::min(best, reach) + reach;
  }

  void search(std::size_t at, const Point& point, Effort effort, Foot& best) const {
    const Node& node = nodes[at];
    if (node.second_child == 0) {
      for_each_seed(node.begin, node.end, [&](const SeedIndex& i) {
        if (effort == Effort::quick && !is_nearest_locally(i, point) &&
            !may_hide_a_fold(i, point, best.distance))
          return;
        Parameter start{};
        for (std::size_t a = 0; a < parameters.size(); ++a) start[a] = parameters[a][i[a]];
        const Foot foot = closest_point_from(spline, point, start);
        if (foot.distance < best.distance) best = foot;
      });
      return;
    }
    std::pair near{squared_distance(nodes[at + 1].box, point), at + 1};
    std::pair far{squared_distance(nodes[node.second_child].box, point), node.second_child};
    if (far < near) std::swap(near, far);
    for (const auto& [gap, child] : {near, far}) {
      if (gap < best.distance * best.distance) search(child, point, effort, best);
    }
  }
};

Projector::Projector(Spline spline) : index_(std::make_shared<const Index>(std::move(spline))) {}

Foot Projector::closest(const Point& point, Effort effort) const {
  Foot best{{}, {}, Box::kFar};
  index_->search(0, point, effort, best);
  return best;
}

Foot closest_point(const Spline& spline, const Point& point) {
  return Projector(spline).closest(point);
}

}  // namespace splinecast
