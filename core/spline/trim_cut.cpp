#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numeric>
#include <utility>

#include <splinecast/spline/cut.hpp>
#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/trim_cut.hpp>

// The loops are split where they cross a cut. Each piece goes to the cell on its left, each segment
// of a cut that lies within the face goes to the cells on both sides, and each cell's pieces are
// chained into loops.
namespace splinecast {
namespace {

/// Where `value` changes its sign between two parameters.
template <class Function>
double sign_change(const Function& value, double from, double to) {
  const bool first = value(from) > 0;
  for (int step = 0; step <= std::numeric_limits<double>::digits; ++step) {
    const double middle = std::midpoint(from, to);
    ((value(middle) > 0) == first ? from : to) = middle;
  }
  return from;
}

/// Parameters between which a coordinate of a curve only rises or only falls.
std::vector<double> monotone_runs(const Spline& piece, std::size_t coordinate) {
  const auto slope = [&](double t) { return jet(piece, {t}).du[coordinate]; };
  // A cubic span turns back twice at most.
  constexpr std::size_t kProbesPerSpan = 8;
  const std::vector<double> probes = span_parameters(piece.axes[0], kProbesPerSpan);
  std::vector<double> runs{probes.front()};
  for (std::size_t i = 0; i + 1 < probes.size(); ++i) {
    if ((slope(probes[i]) > 0) != (slope(probes[i + 1]) > 0)) {
      runs.push_back(sign_change(slope, probes[i], probes[i + 1]));
    }
  }
  runs.push_back(probes.back());
  return runs;
}

class LoopCutter {
 public:
  LoopCutter(const std::vector<Loop>& loops, const Cuts& cuts) : cuts_(cuts), face_(loops) {
    for (std::size_t a = 0; a < 2; ++a) {
      width_[a] = cuts[a].back() - cuts[a].front();
      intersections_[a].assign(cuts[a].size(), cuts[1 - a]);
    }
    for (const Loop& loop : loops) {
      for (const Spline& curve : loop) {
        for (Spline& piece : cut_along(curve, 0, crossings(curve))) add_piece(std::move(piece));
      }
    }
    for (std::size_t a = 0; a < 2; ++a) {
      for (std::size_t line = 1; line + 1 < cuts[a].size(); ++line) add_cut_segments(a, line);
    }
  }

  std::vector<TrimmedCell> cells() {
    std::vector<TrimmedCell> result;
    for (auto& [cell, pieces] : pieces_) {
      const std::size_t first = result.size();
      std::vector<Loop> holes;
      while (!pieces.empty()) {
        Loop loop = take_loop(pieces);
        const double area = signed_area(loop) / (width_[0] * width_[1]);
        if (area > kNear * kNear)
          result.push_back({cell[0], cell[1], {std::move(loop)}});
        else if (area < -kNear * kNear)
          holes.push_back(std::move(loop));
      }
      for (Loop& hole : holes) {
        const Point at = left_of(hole.front());
        for (std::size_t i = first; i < result.size(); ++i) {
          if (i + 1 < result.size() && !TrimTest({result[i].loops[0]}).contains(at.x, at.y))
            continue;
          result[i].loops.push_back(std::move(hole));
          break;
        }
      }
    }
    return result;
  }

 private:
  /// As a share of the domain, what counts as on a cut: far above the rounding of a crossing, and
  /// far below any edge's tolerance.
  static constexpr double kNear = 1e-9;
  /// As a share of a curve's domain, the least piece that is more than rounding.
  static constexpr double kLeastPiece = 1e-12;
  /// Where a piece is probed: off its middle, at which a symmetric one may touch a cut.
  static constexpr double kOffMiddle = 0.43;

  double gap(const Point& a, const Point& b) const {
    return std::hypot((a.x - b.x) / width_[0], (a.y - b.y) / width_[1]);
  }

  std::vector<double> crossings(const Spline& curve) const {
    std::vector<double> found{curve.axes[0].start(), curve.axes[0].end()};
    for (std::size_t a = 0; a < 2; ++a) {
      const std::vector<double> runs = monotone_runs(curve, a);
      for (std::size_t i = 0; i + 1 < runs.size(); ++i) {
        const double from = evaluate(curve, {runs[i]})[a], to = evaluate(curve, {runs[i + 1]})[a];
        for (std::size_t line = 1; line + 1 < cuts_[a].size(); ++line) {
          const double cut = cuts_[a][line], margin = kNear * width_[a];
          if (cut < std::min(from, to) + margin || cut > std::max(from, to) - margin) continue;
          const auto past = [&](double t) { return evaluate(curve, {t})[a] - cut; };
          found.push_back(sign_change(past, runs[i], runs[i + 1]));
        }
      }
    }
    std::ranges::sort(found);
    const double least = kLeastPiece * (found.back() - found.front());
    found.erase(
        std::unique(found.begin(), found.end(), [=](double a, double b) { return b - a <= least; }),
        found.end());
    return found;
  }

  /// A point just left of a piece.
  Point left_of(const Spline& piece) const {
    const Jet j = jet(piece, {std::lerp(piece.axes[0].start(), piece.axes[0].end(), kOffMiddle)});
    const Point left{-j.du.y / width_[1], j.du.x / width_[0]};
    const double step = norm(left) > 0 ? 2 * kNear / norm(left) : 0;
    return j.point + step * Point{left.x * width_[0], left.y * width_[1]};
  }

  void assign_to_cell(Spline piece) {
    const Point at = left_of(piece);
    std::array<std::size_t, 2> cell{};
    for (std::size_t a = 0; a < 2; ++a) {
      const auto inner = cuts_[a].begin() + 1;
      cell[a] = std::upper_bound(inner, cuts_[a].end() - 1, at[a]) - inner;
    }
    pieces_[cell].push_back(std::move(piece));
  }

  void add_piece(Spline piece) {
    for (Point* end : {&piece.poles.front(), &piece.poles.back()}) {
      for (std::size_t a = 0; a < 2; ++a) {
        for (std::size_t line = 0; line < cuts_[a].size(); ++line) {
          if (std::abs((*end)[a] - cuts_[a][line]) > kNear * width_[a]) continue;
          (*end)[a] = cuts_[a][line];
          intersections_[a][line].push_back((*end)[1 - a]);
        }
      }
    }
    const Box box = bounds(piece);
    if (gap(box.min, box.max) > kNear) assign_to_cell(std::move(piece));
  }

  void add_cut_segments(std::size_t a, std::size_t line) {
    std::vector<double>& along = intersections_[a][line];
    std::ranges::sort(along);
    for (std::size_t i = 0; i + 1 < along.size(); ++i) {
      Point from, to;
      from[a] = to[a] = cuts_[a][line];
      from[1 - a] = along[i];
      to[1 - a] = along[i + 1];
      if (gap(from, to) <= kNear) continue;
      const std::array both{straight_line(from, to), straight_line(to, from)};
      const auto has_face = [&](const Spline& side) {
        const Point at = left_of(side);
        return face_.contains(at.x, at.y);
      };
      if (!std::ranges::all_of(both, has_face)) continue;
      for (const Spline& side : both) assign_to_cell(side);
    }
  }

  Loop take_loop(std::vector<Spline>& pieces) const {
    Loop loop;
    for (auto next = pieces.begin();;) {
      loop.push_back(std::move(*next));
      pieces.erase(next);
      const auto reach = [&](const Spline& piece) {
        return gap(loop.back().poles.back(), piece.poles.front());
      };
      next = std::ranges::min_element(pieces, {}, reach);
      if (next == pieces.end() || reach(loop.front()) <= reach(*next)) return loop;
    }
  }

  const Cuts& cuts_;
  TrimTest face_;
  std::array<double, 2> width_{};
  /// For each cut of each axis, the places along it where another cut or a loop meets it.
  std::array<std::vector<std::vector<double>>, 2> intersections_;
  std::map<std::array<std::size_t, 2>, std::vector<Spline>> pieces_;
};

}  // namespace

std::vector<TrimmedCell> cut_loops(const std::vector<Loop>& loops, const Cuts& cuts) {
  if (cuts[0].size() == 2 && cuts[1].size() == 2) return {{0, 0, loops}};
  return LoopCutter(loops, cuts).cells();
}

}  // namespace splinecast
