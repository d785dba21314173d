#include <splinecast/spline/transform.hpp>

#include <cmath>
#include <utility>

#include <splinecast/error.hpp>

#include "spline/dense.hpp"

namespace splinecast {
namespace {

void transform_band(Band& band, const Affine& map) {
  if (band.kind == BandKind::ball) {
    const double stretch = largest_singular_value(map.rows);
    for (double& radius : band.radii) radius *= stretch;
    return;
  }
  Affine reach = map;
  for (Point& row : reach.rows) row = {std::abs(row.x), std::abs(row.y), std::abs(row.z)};
  for (std::size_t i = 0; i + 2 < band.radii.size(); i += 3) {
    const Point radii = reach.linear({band.radii[i], band.radii[i + 1], band.radii[i + 2]});
    for (std::size_t c = 0; c < 3; ++c) band.radii[i + c] = radii[c];
  }
}

void transform_mesh(Mesh& mesh, const Affine& map) {
  // The cofactor matrix takes du × dv to the image's du × dv, mirrored or not.
  const auto& m = map.rows;
  const Affine cofactors{{cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1])}};
  for (Point& vertex : mesh.vertices) vertex = map(vertex);
  for (Point& normal : mesh.normals) normal = unit_or_zero(cofactors.linear(normal));
}

}  // namespace

Affine translation(const Point& offset) { return {.offset = offset}; }

Affine scaling(double factor) { return scaling(Point{factor, factor, factor}); }

Affine scaling(const Point& factors) {
  return {{Point{factors.x, 0, 0}, Point{0, factors.y, 0}, Point{0, 0, factors.z}}};
}

Affine rotation(const Point& axis, double angle) {
  if (!is_finite(axis) || norm(axis) == 0) throw OptionError("a rotation needs a non-zero axis");
  const Point unit = axis / norm(axis);
  Affine map;
  // Rodrigues' formula. A row of M is a coordinate direction turned backwards.
  for (Point& row : map.rows) {
    row = std::cos(angle) * row - std::sin(angle) * cross(unit, row) +
          (1 - std::cos(angle)) * dot(unit, row) * unit;
  }
  return map;
}

Affine operator*(const Affine& second, const Affine& first) {
  Affine map{second.rows, second(first.offset)};
  for (Point& row : map.rows) {
    row = row.x * first.rows[0] + row.y * first.rows[1] + row.z * first.rows[2];
  }
  return map;
}

Spline transform(Spline spline, const Affine& map) {
  for (Point& pole : spline.poles) pole = map(pole);
  if (spline.band) transform_band(*spline.band, map);
  return spline;
}

Model transform(Model model, const Affine& map) {
  for (Item& item : model.items) {
    item.spline = transform(std::move(item.spline), map);
    if (item.mesh) transform_mesh(*item.mesh, map);
  }
  return model;
}

}  // namespace splinecast
