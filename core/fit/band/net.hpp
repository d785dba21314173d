#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include <splinecast/progress.hpp>
#include <splinecast/spline/spline.hpp>

// What bands, envelopes and outlines ask of a spline's net.
namespace splinecast {

/// The parameters of the point of a height field that lies straight above or below (x, y).
struct PlanMap {
  Point origin;
  Parameter start;
  /// The gradients of u and v.
  std::array<Point, 2> gradients;

  Parameter operator()(const Point& p) const {
    return {start[0] + dot(gradients[0], p - origin), start[1] + dot(gradients[1], p - origin)};
  }
};

/// Empty unless the spline is a polynomial surface whose x and y are affine in u and v.
std::optional<PlanMap> plan_map(const Spline& spline);

/// Calls `body` with each index below `count` on any thread, and `progress` between batches.
void for_each_in_batches(std::size_t count, const Progress& progress, std::string_view stage,
                         const std::function<void(std::size_t)>& body);

/// The parameters of each point's closest point.
std::vector<Parameter> closest_parameters(const Spline& spline, std::span<const Point> points,
                                          const Progress& progress);

/// The mean length of the control polygons along an axis.
double mean_polygon_length(const Spline& spline, std::size_t axis);

/// For each stored pole, the first stored pole that a periodic axis ties it to.
std::vector<std::size_t> pole_owners(const Spline& spline);

/// Splits span i of an axis into `parts[i]` equal spans.
Spline divide_spans(const Spline& spline, std::size_t axis, std::span<const std::size_t> parts);

/// A length below which the spline's coordinates are lost to rounding.
double rounding_length(const Spline& spline);

}  // namespace splinecast
