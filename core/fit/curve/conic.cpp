#include "fit/curve/conic.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include <splinecast/spline/transform.hpp>

#include "spline/dense.hpp"
#include "spline/net.hpp"

// A point of the plane is (x, y, 1) here, and the conic is the set of p with p · Q p = 0.
namespace splinecast::curve {
namespace {

/// Each arc's weights lie between these, since a small one puts its pole far away. A weight is the
/// cosine of half a circular arc, so one arc may turn by 163 degrees; or by 174, if that lets two
/// do for an open curve.
constexpr double kLeastWeight = 0.15, kLeastWeightOfTwo = 0.05, kGreatestWeight = 1e3;

/// The Q of unit size with the least Σ (p · Q p)².
Affine algebraic_conic(const std::vector<Point>& points) {
  Array terms({points.size()}, 6);
  for (std::size_t i = 0; i < points.size(); ++i) {
    const double x = points[i].x, y = points[i].y;
    std::ranges::copy(std::array{x * x, std::sqrt(2.0) * x * y, y * y, x, y, 1.0}, terms.cell(i));
  }
  const std::vector<double> q = least_singular_vector(terms);
  const double xy = q[1] / std::sqrt(2.0);
  return {{Point{q[0], xy, q[3] / 2}, Point{xy, q[2], q[4] / 2}, Point{q[3] / 2, q[4] / 2, q[5]}}};
}

/// Newton's steps along the gradient.
Point onto_conic(const Affine& conic, Point p) {
  for (int step = 0; step < 5; ++step) {
    const Point polar = conic.linear(p), gradient{2 * polar.x, 2 * polar.y, 0};
    p -= dot(p, polar) / dot(gradient, gradient) * gradient;
  }
  return p;
}

/// The quadratic arc from a to b on the side of `via`. Its middle weight is negative past half an
/// ellipse.
Spline conic_arc(const Affine& conic, const Point& a, const Point& via, const Point& b) {
  // The end tangents meet in m; the weight puts the arc's middle, a + 2 w m + b, on the conic.
  Point m = cross(conic.linear(a), conic.linear(b));
  m = std::sqrt(-dot(a, conic.linear(b)) / (2 * dot(m, conic.linear(m)))) * m;
  const Point chord = cross(a, b);
  if (via == a || via == b ? m.z < 0 : dot(chord, m) * dot(chord, via) < 0) m = -m;
  // At exactly half an ellipse the tangents meet at infinity.
  const double weight = m.z == 0 ? 1e-30 : m.z;
  return {{uniform_axis(2, 3)}, {a, Point{m.x / weight, m.y / weight, 1}, b}, {1, weight, 1}};
}

/// Adds knots evenly to the arcs until there are `poles` poles.
Spline with_poles(const Spline& curve, std::size_t poles) {
  const std::size_t missing = poles - std::min(poles, curve.poles.size());
  std::vector<std::size_t> parts(breaks(curve.axes[0]).size() - 1);
  for (std::size_t arc = 0; arc < parts.size(); ++arc) {
    parts[arc] = 1 + (missing + arc) / parts.size();
  }
  return divide_spans(curve, 0, parts);
}

/// A clamped curve of several arcs that ends where it starts, with its seam as a knot like its
/// joints. The seam's empty spans open the domain: some evaluators fail on one at its end.
Spline closed_up(const Spline& curve) {
  const std::vector<double>& knots = curve.axes[0].knots;
  const std::size_t p = curve.axes[0].degree, distinct = curve.poles.size() - 1;
  Spline ring{{{curve.axes[0].degree, {}, true}}, {}};
  std::vector<double>& unrolled = ring.axes[0].knots;
  for (std::size_t i = distinct + 1 - p; i <= distinct; ++i) unrolled.push_back(knots[i] - 1);
  unrolled.insert(unrolled.end(), knots.begin() + 1, knots.end() - 1);
  unrolled.push_back(1 + knots[p + 1]);
  for (std::size_t i = distinct + 1 - p; i <= 2 * distinct; ++i) {
    ring.poles.push_back(curve.poles[i % distinct]);
    ring.weights.push_back(curve.weights[i % distinct]);
  }
  return ring;
}

}  // namespace

std::optional<Spline> fit_conic(const Piece& piece, int degree, std::size_t poles) {
  const Polyline& line = piece.line;
  if (degree < 2 || line.size() < 5) return std::nullopt;
  const auto [mean, axes, spreads] = principal_axes(line.points);
  if (spreads[1] <= 1e-13 * spreads[0]) return std::nullopt;

  // In coordinates of equal spread, a flat arc or a thin ellipse is as well conditioned as a
  // circle.
  Polyline flat = line;
  for (Point& p : flat.points) {
    p = {dot(p - mean, axes[0]) / spreads[0], dot(p - mean, axes[1]) / spreads[1], 1};
  }
  Affine to_space;
  for (std::size_t c = 0; c < 3; ++c) {
    to_space.rows[c] = {spreads[0] * axes[0][c], spreads[1] * axes[1][c], mean[c]};
  }
  const Affine conic = algebraic_conic(flat.points);
  for (Point& p : flat.points) p = onto_conic(conic, p);
  // Measured by the conic's own quadratic part, an ellipse's chords are those of a circle.
  std::vector<double> steps(line.steps());
  for (std::ptrdiff_t i = 0; i < line.steps(); ++i) {
    const Point step = flat[i + 1] - flat[i];
    steps[i] = std::sqrt(std::abs(dot(step, conic.linear(step))));
    if (!std::isfinite(steps[i])) return std::nullopt;
  }
  const std::vector<double> at = sites_from_steps(steps, false).at;

  for (int count = line.closed ? 2 : 1; count <= 4; ++count) {
    const auto point = [&](double arcs) {
      auto after = std::lower_bound(at.begin() + 1, at.end() - 1, arcs / count);
      if (arcs / count - after[-1] < *after - arcs / count) --after;
      return flat[after - at.begin()];
    };
    std::vector<Spline> arcs;
    for (int k = 0; k < count; ++k) {
      const Spline arc = elevate(conic_arc(conic, point(k), point(k + 0.5), point(k + 1)), degree);
      const double least = count == 2 && !line.closed ? kLeastWeightOfTwo : kLeastWeight;
      const auto fair = [&](double weight) { return weight > least && weight < kGreatestWeight; };
      if (!std::ranges::all_of(arc.weights, fair)) break;
      arcs.push_back(transform(arc, to_space));
    }
    if (std::ssize(arcs) < count) continue;
    Spline curve = with_poles(join(arcs), line.closed ? poles + 1 : poles);
    if (piece.pin_start && !line.closed) curve.poles.front() = line.points.front();
    if (piece.pin_end && !line.closed) curve.poles.back() = line.points.back();
    return line.closed ? closed_up(curve) : curve;
  }
  return std::nullopt;
}

}  // namespace splinecast::curve
