#include "scan/tour.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace splinecast {
namespace {

/// A step this many times the longest of a curve's own is a gap. Among random steps it is rare.
constexpr double kGapInSteps = 2.5;

struct TreeEdge {
  double length = Box::kFar;
  std::size_t from = 0, to = 0;
};

/// The edges of the minimum spanning tree, by Prim's method, the shortest first.
std::vector<TreeEdge> spanning_tree(const std::vector<Point>& points) {
  std::vector<TreeEdge> edges(points.size() - 1);
  for (std::size_t i = 0; i < edges.size(); ++i) edges[i].to = i + 1;
  std::size_t newest = 0;
  for (auto next = edges.begin(); next != edges.end(); newest = next++->to) {
    for (auto edge = next; edge != edges.end(); ++edge) {
      const double length = distance(points[newest], points[edge->to]);
      if (length < edge->length) *edge = {length, newest, edge->to};
    }
    std::iter_swap(next, std::ranges::min_element(next, edges.end(), {}, &TreeEdge::length));
  }
  std::ranges::sort(edges, {}, &TreeEdge::length);
  return edges;
}

/// A part of the spanning tree, with its length and its longest edge.
struct Subtree {
  std::vector<Point> points;
  double length = 0, longest = 0;
};

std::vector<Subtree> cut_at_gaps(const std::vector<Point>& points) {
  // Fewer points than this do not tell their spacing, and join their nearest neighbours.
  constexpr std::size_t kFewest = 8;
  std::vector<Subtree> parts;
  parts.reserve(points.size());
  for (const Point& point : points) parts.push_back({{point}});
  std::vector<std::size_t> part_of(points.size());
  std::iota(part_of.begin(), part_of.end(), 0);
  const auto joins = [&](const TreeEdge& edge) {
    const std::size_t kept = part_of[edge.from], gone = part_of[edge.to];
    Subtree &one = parts[kept], &other = parts[gone];
    const double longest = std::max(one.longest, other.longest);
    if (std::min(one.points.size(), other.points.size()) >= kFewest &&
        edge.length > kGapInSteps * longest)
      return false;
    one.points.insert(one.points.end(), other.points.begin(), other.points.end());
    one.length += other.length + edge.length;
    one.longest = std::max(longest, edge.length);
    other = {};
    std::ranges::replace(part_of, gone, kept);
    return true;
  };
  // An edge that was a gap between two small parts may be none once they have grown.
  for (std::vector<TreeEdge> edges = spanning_tree(points), left;;
       edges = std::exchange(left, {})) {
    for (const TreeEdge& edge : edges) {
      if (!joins(edge)) left.push_back(edge);
    }
    if (left.size() == edges.size()) break;
  }
  std::erase_if(parts, [](const Subtree& part) { return part.points.empty(); });
  return parts;
}

/// A cycle through points. An open one also holds a stop that is no distance from any point.
class Tour {
 public:
  Tour(const std::vector<Point>& points, bool closed)
      : points_(points), stops_(points.size() + (closed ? 0 : 1)) {
    std::iota(stops_.begin(), stops_.end(), 0);
    const auto end = stops_.begin() + std::ssize(points);
    for (auto at = stops_.begin(); at + 1 < end; ++at) {
      const auto from_here = [&](std::size_t stop) { return cost(*at, stop); };
      std::iter_swap(at + 1, std::ranges::min_element(at + 1, end, {}, from_here));
    }
    constexpr int kMostPasses = 30;
    for (int pass = 0; pass < kMostPasses; ++pass) {
      if (!reverse_runs() && !move_stops()) break;
    }
  }

  std::vector<Point> polyline() const {
    const std::size_t start = std::ranges::max_element(stops_) - stops_.begin();
    std::vector<Point> line;
    for (std::size_t i = start; i <= start + stops_.size(); ++i) {
      if (stop(i) < points_.size()) line.push_back(points_[stop(i)]);
    }
    return line;
  }

 private:
  /// A change must gain more than rounding could.
  static constexpr double kShorter = 1 - 1e-9;

  std::size_t stop(std::size_t i) const {
    return stops_[i < stops_.size() ? i : i % stops_.size()];
  }
  double cost(std::size_t a, std::size_t b) const {
    return std::max(a, b) < points_.size() ? distance(points_[a], points_[b]) : 0;
  }
  auto place(std::size_t i) { return stops_.begin() + static_cast<std::ptrdiff_t>(i); }

  /// 2-opt: swaps the ends of two steps wherever that is shorter.
  bool reverse_runs() {
    bool changed = false;
    for (std::size_t i = 0; i < stops_.size(); ++i) {
      for (std::size_t j = i + 2; j < stops_.size(); ++j) {
        const double now = cost(stop(i), stop(i + 1)) + cost(stop(j), stop(j + 1));
        if (cost(stop(i), stop(j)) + cost(stop(i + 1), stop(j + 1)) >= kShorter * now) continue;
        std::reverse(place(i + 1), place(j + 1));
        changed = true;
      }
    }
    return changed;
  }

  /// Moves single stops into other steps wherever that is shorter.
  bool move_stops() {
    bool changed = false;
    for (std::size_t i = 0; i < stops_.size(); ++i) {
      const std::size_t before = stop(i + stops_.size() - 1), own = stop(i), after = stop(i + 1);
      const double through = cost(before, own) + cost(own, after), past = cost(before, after);
      for (std::size_t j = 0; j < stops_.size(); ++j) {
        if (j == i || stop(j + 1) == own) continue;
        const double moved = past + cost(stop(j), own) + cost(own, stop(j + 1));
        if (moved >= kShorter * (through + cost(stop(j), stop(j + 1)))) continue;
        stops_.erase(place(i));
        stops_.insert(place(j < i ? j + 1 : j), own);
        changed = true;
        break;
      }
    }
    return changed;
  }

  const std::vector<Point>& points_;
  std::vector<std::size_t> stops_;
};

/// Round an open curve, a cycle must jump from end to end or go all the way back.
bool goes_round(const std::vector<Point>& cycle, const Subtree& part) {
  constexpr double kWayBack = 1.4;
  std::vector<double> steps;
  for (std::size_t i = 1; i < cycle.size(); ++i) steps.push_back(distance(cycle[i - 1], cycle[i]));
  return std::ranges::max(steps) <= kGapInSteps * part.longest &&
         std::accumulate(steps.begin(), steps.end(), 0.0) <= kWayBack * part.length;
}

}  // namespace

bool form_chains(const std::vector<Point>& points) {
  // The spanning tree of random points in an area forks at a fifth of them.
  constexpr double kMostForks = 0.1;
  std::vector<int> edges_at(points.size());
  for (const TreeEdge& edge : spanning_tree(points)) {
    ++edges_at[edge.from];
    ++edges_at[edge.to];
  }
  const auto forks = std::ranges::count_if(edges_at, [](int edges) { return edges > 2; });
  return static_cast<double>(forks) <= kMostForks * static_cast<double>(points.size());
}

std::vector<std::vector<Point>> short_tours(const std::vector<Point>& points) {
  std::vector<std::vector<Point>> tours;
  for (const Subtree& part : cut_at_gaps(points)) {
    tours.push_back(Tour(part.points, true).polyline());
    if (!goes_round(tours.back(), part)) tours.back() = Tour(part.points, false).polyline();
  }
  return tours;
}

}  // namespace splinecast
