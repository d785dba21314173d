#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <splinecast/progress.hpp>
#include <splinecast/spline/spline.hpp>

// What bands, conics and outlines ask of a spline's net.
namespace splinecast {

/// The parameters of each point's closest point.
std::vector<Parameter> closest_parameters(const Spline& spline, std::span<const Point> points,
                                          const Progress& progress);

/// The mean length of the control polygons along an axis.
double mean_polygon_length(const Spline& spline, std::size_t axis);

/// For each stored pole, the first stored pole that a periodic axis ties it to.
std::vector<std::size_t> pole_owners(const Spline& spline);

/// Splits span i of an axis into `parts[i]` equal spans.
Spline divide_spans(const Spline& spline, std::size_t axis, std::span<const std::size_t> parts);

/// A Bézier curve of a higher degree with the same shape.
Spline elevate(const Spline& bezier, int degree);

/// A length below which the spline's coordinates are lost to rounding.
double rounding_length(const Spline& spline);

}  // namespace splinecast
