#pragma once

#include <cstddef>
#include <vector>

#include <splinecast/fit/options.hpp>
#include <splinecast/fit/sites.hpp>
#include <splinecast/point.hpp>

namespace splinecast::curve {

/// Points in their order, no two neighbours equal. A closed one does not repeat its first point.
struct Polyline {
  std::vector<Point> points;
  bool closed = false;

  std::ptrdiff_t size() const { return std::ssize(points); }
  std::ptrdiff_t steps() const { return closed ? size() : size() - 1; }
  bool has(std::ptrdiff_t i) const { return closed || (i >= 0 && i < size()); }
  std::ptrdiff_t wrap(std::ptrdiff_t i) const {
    return i >= 0 && i < size() ? i : (i % size() + size()) % size();
  }
  const Point& operator[](std::ptrdiff_t i) const { return points[wrap(i)]; }
  double step(std::ptrdiff_t i) const { return distance((*this)[i], (*this)[i + 1]); }
  /// The angle between the chords before and after point i; zero past an open polyline's ends.
  double turn(std::ptrdiff_t from, std::ptrdiff_t i, std::ptrdiff_t to) const;
  double turn(std::ptrdiff_t i) const { return turn(i - 1, i, i + 1); }
};

/// The scatter of points about the smooth curve that they sample.
struct Scatter {
  /// The standard deviation in each direction across the curve, or in a profile's heights. Zero if
  /// none shows. Along a curve, noise cannot be told from uneven steps.
  double sigma = 0;
  /// How many steps a chord must span to show the curve's direction through the scatter.
  std::ptrdiff_t reach = 1;
  /// How far a typical point is off the cubic through its neighbours, by scatter or by shape.
  double roughness = 0;
  /// The standard deviation across the line in its noisiest stretches.
  double loudest = 0;
};

Scatter estimate_scatter(const Polyline& line);

/// The rising indices of the points at which the direction jumps.
std::vector<std::ptrdiff_t> find_corners(const Polyline& line, const Scatter& scatter);

/// Whether the points are heights y over an x that advances in similar steps, at one z.
bool is_profile(const Polyline& line);

/// Parameters by a rule. The automatic one takes those in which the points are smoothest.
Sites polyline_sites(const Polyline& line, ParameterRule rule, const Scatter& scatter);

/// The parameters in which a cubic through the points bends least: chord lengths, unless `chosen`
/// predicts the points far better or they are too sparse to tell.
Sites fair_sites(const Polyline& line, const Sites& chosen);

/// Parameters that slow down in bends as a parabola's do: the affine arc length, ∫ κ^(1/3) ds.
Sites affine_sites(const Polyline& line);

/// The parameter of point i, counted on round a closed line.
double unrolled_site(const Sites& sites, std::ptrdiff_t i);

}  // namespace splinecast::curve
