#pragma once

#include <cstddef>
#include <vector>

#include <splinecast/point.hpp>

// Short ways through a few thousand points. The shortest through the samples of a curve follows it,
// even into a sharp tip. The time is quadratic.
namespace splinecast {

/// Whether the points hang together in chains, not in areas. It takes far less time than a tour.
bool form_chains(const std::vector<Point>& points);

/// The points in groups, which gaps far wider than any inside them keep apart. Each group comes as
/// a polyline along a short way through it. A closed one repeats its first point.
std::vector<std::vector<Point>> short_tours(const std::vector<Point>& points);

}  // namespace splinecast
