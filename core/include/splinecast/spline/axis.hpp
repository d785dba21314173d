#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace splinecast {

/// The highest degree that OpenCASCADE accepts.
inline constexpr int kMaxDegree = 25;

/// One parameter direction of a spline. The knot vector is full: size() + degree + 1 values.
/// A periodic axis is unrolled: its last `degree` poles repeat the first, and its knot intervals
/// repeat likewise, so it is evaluated as any other.
struct Axis {
  int degree = 3;
  std::vector<double> knots;
  bool periodic = false;

  std::size_t order() const { return static_cast<std::size_t>(degree) + 1; }
  /// The number of stored poles.
  std::size_t size() const { return knots.size() - order(); }
  /// The number of distinct poles.
  std::size_t free_size() const { return periodic ? size() + 1 - order() : size(); }
  /// The ends of the domain.
  double start() const { return knots[order() - 1]; }
  double end() const { return knots[size()]; }
  bool operator==(const Axis&) const = default;
};

/// A clamped or periodic axis whose spans end at `breaks`, which include both ends of the domain.
/// An inner break given twice is a double knot.
Axis make_axis(int degree, std::span<const double> breaks, bool periodic = false);

/// Equal spans over [0, 1], with `free_size` distinct poles.
Axis uniform_axis(int degree, std::size_t free_size, bool periodic = false);

/// Throws DataError unless the degree, the knots' order and their repeats make a valid axis.
void validate(const Axis& axis);

/// The distinct knots of the domain, both ends included.
std::vector<double> breaks(const Axis& axis);

/// Each stored pole's Greville abscissa: as poles, they make the function t.
std::vector<double> greville(const Axis& axis);

/// `count` even parameters over the domain, ends included.
std::vector<double> even_parameters(const Axis& axis, std::size_t count);

/// Each span in `parts` equal steps, or in as many more as give `least` steps in all.
std::vector<double> span_parameters(const Axis& axis, std::size_t parts, std::size_t least = 1);

/// `t` brought into the domain: wrapped on a periodic axis, else clamped.
double into_domain(const Axis& axis, double t);

/// The index s of the non-empty span [knots[s], knots[s + 1]) that holds `t`, or of the nearest.
/// Poles s - degree to s act there.
std::size_t find_span(const Axis& axis, double t);

/// Writes the basis functions that act on `span` and their derivatives up to `derivatives`:
/// `out[d * order + k]` is derivative d of pole (span - degree + k)'s function.
void basis(const Axis& axis, std::size_t span, double t, int derivatives, double* out);

}  // namespace splinecast
