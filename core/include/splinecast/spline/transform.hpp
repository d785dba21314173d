#pragma once

#include <array>

#include <splinecast/spline/model.hpp>
#include <splinecast/spline/spline.hpp>

namespace splinecast {

/// The map p -> M p + offset, with M given by its rows.
struct Affine {
  std::array<Point, 3> rows{Point{1, 0, 0}, Point{0, 1, 0}, Point{0, 0, 1}};
  Point offset{};

  /// M times a direction.
  Point linear(const Point& v) const { return {dot(rows[0], v), dot(rows[1], v), dot(rows[2], v)}; }
  Point operator()(const Point& p) const { return linear(p) + offset; }
};

Affine translation(const Point& offset);
/// About the origin.
Affine scaling(double factor);
Affine scaling(const Point& factors);
/// Anticlockwise by `angle` radians, seen from the tip of an axis through the origin.
Affine rotation(const Point& axis, double angle);
/// `second` after `first`.
Affine operator*(const Affine& second, const Affine& first);

/// The exact image of a spline. Its band is the smallest of its kind that holds the band's image.
Spline transform(Spline spline, const Affine& map);

/// The same for every item, with its mesh. The units stay as they are.
Model transform(Model model, const Affine& map);

}  // namespace splinecast
