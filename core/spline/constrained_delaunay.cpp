#include "spline/constrained_delaunay.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <deque>
#include <limits>
#include <numeric>
#include <random>
#include <utility>
#include "spline/extent.hpp"

// Lawson's insertion by flips, in a biased random order (Amenta, Choi and Rote), and Sloan's
// recovery of the border. Points are put on an integer lattice, so that every test is exact.
namespace splinecast {
namespace {

class LatticeTriangulation {
 public:
  using Index = std::uint32_t;

  explicit LatticeTriangulation(std::span<const Point> points)
      : count_(static_cast<Index>(points.size())), same_(count_), out_(count_ + 3) {
    const Box box = bounds(points);
    const double scale = kSide / std::max({box.max.x - box.min.x, box.max.y - box.min.y, 1e-300});
    for (const Point& p : points) {
      at_.push_back(
          {std::llround(scale * (p.x - box.min.x)), std::llround(scale * (p.y - box.min.y))});
    }
    at_.insert(at_.end(), {{-kSide, -kSide}, {4 * kSide, -kSide}, {-kSide, 4 * kSide}});
    from_ = {count_, count_ + 1, count_ + 2};
    twin_.assign(3, kNone);
    for (const Index point : insertion_order()) insert(point);
    border_.resize(from_.size());
  }

  /// Makes the chord an edge. False if it crosses another, or passes through a point.
  bool add_chord(Index a, Index b) {
    a = same_[a];
    b = same_[b];
    if (a == b) return true;
    if (find(a, b) == kNone && !recover(a, b)) return false;
    border_[find(a, b)] = true;
    return true;
  }

  std::optional<std::vector<std::array<Index, 3>>> inside() {
    suspects_.resize(recovered_ ? from_.size() : 0);
    std::iota(suspects_.begin(), suspects_.end(), 0);
    while (!suspects_.empty()) {
      const Index e = pop_suspect();
      if (twin_[e] == kNone || on_border(e) || is_delaunay(e)) continue;
      suspects_.insert(suspects_.end(), {e, prev(e), twin_[e], prev(twin_[e])});
      flip(e);
    }
    std::vector<bool> taken(from_.size() / 3);
    for (Index e = 0; e < from_.size(); ++e) {
      if (border_[e]) suspects_.push_back(e);
    }
    std::vector<std::array<Index, 3>> triangles;
    while (!suspects_.empty()) {
      const Index first = pop_suspect() / 3 * 3;
      if (taken[first / 3]) continue;
      taken[first / 3] = true;
      triangles.push_back({from_[first], from_[first + 1], from_[first + 2]});
      for (Index e = first; e < first + 3; ++e) {
        if (border_[e]) continue;
        if (twin_[e] == kNone || border_[twin_[e]]) return std::nullopt;
        suspects_.push_back(twin_[e]);
      }
    }
    if (triangles.empty()) return std::nullopt;
    return triangles;
  }

 private:
  __extension__ using Wide = __int128;
  static constexpr std::int64_t kSide = 1 << 27;
  static constexpr Index kNone = std::numeric_limits<Index>::max();

  static Index next(Index e) { return e % 3 == 2 ? e - 2 : e + 1; }
  static Index prev(Index e) { return e % 3 == 0 ? e + 2 : e - 1; }
  Index to(Index e) const { return from_[next(e)]; }
  Index apex(Index e) const { return from_[prev(e)]; }
  bool on_border(Index e) const { return border_[e] || border_[twin_[e]]; }

  Index pop_suspect() {
    const Index e = suspects_.back();
    suspects_.pop_back();
    return e;
  }

  /// Positive if c lies to the left of the way from a to b.
  std::int64_t turn(Index a, Index b, Index c) const {
    return (at_[b][0] - at_[a][0]) * (at_[c][1] - at_[a][1]) -
           (at_[b][1] - at_[a][1]) * (at_[c][0] - at_[a][0]);
  }

  bool is_delaunay(Index e) const {
    const Index d = apex(twin_[e]);
    Wide sum = 0;
    for (const Index side : {e, next(e), prev(e)}) {
      const std::int64_t x = at_[apex(side)][0] - at_[d][0], y = at_[apex(side)][1] - at_[d][1];
      sum += static_cast<Wide>(x * x + y * y) * turn(d, from_[side], to(side));
    }
    return sum <= 0;
  }

  /// Rounds that each hold half of what is left, each along a Z curve.
  std::vector<Index> insertion_order() const {
    std::mt19937 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): results must repeat.
    std::vector<std::pair<std::uint64_t, Index>> keyed(count_);
    for (Index i = 0; i < count_; ++i) {
      auto key = static_cast<std::uint64_t>(64 - std::countr_zero(random()));
      for (int bit = 27; bit > 11; --bit) {
        key = key << 2 | (at_[i][0] >> bit & 1) << 1 | (at_[i][1] >> bit & 1);
      }
      keyed[i] = {key, i};
    }
    std::sort(keyed.begin(), keyed.end());
    std::vector<Index> order(count_);
    for (Index i = 0; i < count_; ++i) order[i] = keyed[i].second;
    return order;
  }

  void link(Index a, Index b) {
    twin_[a] = b;
    if (b != kNone) twin_[b] = a;
  }

  /// Triangles a b c and b a d, where `e` runs from a to b, become d b c and c a d. `e` and its
  /// twin then stand for d b and c a.
  void flip(Index e) {
    const Index f = twin_[e], e_last = prev(e), f_last = prev(f);
    const Index c = from_[e_last], d = from_[f_last];
    const Index beyond_ca = twin_[e_last], beyond_db = twin_[f_last];
    from_[e] = d;
    from_[f] = c;
    link(e, beyond_db);
    link(f, beyond_ca);
    link(e_last, f_last);
    for (const Index side : {e, next(e), f, next(f)}) out_[from_[side]] = side;
    if (border_.empty()) return;
    border_[e] = border_[f_last];
    border_[f] = border_[e_last];
    border_[e_last] = border_[f_last] = false;
  }

  /// An edge of the triangle that holds a point, by a walk from the latest one.
  Index locate(Index point) const {
    Index e = static_cast<Index>(from_.size()) - 1;
    for (int passed = 0; passed < 3; ++passed, e = next(e)) {
      if (turn(from_[e], to(e), point) >= 0) continue;
      e = twin_[e];
      passed = 0;
    }
    return e;
  }

  void insert(Index point) {
    const Index ab = locate(point), bc = next(ab), ca = prev(ab);
    const Index a = from_[ab], b = from_[bc], c = from_[ca];
    same_[point] = point;
    for (const Index corner : {a, b, c}) {
      if (at_[corner] == at_[point]) same_[point] = corner;
    }
    if (same_[point] != point) return;
    // A point on an edge leaves a flat triangle, which is not Delaunay and so is flipped away.
    const auto second = static_cast<Index>(from_.size()), third = second + 3;
    from_[ca] = point;
    from_.insert(from_.end(), {b, c, point, c, a, point});
    twin_.resize(from_.size());
    link(second, twin_[bc]);
    link(third, twin_[ca]);
    link(bc, second + 2);
    link(second + 1, third + 2);
    link(third + 1, ca);
    for (const Index side : {ab, second, third, ca}) out_[from_[side]] = side;
    suspects_ = {ab, second, third};
    while (!suspects_.empty()) {
      const Index e = pop_suspect();
      if (twin_[e] == kNone || is_delaunay(e)) continue;
      suspects_.insert(suspects_.end(), {e, next(twin_[e])});
      flip(e);
    }
  }

  /// The first edge out of `a`, which is one of the given points, that `wanted` accepts.
  template <class Wanted>
  Index edge_out_of(Index a, const Wanted& wanted) const {
    Index e = out_[a];
    while (!wanted(e)) {
      e = twin_[prev(e)];
      if (e == out_[a]) return kNone;
    }
    return e;
  }

  Index find(Index a, Index b) const {
    return edge_out_of(a, [&](Index e) { return to(e) == b; });
  }

  bool parted_by(Index a, Index b, Index c, Index d) const {
    const std::int64_t first = turn(a, b, c), second = turn(a, b, d);
    return (first < 0 && second > 0) || (first > 0 && second < 0);
  }

  bool recover(Index a, Index b) {
    Index e = edge_out_of(
        a, [&](Index own) { return turn(a, b, to(own)) < 0 && turn(a, b, apex(own)) > 0; });
    if (e == kNone) return false;
    std::deque<std::pair<Index, Index>> crossing;
    for (e = next(e);;) {
      if (on_border(e)) return false;
      crossing.emplace_back(std::minmax({from_[e], to(e)}));
      e = twin_[e];
      if (apex(e) == b) break;
      if (turn(a, b, apex(e)) == 0) return false;
      e = turn(a, b, apex(e)) > 0 ? next(e) : prev(e);
    }
    for (; !crossing.empty(); crossing.pop_front()) {
      const auto [p, q] = crossing.front();
      e = find(p, q);
      const Index c = apex(e), d = apex(twin_[e]);
      if (!parted_by(c, d, p, q)) {
        crossing.emplace_back(p, q);
        continue;
      }
      flip(e);
      if (parted_by(a, b, c, d)) crossing.emplace_back(std::minmax({c, d}));
    }
    recovered_ = true;
    return true;
  }

  /// The given points are followed by the corners of a triangle round them all.
  Index count_;
  std::vector<std::array<std::int64_t, 2>> at_;
  /// For each point, the one that stands for it, and an edge out of it.
  std::vector<Index> same_, out_;
  /// Edges 3 t to 3 t + 2 run round triangle t.
  std::vector<Index> from_, twin_;
  std::vector<bool> border_;
  std::vector<Index> suspects_;
  bool recovered_ = false;
};

}  // namespace

std::optional<std::vector<std::array<std::uint32_t, 3>>> constrained_delaunay(
    std::span<const Point> points, std::span<const std::array<std::uint32_t, 2>> border) {
  LatticeTriangulation triangulation(points);
  for (const auto& [a, b] : border) {
    if (!triangulation.add_chord(a, b)) return std::nullopt;
  }
  return triangulation.inside();
}

}  // namespace splinecast
