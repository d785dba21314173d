#pragma once

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include <splinecast/spline/spline.hpp>

// Exact changes of a spline's form. Each keeps the weights and the band.
namespace splinecast {

/// Adds knots inside the domain. A periodic axis stays periodic.
Spline insert_knots(const Spline& spline, std::size_t axis, std::span<const double> knots);

/// The part with `from` <= t <= `to` along an axis, clamped there, with its parameters unchanged.
Spline segment(const Spline& spline, std::size_t axis, double from, double to);

/// The same shape with every axis clamped at the ends of its domain, and none periodic.
Spline clamp(const Spline& spline);

/// The parts before and after `t`.
std::pair<Spline, Spline> split(const Spline& spline, std::size_t axis, double t);

/// The spline of one dimension less that is left when an axis is held at `t`.
Spline slice(const Spline& spline, std::size_t axis, double t);

/// The same shape with an axis run backwards over the same domain.
Spline reverse(const Spline& spline, std::size_t axis);

/// The inner knots across which the tangent turns by more than `angle` radians.
std::vector<double> corners(const Spline& spline, std::size_t axis, double angle = 1e-6);

}  // namespace splinecast
