#pragma once

#include <span>
#include <vector>

#include <splinecast/spline/spline.hpp>

// Interval splines, after section 5 of Ganguly and Arondekar, "Analysis of B-Spline Curve Using
// Discrete Fourier Transform". The radii are blended as the poles are, so any spline with the same
// knots and weights whose poles lie in the poles' intervals stays within evaluate_band() at every
// parameter. The band is the union of those intervals. A spline without one has radii of zero.
namespace splinecast {

/// A box with half-widths `radii`, or a ball, whose three radii are equal.
struct Interval {
  BandKind kind = BandKind::ball;
  Point centre, radii;
};

/// The centred form (the paper's 11) of a spline whose stored poles are boxes. Throws DataError.
Spline centred_form(std::vector<Axis> axes, std::span<const Box> poles,
                    std::vector<double> weights = {});

/// The interval round a stored pole.
Interval pole_interval(const Spline& spline, std::size_t pole);

/// The interval at a parameter.
Interval evaluate_band(const Spline& spline, const Parameter& at);

/// How far an interval reaches from its centre along a unit direction: its support function.
double reach(const Interval& interval, const Point& direction);

/// Whether a point is no further than `slack` from the interval.
bool contains(const Interval& interval, const Point& point, double slack = 0);

/// Whether a point lies in the band, at any parameter. A point outside it by less than 1e-9 of the
/// spline's size may count as inside.
bool contains(const Spline& spline, const Point& point);

}  // namespace splinecast
