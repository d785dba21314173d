#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include <splinecast/point.hpp>

namespace splinecast {

/// A triangle's corners among some points, with the barycentric coordinates of a place in it.
struct Enclosure {
  std::array<std::size_t, 3> corners{};
  std::array<double, 3> shares{};
};

/// The triangle of the points' Delaunay triangulation in x and y that holds the origin. Empty if
/// that lies outside them. It is found fastest if the first point is the nearest.
std::optional<Enclosure> delaunay_triangle_at_origin(std::span<const Point> points);

/// The whole triangulation, but for the flattest slivers along the hull. Of points that coincide in
/// x and y, only one is used.
std::vector<std::array<std::uint32_t, 3>> delaunay_triangles(std::span<const Point> points);

}  // namespace splinecast
