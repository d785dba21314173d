#include <splinecast/spline/refine.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include <splinecast/error.hpp>
#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/stencil.hpp>

#include "spline/triangle.hpp"
#include "spline/wording.hpp"

#include "spline/blossom.hpp"

namespace splinecast {
namespace {

/// Takes the stored poles on `from` to the distinct poles on `to`, whose domain lies in from's and
/// holds all of its knots there. Each new pole is the blossom at its knots (the Oslo algorithm).
Stencil refinement_matrix(const Axis& from, const Axis& to) {
  Stencil matrix{from.size(), from.order(), std::vector<std::size_t>(to.free_size()),
                 std::vector<double>(to.free_size() * from.order())};
  for (std::size_t j = 0; j < to.free_size(); ++j) {
    // A periodic pole is stored more than once: take a copy whose support starts in the domain.
    std::size_t pole = j;
    while (to.periodic && pole + 1 < to.order() && to.knots[pole + to.free_size()] < to.end()) {
      pole += to.free_size();
    }
    const std::size_t span = find_span(from, to.knots[pole]);
    matrix.first[j] = span + 1 - from.order();
    blossom_weights(from, span, std::span(to.knots).subspan(pole + 1),
                    &matrix.weights[j * from.order()]);
  }
  return matrix;
}

Spline refined_onto(const Spline& spline, std::size_t axis, const Axis& to) {
  if (spline.axes[axis] == to) return spline;
  std::vector<Axis> axes = spline.axes;
  axes[axis] = to;
  const Stencil matrix = refinement_matrix(spline.axes[axis], to);
  const Array net = along(homogeneous(spline), axis, to.size(), [&](ConstLines from, Lines out) {
    multiply(matrix, from, out);
    for (std::size_t i = to.free_size(); i < to.size(); ++i) {
      std::copy_n(out.row(i - to.free_size()), out.width, out.row(i));
    }
  });
  return from_homogeneous(std::move(axes), net, spline);
}

const Axis& axis_to_refine(const Spline& spline, std::size_t axis) {
  if (axis >= spline.dimension()) {
    throw OptionError("axis " + std::to_string(axis) + " is past the spline's " +
                      std::to_string(spline.dimension()));
  }
  return spline.axes[axis];
}

/// The largest turn of the tangent along `axis` between two parameters, probed over the other axes.
double largest_turn(const Spline& spline, std::size_t axis, double before, double after) {
  std::array<std::vector<double>, 3> probes{{{0}, {0}, {0}}};
  for (std::size_t a = 0; a < spline.dimension(); ++a) {
    if (a != axis) probes[a] = greville(spline.axes[a]);
  }
  std::array<int, 3> orders{};
  orders[axis] = 1;
  const double length = spline.axes[axis].end() - spline.axes[axis].start();
  const double still = 1e-11 * bounds(spline).diagonal() / length;
  double turn = 0;
  for (const double u : probes[0]) {
    for (const double v : probes[1]) {
      for (const double w : probes[2]) {
        Parameter at{u, v, w};
        at[axis] = before;
        const Point a = derivative(spline, at, orders);
        at[axis] = after;
        const Point b = derivative(spline, at, orders);
        if (norm(a) > still && norm(b) > still) {
          turn = std::max(turn, angle_between(a, b));
        }
      }
    }
  }
  return turn;
}

}  // namespace

Spline insert_knots(const Spline& spline, std::size_t axis, std::span<const double> knots) {
  const Axis& from = axis_to_refine(spline, axis);
  Axis to = from;
  if (from.periodic)
    to.knots.assign(from.knots.begin() + from.degree, from.knots.end() - from.degree);
  for (const double t : knots) {
    if (!(t >= from.start() && t <= from.end())) {
      throw OptionError("knot " + figure(t, 9) + " lies outside the domain");
    }
    to.knots.push_back(from.periodic && t == from.end() ? from.start() : t);
  }
  std::sort(to.knots.begin(), to.knots.end());
  if (from.periodic) to = make_axis(from.degree, to.knots, true);
  validate(to);
  return refined_onto(spline, axis, to);
}

Spline segment(const Spline& spline, std::size_t axis, double from, double to) {
  const Axis& whole = axis_to_refine(spline, axis);
  if (!(whole.start() <= from && from < to && to <= whole.end())) {
    throw OptionError("the segment from " + figure(from, 9) + " to " + figure(to, 9) +
                      " is empty or leaves the domain");
  }
  std::vector<double> ends{from};
  ends.insert(ends.end(), std::upper_bound(whole.knots.begin(), whole.knots.end(), from),
              std::lower_bound(whole.knots.begin(), whole.knots.end(), to));
  ends.push_back(to);
  return refined_onto(spline, axis, make_axis(whole.degree, ends));
}

Spline clamp(const Spline& spline) {
  Spline result = spline;
  for (std::size_t a = 0; a < spline.dimension(); ++a) {
    result = segment(result, a, spline.axes[a].start(), spline.axes[a].end());
  }
  return result;
}

std::pair<Spline, Spline> split(const Spline& spline, std::size_t axis, double t) {
  const Axis& whole = axis_to_refine(spline, axis);
  return {segment(spline, axis, whole.start(), t), segment(spline, axis, t, whole.end())};
}

Spline slice(const Spline& spline, std::size_t axis, double t) {
  Stencil values = collocation(axis_to_refine(spline, axis), std::array{t});
  values.columns = spline.axes[axis].size();
  if (spline.dimension() == 1) throw DataError("a curve cannot be sliced");
  std::vector<Axis> axes = spline.axes;
  axes.erase(axes.begin() + static_cast<std::ptrdiff_t>(axis));
  return from_homogeneous(std::move(axes), multiply(values, homogeneous(spline), axis), spline);
}

Spline reverse(const Spline& spline, std::size_t axis) {
  const Axis& from = axis_to_refine(spline, axis);
  Spline result = spline;
  std::transform(from.knots.rbegin(), from.knots.rend(), result.axes[axis].knots.begin(),
                 [&](double t) {
                   if (t == from.start()) return from.end();
                   return from.start() + (from.end() - t);
                 });
  const std::size_t stride = spline.stride(axis);
  const std::size_t radii = spline.band ? spline.band->radii_per_pole() : 0;
  for (std::size_t i = 0; i < spline.poles.size(); ++i) {
    const std::size_t place = i / stride % from.size();
    const std::size_t source = i - place * stride + (from.size() - 1 - place) * stride;
    result.poles[i] = spline.poles[source];
    if (spline.rational()) result.weights[i] = spline.weights[source];
    for (std::size_t c = 0; c < radii; ++c) {
      result.band->radii[i * radii + c] = spline.band->radii[source * radii + c];
    }
  }
  return result;
}

std::vector<double> corners(const Spline& spline, std::size_t axis, double angle) {
  const Axis& along_axis = axis_to_refine(spline, axis);
  const std::vector<double> ends = breaks(along_axis);
  std::vector<double> found;
  for (std::size_t i = 1; i + 1 < ends.size(); ++i) {
    const auto run = std::equal_range(along_axis.knots.begin(), along_axis.knots.end(), ends[i]);
    if (run.second - run.first < along_axis.degree) continue;
    // A step to either side finds the tangent also where the speed is zero at the knot itself.
    const double before =
        std::min(ends[i] - 1e-9 * (ends[i] - ends[i - 1]), std::nextafter(ends[i], ends[i - 1]));
    const double after = ends[i] + 1e-9 * (ends[i + 1] - ends[i]);
    if (largest_turn(spline, axis, before, after) > angle) found.push_back(ends[i]);
  }
  return found;
}

}  // namespace splinecast
