#include <splinecast/spline/side.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <span>
#include <string_view>

#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/trim.hpp>

namespace splinecast {
namespace {

/// A shape faces one way if its mean unit normal is this long. That of a hemisphere is 0.5, and
/// that of three quarters of a tube 0.3.
constexpr double kLeastMeanNormal = 0.4;
/// A unit normal that rises by less is level, but for rounding.
constexpr double kLeastRise = 1e-6;

/// A spline of a shape, as a lattice of flat facets.
class Facets {
 public:
  Facets(const Spline& spline, const std::vector<Loop>& trim, const Point& plane, bool reversed)
      : inside_(trim), plane_(plane), sense_(reversed ? -1 : 1) {
    const std::size_t least = spline.dimension() == 1 ? 256 : 24;
    for (const Axis& axis : spline.axes) at_.push_back(span_parameters(axis, 1, least));
    points_ = evaluate_grid(spline, at_);
  }

  /// Calls `visit(box, area vector)`. A facet that is trimmed away has no area.
  template <class Visit>
  void each(const Visit& visit) const {
    if (at_.size() == 1) {
      for (std::size_t i = 0; i + 1 < points_.size(); ++i) {
        visit(box_of({i, i + 1}), sense_ * cross(points_[i + 1] - points_[i], plane_));
      }
      return;
    }
    const std::vector<double>&u = at_[0], &v = at_[1];
    for (std::size_t i = 0; i + 1 < u.size(); ++i) {
      for (std::size_t j = 0; j + 1 < v.size(); ++j) {
        const std::size_t a = i * v.size() + j, b = a + v.size();
        const bool kept = inside_.contains((u[i] + u[i + 1]) / 2, (v[j] + v[j + 1]) / 2);
        const Point area = cross(points_[b + 1] - points_[a], points_[a + 1] - points_[b]);
        visit(box_of({a, a + 1, b, b + 1}), (kept ? sense_ / 2 : 0) * area);
      }
    }
  }

 private:
  Box box_of(std::initializer_list<std::size_t> corners) const {
    Box box;
    for (const std::size_t corner : corners) box.add(points_[corner]);
    return box;
  }

  TrimTest inside_;
  Point plane_;
  double sense_;
  std::vector<std::vector<double>> at_;
  std::vector<Point> points_;
};

/// The side of a whole shape, relative to its facets' area vectors.
PositiveSide side_of_shape(std::span<const Facets> shape, const Point& plane) {
  const auto each = [&](const auto& visit) {
    for (const Facets& facets : shape) facets.each(visit);
  };
  const std::size_t up = std::abs(plane.z) > std::max(std::abs(plane.x), std::abs(plane.y)) ? 1 : 2;
  Point normal, centroid;
  double total = 0, least = 1, most = -1;
  each([&](const Box& box, const Point& area) {
    const double size = norm(area);
    if (size == 0) return;
    normal += area;
    total += size;
    centroid += size / total * (box.center() - centroid);
    least = std::min(least, area[up] / size);
    most = std::max(most, area[up] / size);
  });
  double flux = 0;
  bool covers_centroid = false;
  each([&](Box box, const Point& area) {
    flux += dot(area, box.center() - centroid);
    box.min[up] = -Box::kFar;
    box.max[up] = Box::kFar;
    covers_centroid = covers_centroid || squared_distance(box, centroid) == 0;
  });

  const auto towards = [&](std::size_t c) {
    return PositiveSide{std::array{Facing::x, Facing::y, Facing::z}[c], normal[c] < 0 ? -1.0 : 1.0,
                        plane};
  };
  const bool faces_one_way = norm(normal) > kLeastMeanNormal * total;
  // A tapered tube has one height at each place too, but stands round an empty middle.
  const bool single_valued = least > kLeastRise || most < -kLeastRise;
  if (single_valued && (faces_one_way || covers_centroid || plane != Point{})) return towards(up);
  for (std::size_t c = 3; faces_one_way && c-- > 0;) {
    if (std::abs(normal[c]) > kLeastMeanNormal / 2 * total) return towards(c);
  }
  return {Facing::outward, flux < 0 ? -1.0 : 1.0, plane};
}

/// The normal of the coordinate plane that a curve lies along, or zero.
Point coordinate_plane_of(const Spline& curve) {
  constexpr double kFlat = 1e-9;
  const Box box = bounds(curve);
  for (const Point& normal : {Point{0, 0, 1}, Point{0, 1, 0}, Point{1, 0, 0}}) {
    if (dot(box.max - box.min, normal) <= kFlat * box.diagonal()) return normal;
  }
  return {};
}

}  // namespace

PositiveSide positive_side(const Spline& spline, const Point& plane) {
  Point across;
  if (spline.dimension() == 1) across = plane == Point{} ? coordinate_plane_of(spline) : plane;
  if (spline.dimension() != 2 && across == Point{}) return {};
  const Facets facets(spline, {}, across, false);
  return side_of_shape({&facets, 1}, across);
}

std::vector<PositiveSide> positive_sides(const Model& model, const std::vector<bool>& reversed) {
  const auto is_reversed = [&](std::size_t i) { return !reversed.empty() && reversed.at(i); };
  std::vector<PositiveSide> sides(model.items.size());
  std::vector<std::vector<std::size_t>> shapes;
  std::map<std::string_view, std::size_t> shape_of;
  for (std::size_t i = 0; i < sides.size(); ++i) {
    const Item& item = model.items[i];
    if (item.spline.dimension() != 2) {
      sides[i] = positive_side(item.spline);
    } else if (item.name.empty() || shape_of.emplace(item.name, shapes.size()).second) {
      shapes.push_back({i});
    } else {
      shapes[shape_of[item.name]].push_back(i);
    }
  }
  for (const std::vector<std::size_t>& members : shapes) {
    std::vector<Facets> shape;
    shape.reserve(members.size());
    for (const std::size_t i : members) {
      shape.emplace_back(model.items[i].spline, model.items[i].trim, Point{}, is_reversed(i));
    }
    const PositiveSide side = side_of_shape(shape, {});
    for (const std::size_t i : members) {
      sides[i] = {side.facing, is_reversed(i) ? -side.sense : side.sense};
    }
  }
  return sides;
}

double height_above(const Spline& spline, const PositiveSide& side, const Parameter& foot,
                    const Point& point) {
  if (side.sense == 0) return 0;
  const auto height_by = [&](const Jet& local, const Point& from) {
    const Point normal = cross(local.du, spline.dimension() == 1 ? side.plane : local.dv);
    return side.sense * dot(point - from, unit_or_zero(normal));
  };
  // Where the spline is smooth the point lies on the normal. At a crease, and on a border, which
  // may be collapsed and have no normal, the planes a step away all round are asked.
  constexpr double kSquarely = 0.999, kStep = 1e-6;
  const Jet here = jet(spline, foot);
  bool inner = true;
  for (std::size_t a = 0; a < spline.dimension(); ++a) {
    const Axis& axis = spline.axes[a];
    const double step = kStep * (axis.end() - axis.start());
    inner = inner && foot[a] - step >= axis.start() && foot[a] + step <= axis.end();
  }
  const double square = height_by(here, here.point);
  if (inner && std::abs(square) >= kSquarely * distance(point, here.point)) return square;
  double height = 0;
  for (std::size_t corner = 0; corner < 2 * spline.dimension(); ++corner) {
    Parameter at = foot;
    bool within = true;
    for (std::size_t a = 0; a < spline.dimension(); ++a) {
      const Axis& axis = spline.axes[a];
      const double width = axis.end() - axis.start();
      at[a] += ((corner >> a & 1) != 0 ? kStep : -kStep) * width;
      if (at[a] >= axis.start() && at[a] <= axis.end()) continue;
      // The step goes on at the other end, if the spline meets itself there.
      at[a] += at[a] < axis.start() ? width : -width;
      Parameter opposite = foot;
      opposite[a] = at[a] < foot[a] ? axis.start() : axis.end();
      const double gap = distance(evaluate(spline, opposite), here.point);
      within = within && gap <= kStep * distance(point, here.point);
    }
    if (!within) continue;
    const double own = height_by(jet(spline, at), here.point);
    if (std::abs(own) > std::abs(height)) height = own;
  }
  return height;
}

}  // namespace splinecast
