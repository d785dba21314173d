#pragma once

#include <array>
#include <cmath>
#include <numbers>

#include <splinecast/point.hpp>

namespace splinecast::html {

/// A parallel projection. In its image x runs right, y up and z towards the viewer.
struct View {
  Point right{1, 0, 0}, up{0, 1, 0};
  /// Heights are multiplied by this first.
  double stretch = 1;

  Point operator()(Point p) const {
    p.z *= stretch;
    return {dot(p, right), dot(p, up), dot(p, cross(right, up))};
  }
};

inline constexpr double kUsualTurn = 30, kUsualRise = 32;

/// From the front, turned about z and raised, in degrees.
inline View oblique_view(double turn = kUsualTurn, double rise = kUsualRise) {
  const double a = turn * std::numbers::pi / 180, b = rise * std::numbers::pi / 180;
  return {{std::cos(a), std::sin(a), 0},
          {-std::sin(a) * std::sin(b), std::cos(a) * std::sin(b), std::cos(b)}};
}

/// From behind and below, where all shows that the usual oblique view hides.
inline View opposite_view() { return oblique_view(kUsualTurn + 180, -kUsualRise); }

/// With the coordinate `right` running to the right, and `up` upwards.
inline View plan_view(std::size_t right, std::size_t up) {
  View view{{}, {}};
  view.right[right] = view.up[up] = 1;
  return view;
}

/// The two coordinates along which a box is widest, in their order; x and y if it is flat enough.
inline std::array<std::size_t, 2> widest_axes(const Box& box) {
  const Point size = box.max - box.min;
  if (size.z <= std::min(size.x, size.y)) return {0, 1};
  return {size.x < size.y ? 1U : 0U, 2};
}

/// Takes a box in a view's image to the middle of a picture, keeping its proportions.
struct Frame {
  int width, height;
  Point middle;
  double scale;

  Frame(const Box& box, int columns, int rows, double margin)
      : width(columns),
        height(rows),
        middle(box.center()),
        scale(1 / std::max({(box.max.x - box.min.x) / (columns - 2 * margin),
                            (box.max.y - box.min.y) / (rows - 2 * margin), 1e-150})) {}

  Point operator()(const Point& p) const {
    const Point q = scale * (p - middle);
    return {0.5 * width + q.x, 0.5 * height - q.y, q.z};
  }
};

}  // namespace splinecast::html
