#include <algorithm>
#include <cmath>
#include <functional>
#include <iomanip>

#include <splinecast/scan/fit.hpp>
#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/project.hpp>

#include "properties/generators.hpp"

namespace splinecast::properties {
namespace {

using Shape = std::function<Point(double u, double v)>;

/// The shape at even parameters from 0 to 1; a cloud is a grid in another order.
Samples sample_shape(const Shape& shape, Kind kind) {
  const std::size_t rows = pick(9, kind == Kind::curve ? 60 : 16);
  const std::size_t columns = kind == Kind::curve ? 1 : pick(9, 16);
  std::vector<Point> points;
  for (std::size_t i = 0; i < rows; ++i) {
    for (std::size_t j = 0; j < columns; ++j) {
      points.push_back(shape(i / (rows - 1.0), j / std::max(columns - 1.0, 1.0)));
    }
  }
  if (kind == Kind::cloud) std::rotate(points.begin(), points.begin() + 5, points.end());
  return kind == Kind::grid ? make_samples(kind, points, {rows, columns})
                            : make_samples(kind, points);
}

/// A rippled sheet, bent round a cylinder by up to `bend` radians.
Shape pick_sheet(double bend) {
  const Point waves{pick_real(0, 6), pick_real(0, 6), pick_real(0, 6)};
  const double height = pick_real(0.1, 2), angle = pick_real(0.1, bend);
  return [=](double u, double v) {
    const double radius = 40 / angle + height * std::sin(dot(waves, {u, v, 1}));
    return Point{radius * std::sin(angle * u), 30 * v, radius * std::cos(angle * u)};
  };
}

double furthest_sample(const Spline& spline, const Samples& samples) {
  const Projector projector(spline);
  double furthest = 0;
  for (const Point& point : valid_points(samples)) {
    furthest = std::max(furthest, projector.closest(point).distance);
  }
  return furthest;
}

/// Fits, and keeps the input for RapidCheck to print if the case fails.
FitResult logged_fit(const Samples& samples, const FitOptions& options) {
  RC_LOG() << name_of(samples.kind) << ", degree " << options.degree[0] << ", tolerance "
           << options.tolerance.value_or(0) << ", poles "
           << (options.poles.empty() ? 0 : options.poles[0]) << '\n'
           << std::setprecision(17);
  for (const Point& p : valid_points(samples)) RC_LOG() << p.x << ' ' << p.y << ' ' << p.z << '\n';
  return fit({{samples}}, options);
}

Samples moved_samples(const Samples& samples, const Affine& motion) {
  std::vector<Point> points = valid_points(samples);
  for (Point& point : points) point = motion(point);
  return make_samples(samples.kind, points, samples.values.shape);
}

Kind pick_ordered_kind() { return pick_flag() ? Kind::grid : Kind::curve; }

TEST(FitProperty, TheToleranceIsMetAndTheDeviationIsNotUnderstated) {
  check([] {
    const Kind kind = pick(0, 5) == 5 ? Kind::cloud : pick_ordered_kind();
    Samples samples = sample_shape(pick_sheet(kind == Kind::cloud ? 1 : 4), kind);
    const double noise = pick_real(0, 0.03);
    for (std::size_t i = 0; i < samples.size(); ++i) {
      samples.values.cell(i)[2] += noise * pick_real(-1, 1);
    }
    for (int holes = pick(0, 3); holes > 0; --holes) {
      samples.values.cell(pick(0, static_cast<int>(samples.size()) - 1))[2] = NAN;
    }
    const double tolerance = std::pow(10, pick_real(-2, 0));
    const FitResult result = logged_fit(samples, {.tolerance = tolerance, .degree = {pick(2, 5)}});
    const double furthest = furthest_sample(result.model.items.at(0).spline, samples);
    RC_ASSERT(result.tolerance_met);
    RC_ASSERT(furthest <= tolerance);
    RC_ASSERT(furthest <= result.deviation.max + 1e-9);
  });
}

TEST(FitProperty, PolynomialsAreReproduced) {
  check([] {
    const int degree = pick(1, 5);
    const Axis bezier = uniform_axis(degree, degree + 1);
    Spline truth{{bezier, bezier}, {}};
    for (const double u : greville(bezier)) {
      for (const double v : greville(bezier))
        truth.poles.push_back({40 * u, 30 * v, pick_real(-5, 5)});
    }
    const Kind kind = pick_ordered_kind();
    const Samples samples = sample_shape(
        [&](double u, double v) {
          return evaluate(truth, {u, v});
        },
        kind);
    FitOptions options{.degree = {degree}, .parameters = ParameterRule::uniform};
    options.interpolate = pick_flag();
    if (!options.interpolate) options.poles = {static_cast<std::size_t>(degree + pick(1, 3))};
    const Spline fitted = logged_fit(samples, options).model.items.at(0).spline;
    Parameter at = pick_parameter(truth);
    if (kind == Kind::curve) at[1] = 0;
    RC_ASSERT(closest_point(fitted, evaluate(truth, at)).distance < 1e-7);
  });
}

TEST(FitProperty, InterpolationCommutesWithRigidMotions) {
  check([] {
    const Samples samples = sample_shape(pick_sheet(4), pick_ordered_kind());
    const Affine motion = pick_motion();
    const Samples moved = moved_samples(samples, motion);
    const FitOptions options{.interpolate = true, .degree = {pick(1, 5)}};
    const Spline first = transform(logged_fit(samples, options).model.items.at(0).spline, motion);
    const Spline second = logged_fit(moved, options).model.items.at(0).spline;
    const Parameter at = pick_parameter(first);
    RC_ASSERT(distance(evaluate(first, at), evaluate(second, at)) < 1e-8);
  });
}

TEST(FitProperty, LeastSquaresCommutesWithRigidMotions) {
  check([] {
    const Samples samples = sample_shape(pick_sheet(4), pick_ordered_kind());
    const Affine motion = pick_motion();
    const Samples moved = moved_samples(samples, motion);
    const FitOptions options{.poles = {static_cast<std::size_t>(pick(4, 7))}};
    // Knots are found by a search, which rounding can stop elsewhere on a flat minimum.
    const double first = logged_fit(samples, options).deviation.rms;
    const double second = logged_fit(moved, options).deviation.rms;
    RC_ASSERT(std::abs(first - second) <= 0.02 * first + 1e-6);
  });
}

}  // namespace
}  // namespace splinecast::properties
