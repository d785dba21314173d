#include "fit/curve/pieces.hpp"

#include <algorithm>
#include <numbers>
#include <utility>

#include <splinecast/error.hpp>
#include <splinecast/option_name.hpp>
#include <splinecast/spline/evaluate.hpp>

#include "spline/extent.hpp"
#include "spline/wording.hpp"

namespace splinecast::curve {
namespace {

/// Whether the step from the last point back to the first is like the line's other steps.
bool closes_like_a_step(const Polyline& ring, std::vector<std::string>& notes) {
  const std::ptrdiff_t last = ring.size() - 1;
  if (ring.size() < 4) return false;
  double longest = 0, longest_near = 0, sharpest = 0, turning = 0;
  for (std::ptrdiff_t i = 0; i < last; ++i) {
    longest = std::max(longest, ring.step(i));
    if (i < 3 || i >= last - 3) longest_near = std::max(longest_near, ring.step(i));
  }
  const bool few = ring.size() < 8;
  const double margin = few ? 1.1 : 1.5;
  if (ring.step(last) > std::min(margin * longest, 4 * longest_near)) return false;

  const Scatter scatter = estimate_scatter(ring);
  const std::vector<std::ptrdiff_t> corners = find_corners(ring, scatter);
  const auto is_corner = [&](std::ptrdiff_t i) { return std::ranges::binary_search(corners, i); };
  if (is_corner(0) && is_corner(last)) {
    notes.push_back("The curve is left open at its blunt edge; " + option_name("closed", "u") +
                    " bridges that with a straight line.");
    return false;
  }
  if (ring.step(last) < 5 * scatter.sigma) return true;
  for (std::ptrdiff_t i = 0; i <= last; ++i) {
    turning += ring.turn(i);
    if (i > 0 && i < last) sharpest = std::max(sharpest, ring.turn(i));
  }
  // Of a handful of points, only a convex ring is taken to be meant as one.
  if (few && turning > 2.1 * std::numbers::pi) return false;
  const auto fits_in = [&](std::ptrdiff_t i) {
    return is_corner(i) || ring.turn(i) <= std::max(margin * sharpest, std::numbers::pi / 4);
  };
  return fits_in(0) && fits_in(last);
}

}  // namespace

Polyline make_polyline(const std::vector<Point>& points, const FitOptions& options,
                       std::vector<std::string>& notes) {
  const Box box = bounds(points);
  const double slack = options.tolerance.value_or(box.diagonal()) / 2;
  const double same = std::min(1e-10 * box.diagonal(), slack);
  Polyline line;
  for (const Point& point : points) {
    if (line.points.empty() || distance(point, line.points.back()) > same) {
      line.points.push_back(point);
    }
  }
  if (line.size() < 2) throw DataError("a curve needs at least two different points");
  if (const std::size_t merged = points.size() - line.points.size(); merged > 0)
    notes.push_back("Merged " + count_of(merged, "repeated point", "repeated points") + ".");
  if (options.closed == Closure::none) return line;
  if (options.closed == Closure::v) throw OptionError("closed is v, but a curve closes in u");

  // A last point that was computed anew, or kept in 32 bits, misses the first by a little.
  const double seam_step = std::min(line.step(0), line.step(line.size() - 2));
  const bool repeats =
      line.size() > 3 && line.step(-1) <= std::max(same, std::min(1e-4 * seam_step, slack));
  if (repeats) line.points.pop_back();
  if (options.closed != Closure::automatic && line.size() < 3) {
    throw DataError("a closed curve needs at least three different points");
  }
  line.closed = true;
  line.closed = repeats || options.closed != Closure::automatic || closes_like_a_step(line, notes);
  return line;
}

std::vector<Piece> cut_at_corners(const Polyline& line,
                                  const std::vector<std::ptrdiff_t>& corners) {
  if (corners.empty()) return {{line}};
  std::vector<std::ptrdiff_t> ends = corners;
  if (!line.closed) ends.insert(ends.begin(), 0);
  ends.push_back(line.closed ? corners[0] + line.size() : line.size() - 1);
  std::vector<Piece> pieces(ends.size() - 1);
  for (std::size_t k = 0; k < pieces.size(); ++k) {
    for (std::ptrdiff_t i = ends[k]; i <= ends[k + 1]; ++i)
      pieces[k].line.points.push_back(line[i]);
    pieces[k].pin_start = line.closed || k > 0;
    pieces[k].pin_end = line.closed || k + 1 < pieces.size();
  }
  return pieces;
}

Spline join(const std::vector<Spline>& curves) {
  if (curves.size() == 1) return curves[0];
  const int degree = curves[0].axes[0].degree;
  const bool rational = std::ranges::any_of(curves, &Spline::rational);
  std::vector<double> knots(degree + 1, 0.0);
  Spline whole{{}, {curves[0].poles[0]}, std::vector<double>(rational ? 1 : 0, 1.0)};
  double speed = 1;
  for (const Spline& curve : curves) {
    const Axis& axis = curve.axes[0];
    // The limits only matter where a curve starts or stops at rest.
    const double size = bounds(curve).diagonal() / (axis.end() - axis.start());
    const auto speed_at = [&](double t) { return std::max(norm(jet(curve, {t}).du), 1e-3 * size); };
    const double stretch = std::clamp(speed_at(axis.start()) / speed, size / 100, size * 100);
    const double start = knots.back();
    speed = speed_at(axis.end()) / stretch;
    for (std::size_t i = axis.order(); i + 1 < axis.knots.size(); ++i) {
      knots.push_back(start + stretch * (axis.knots[i] - axis.start()));
    }
    for (std::size_t i = 1; i < curve.poles.size(); ++i) {
      whole.poles.push_back(curve.poles[i]);
      if (rational) whole.weights.push_back(curve.rational() ? curve.weights[i] : 1);
    }
  }
  const double total = knots.back();
  for (double& knot : knots) knot /= total;
  knots.push_back(1);
  whole.axes = {{degree, std::move(knots)}};
  return whole;
}

}  // namespace splinecast::curve
