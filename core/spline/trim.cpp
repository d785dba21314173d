#include <splinecast/spline/trim.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>

#include <splinecast/spline/evaluate.hpp>

namespace splinecast {
namespace {

/// Appends points after that at `from`, until the chords miss it by under 1e-7 of `extent`.
void append_chords(const Spline& piece, double from, double to, const Point& extent, int depth,
                   std::vector<Point>& points) {
  const double middle = std::midpoint(from, to);
  const Point end = evaluate(piece, {to});
  const auto scaled = [&](const Point& p) {
    return Point{(p.x - points.back().x) / extent.x, (p.y - points.back().y) / extent.y};
  };
  const Point chord = scaled(end), bulge = scaled(evaluate(piece, {middle}));
  const bool bulges = std::abs(cross(chord, bulge).z) > 1e-7 * norm(chord);
  if (piece.axes[0].degree == 1 || depth > 12 || (depth > 1 && !bulges)) {
    points.push_back(end);
    return;
  }
  append_chords(piece, from, middle, extent, depth + 1, points);
  append_chords(piece, middle, to, extent, depth + 1, points);
}

std::vector<Point> polygon_of(const Loop& loop, const Point& extent) {
  std::vector<Point> points;
  for (const Spline& piece : loop) {
    const std::vector<double> ends = breaks(piece.axes[0]);
    points.push_back(evaluate(piece, {ends.front()}));
    for (std::size_t i = 0; i + 1 < ends.size(); ++i) {
      append_chords(piece, ends[i], ends[i + 1], extent, 0, points);
    }
  }
  return points;
}

}  // namespace

Spline straight_line(const Point& from, const Point& to, double start) {
  const double end = start + distance(from, to);
  return {{Axis{1, {start, start, end, end}}}, {from, to}};
}

Loop domain_loop(const Spline& surface) {
  const Axis &u = surface.axes[0], &v = surface.axes[1];
  const Point a{u.start(), v.start()}, b{u.end(), v.start()}, c{u.end(), v.end()},
      d{u.start(), v.end()};
  return {straight_line(a, b), straight_line(b, c), straight_line(c, d), straight_line(d, a)};
}

Box bounds(const Loop& loop) {
  Box box;
  for (const Spline& piece : loop) box.join(bounds(piece));
  return box;
}

double signed_area(const Loop& loop) {
  const Point origin = loop.front().poles.front();
  Point last = evaluate(loop.front(), {loop.front().axes[0].start()}) - origin;
  const Point first = last;
  double twice = 0;
  for (const Spline& piece : loop) {
    for (const Point& p : evaluate_grid(piece, {span_parameters(piece.axes[0], 8, 16)})) {
      twice += cross(last, p - origin).z;
      last = p - origin;
    }
  }
  return (twice + cross(last, first).z) / 2;
}

TrimTest::TrimTest(const std::vector<Loop>& loops) {
  std::vector<std::array<Point, 2>> chords;
  for (const Loop& loop : loops) {
    box_.join(bounds(loop));
    const std::vector<Point> polygon = polygon_of(loop, box_.max - box_.min);
    for (std::size_t i = 0; i < polygon.size(); ++i) {
      chords.push_back({polygon[i], polygon[(i + 1) % polygon.size()]});
    }
  }
  if (chords.empty()) return;
  rows_.resize(std::min<std::size_t>(1 + chords.size() / 8, 4096));
  for (const auto& chord : chords) {
    const auto [low, high] = std::minmax(chord[0].y, chord[1].y);
    for (std::size_t row = row_of(low); row <= row_of(high); ++row) rows_[row].push_back(chord);
  }
}

std::size_t TrimTest::row_of(double v) const {
  const double share = (v - box_.min.y) / (box_.max.y - box_.min.y);
  if (!(share > 0)) return 0;
  return std::min(static_cast<std::size_t>(std::min(share, 1.0) * rows_.size()), rows_.size() - 1);
}

bool TrimTest::contains(double u, double v) const {
  if (rows_.empty()) return true;
  bool inside = false;
  for (const auto& [a, b] : rows_[row_of(v)]) {
    if ((a.y > v) != (b.y > v) && u < a.x + (v - a.y) / (b.y - a.y) * (b.x - a.x)) inside = !inside;
  }
  return inside;
}

}  // namespace splinecast
