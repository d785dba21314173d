#include <algorithm>
#include <cmath>
#include <queue>
#include <utility>

#include "scan/structure.hpp"
#include "spline/dense.hpp"
#include "spline/statistics.hpp"

namespace splinecast {
namespace {

/// The steps from a lattice point to its neighbours, in the xy plane.
struct LatticeSteps {
  Point a, b;

  /// Their products with an offset count its steps.
  std::pair<Point, Point> duals() const {
    const double area = cross(a, b).z;
    return {Point{b.y, -b.x, 0} / area, Point{-a.y, a.x, 0} / area};
  }
};

/// Offsets in the xy plane from a central point to its nearest neighbours, and then to a sample of
/// the rest, by rising length.
std::vector<Point> offsets_from_centre(const Samples& list, std::size_t neighbours) {
  const auto flat = [&](std::size_t i) {
    return Point{list.values.cell(i)[0], list.values.cell(i)[1], 0};
  };
  std::vector<Point> offsets;
  Point sum;
  for (const std::size_t i : sample_indices(list.size(), 8192)) {
    if (!is_finite(flat(i))) continue;
    offsets.push_back(flat(i));
    sum += flat(i);
  }
  if (offsets.empty()) return {};
  const Point mean = sum / static_cast<double>(offsets.size());
  const Point centre =
      std::ranges::min(offsets, {}, [&](const Point& p) { return dot(p - mean, p - mean); });
  // For one query this pass takes a fiftieth of the time of building a KdTree.
  std::priority_queue<std::pair<double, std::size_t>> nearest;
  for (std::size_t i = 0; i < list.size(); ++i) {
    const double square = dot(flat(i) - centre, flat(i) - centre);
    if (!std::isfinite(square)) continue;
    if (nearest.size() == neighbours) {
      if (square >= nearest.top().first) continue;
      nearest.pop();
    }
    nearest.emplace(square, i);
  }
  const double reach = nearest.top().first;
  for (Point& p : offsets) p -= centre;
  std::erase_if(offsets, [&](const Point& p) { return !(dot(p, p) > reach); });
  for (; !nearest.empty(); nearest.pop()) offsets.push_back(flat(nearest.top().second) - centre);
  std::ranges::sort(offsets, {}, [](const Point& p) { return dot(p, p); });
  return offsets;
}

/// The shortest difference between points, and the shortest that is not along it: at 45 degrees or
/// more, since a lattice's two shortest steps are at least 60 degrees apart.
std::optional<LatticeSteps> shortest_steps(std::span<const Point> near) {
  const auto shortest = [&](const Point& other) {
    Point best;
    for (const Point& p : near.first(std::min<std::size_t>(near.size(), 24))) {
      for (const Point& q : near) {
        const Point d = q - p;
        if (d == Point{} || std::abs(cross(other, d).z) < 0.7 * norm(other) * norm(d)) continue;
        if (best == Point{} || dot(d, d) < dot(best, best)) best = d;
      }
    }
    return best;
  };
  LatticeSteps steps{shortest({}), {}};
  steps.b = shortest(steps.a);
  if (steps.b == Point{}) return {};
  if (std::abs(steps.a.x) * norm(steps.b) < std::abs(steps.b.x) * norm(steps.a)) {
    std::swap(steps.a, steps.b);
  }
  if (steps.a.x < 0) steps.a = -steps.a;
  if (cross(steps.a, steps.b).z < 0) steps.b = -steps.b;
  return steps;
}

/// Least squares on the offsets' whole counts of steps. False if they are far from whole.
bool refine_steps(LatticeSteps& steps, std::span<const Point> offsets) {
  const auto [first, second] = steps.duals();
  double ii = 0, ij = 0, jj = 0, misfit = 0;
  Point pi, pj;
  for (const Point& p : offsets) {
    const double i = std::round(dot(first, p)), j = std::round(dot(second, p));
    misfit += std::abs(dot(first, p) - i) + std::abs(dot(second, p) - j);
    ii += i * i;
    ij += i * j;
    jj += j * j;
    pi += i * p;
    pj += j * p;
  }
  const SmallMatrix<2> counts{{{ii, ij}, {ij, jj}}};
  // The counts are whole, so the test for offsets that all lie along one line is exact.
  for (std::size_t c = 0; c < 2 && ii * jj > ij * ij; ++c) {
    const auto fitted = solve_definite<2>(counts, {pi[c], pj[c]});
    if (!fitted) break;
    steps.a[c] = fitted->front();
    steps.b[c] = fitted->back();
  }
  // Points at random would be a quarter of a step off along each direction.
  return misfit < 0.3 * static_cast<double>(offsets.size());
}

}  // namespace

std::optional<Samples> find_turned_lattice(const Samples& list) {
  constexpr std::size_t kNeighbours = 256;
  const std::vector<Point> found = offsets_from_centre(list, kNeighbours);
  const std::span<const Point> offsets = found;
  if (offsets.size() < 24) return {};
  auto steps = shortest_steps(offsets.first(std::min(offsets.size(), kNeighbours)));
  if (!steps) return {};
  for (std::size_t count = 12; count < 2 * offsets.size(); count *= 2) {
    if (!refine_steps(*steps, offsets.first(std::min(count, offsets.size())))) return {};
  }
  // Scatter can make a diagonal look shorter than the step across.
  const bool a_first = norm(steps->a) < norm(steps->b);
  const Point shorter = a_first ? steps->a : steps->b;
  Point& longer = a_first ? steps->b : steps->a;
  longer -= std::round(dot(longer, shorter) / dot(shorter, shorter)) * shorter;
  const auto [first, second] = steps->duals();
  return find_lattice(list, first, second);
}

}  // namespace splinecast
