#include "fit/curve/conic.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include <splinecast/spline/refine.hpp>
#include <splinecast/spline/transform.hpp>

#include "fit/curve/principal.hpp"

// A point of the plane is (x, y, 1) here, and the conic is the set of p with p · Q p = 0.
namespace splinecast::curve {
namespace {

/// The Q with the least Σ (p · Q p)²: inverse iteration on the triangular factor of the terms,
/// which loses half the digits that their normal equations would.
Affine algebraic_conic(const std::vector<Point>& points) {
  std::array<std::array<double, 6>, 6> upper{};
  for (const Point& p : points) {
    std::array row{p.x * p.x, std::sqrt(2.0) * p.x * p.y, p.y * p.y, p.x, p.y, 1.0};
    for (std::size_t i = 0; i < 6; ++i) {
      const double size = std::sqrt(upper[i][i] * upper[i][i] + row[i] * row[i]);
      if (size == 0) continue;
      const double cosine = upper[i][i] / size, sine = row[i] / size;
      for (std::size_t j = i; j < 6; ++j) {
        row[j] = cosine * row[j] -
                 sine * std::exchange(upper[i][j], cosine * upper[i][j] + sine * row[j]);
      }
    }
  }
  for (std::size_t i = 0; i < 6; ++i) upper[i][i] = std::max(upper[i][i], 1e-16);
  std::array q{1.0, 0.1, 0.9, 0.2, 0.3, -1.0};
  for (int step = 0; step < 20; ++step) {
    for (std::size_t i = 0; i < 6; ++i) {
      for (std::size_t j = 0; j < i; ++j) q[i] -= upper[j][i] * q[j];
      q[i] /= upper[i][i];
    }
    for (std::size_t i = 6; i-- > 0;) {
      for (std::size_t j = i + 1; j < 6; ++j) q[i] -= upper[i][j] * q[j];
      q[i] /= upper[i][i];
    }
    const double size = std::sqrt(std::inner_product(q.begin(), q.end(), q.begin(), 0.0));
    for (double& value : q) value /= size;
  }
  const double xy = q[1] / std::sqrt(2.0);
  return {{Point{q[0], xy, q[3] / 2}, Point{xy, q[2], q[4] / 2}, Point{q[3] / 2, q[4] / 2, q[5]}}};
}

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
  const std::vector<double> ends = breaks(curve.axes[0]);
  const std::size_t missing = poles - std::min(poles, curve.poles.size()), arcs = ends.size() - 1;
  std::vector<double> knots;
  for (std::size_t arc = 0; arc < arcs; ++arc) {
    const std::size_t own = (missing + arc) / arcs;
    for (std::size_t k = 1; k <= own; ++k) {
      knots.push_back(std::lerp(ends[arc], ends[arc + 1],
                                static_cast<double>(k) / static_cast<double>(own + 1)));
    }
  }
  return insert_knots(curve, 0, knots);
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
  Principal plane = principal_directions(make_samples(Kind::curve, line.points).values, 2);
  if (plane.directions.size() < 2) return std::nullopt;

  // In coordinates of equal spread, a flat arc or a thin ellipse is as well conditioned as a
  // circle.
  Affine to_space;
  Polyline flat{std::vector<Point>(line.size(), {0, 0, 1}), line.closed};
  for (std::size_t k = 0; k < 2; ++k) {
    const std::vector<double>& scores = plane.scores[k];
    const double spread =
        std::sqrt(std::inner_product(scores.begin(), scores.end(), scores.begin(), 0.0) /
                  static_cast<double>(scores.size()));
    for (std::size_t i = 0; i < scores.size(); ++i) flat.points[i][k] = scores[i] / spread;
    for (std::size_t c = 0; c < 3; ++c) {
      to_space.rows[c][k] = spread * plane.directions[k][c];
      to_space.rows[c].z = plane.mean[c];
    }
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
      // A small weight puts its pole far away.
      const double least = count == 2 && !line.closed ? 0.05 : 0.15;
      if (!std::ranges::all_of(arc.weights, [&](double w) { return w > least && w < 1e3; })) break;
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
