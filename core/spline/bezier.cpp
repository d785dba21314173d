#include <splinecast/spline/bezier.hpp>

#include <string>
#include <utility>

#include <splinecast/error.hpp>
#include <splinecast/spline/refine.hpp>
#include <splinecast/spline/stencil.hpp>

#include "spline/polynomial.hpp"

namespace splinecast {
namespace {

std::size_t checked_order(int degree) {
  if (degree < 0 || degree > kMaxDegree) {
    throw OptionError("degree is " + std::to_string(degree) + ", but must be from 0 to " +
                      std::to_string(kMaxDegree));
  }
  return static_cast<std::size_t>(degree) + 1;
}

/// Cuts by halving, so that a long axis is copied log n times and not n times.
void cut_into_spans(const Spline& spline, std::size_t axis, std::vector<Spline>& pieces) {
  if (axis == spline.dimension()) {
    pieces.push_back(spline);
    return;
  }
  const std::vector<double> ends = breaks(spline.axes[axis]);
  if (ends.size() == 2) {
    cut_into_spans(spline, axis + 1, pieces);
    return;
  }
  const auto [before, after] = split(spline, axis, ends[ends.size() / 2]);
  cut_into_spans(before, axis, pieces);
  cut_into_spans(after, axis, pieces);
}

}  // namespace

std::vector<double> bernstein(int degree, double s) {
  std::vector<double> values(checked_order(degree), 0.0);
  values[0] = 1;
  for (std::size_t j = 1; j < values.size(); ++j) {
    for (std::size_t i = j; i > 0; --i) values[i] = (1 - s) * values[i] + s * values[i - 1];
    values[0] *= 1 - s;
  }
  return values;
}

Point de_casteljau(std::span<const Point> poles, double s) {
  if (poles.empty()) throw DataError("a Bézier curve needs at least one pole");
  std::vector<Point> level(poles.begin(), poles.end());
  for (std::size_t count = level.size() - 1; count > 0; --count) {
    for (std::size_t i = 0; i < count; ++i) level[i] = (1 - s) * level[i] + s * level[i + 1];
  }
  return level[0];
}

std::vector<Spline> bezier_pieces(const Spline& spline) {
  std::vector<Spline> pieces;
  cut_into_spans(clamp(spline), 0, pieces);
  return pieces;
}

std::vector<double> uniform_matrix(int degree) {
  const std::size_t order = checked_order(degree);
  Axis axis{degree, std::vector<double>(2 * order)};
  for (std::size_t i = 0; i < axis.knots.size(); ++i) axis.knots[i] = static_cast<double>(i);
  std::vector<double> matrix(order * order);
  taylor_basis(axis, order - 1, axis.start(), matrix.data());
  return matrix;
}

Array evaluate_polygons(const Axis& axis, const Array& polygons, std::span<const double> parameters,
                        int derivative) {
  validate(axis);
  if (polygons.shape.empty() || polygons.shape[0] != axis.free_size()) {
    throw DataError("each polygon must have the axis's " + std::to_string(axis.free_size()) +
                    " distinct poles");
  }
  return multiply(collocation(axis, parameters, derivative), polygons, 0);
}

}  // namespace splinecast
