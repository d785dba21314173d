#include "fit/band/net.hpp"

#include <algorithm>
#include <cmath>

#include <splinecast/parallel.hpp>
#include <splinecast/spline/project.hpp>
#include <splinecast/spline/refine.hpp>

namespace splinecast {

std::optional<PlanMap> plan_map(const Spline& spline) {
  if (spline.dimension() != 2 || spline.rational()) return std::nullopt;
  const std::vector<double> u = greville(spline.axes[0]), v = greville(spline.axes[1]);
  const Point origin = spline.poles.front();
  const Point du = (spline.poles[(u.size() - 1) * v.size()] - origin) / (u.back() - u[0]);
  const Point dv = (spline.poles[v.size() - 1] - origin) / (v.back() - v[0]);
  const double area = cross(du, dv).z;
  if (!(std::abs(area) > 1e-6 * std::hypot(du.x, du.y) * std::hypot(dv.x, dv.y))) {
    return std::nullopt;
  }
  const double allowed = 10 * rounding_length(spline);
  for (std::size_t i = 0; i < spline.poles.size(); ++i) {
    const Point off =
        spline.poles[i] - origin - (u[i / v.size()] - u[0]) * du - (v[i % v.size()] - v[0]) * dv;
    if (std::max(std::abs(off.x), std::abs(off.y)) > allowed) return std::nullopt;
  }
  return PlanMap{origin, {u[0], v[0]}, {Point{dv.y, -dv.x} / area, Point{-du.y, du.x} / area}};
}

void for_each_in_batches(std::size_t count, const Progress& progress, std::string_view stage,
                         const std::function<void(std::size_t)>& body) {
  parallel_for(count, 256, progress, stage, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) body(i);
  });
}

std::vector<Parameter> closest_parameters(const Spline& spline, std::span<const Point> points,
                                          const Progress& progress) {
  const Projector projector(spline);
  std::vector<Parameter> result(points.size());
  for_each_in_batches(points.size(), progress, "projecting",
                      [&](std::size_t i) { result[i] = projector.closest(points[i]).at; });
  return result;
}

double mean_polygon_length(const Spline& spline, std::size_t axis) {
  const std::size_t stride = spline.stride(axis), size = spline.axes[axis].size();
  const std::size_t legs = std::min(size - 1, spline.axes[axis].free_size());
  double total = 0;
  for (std::size_t i = 0; i < spline.poles.size(); ++i) {
    if (i / stride % size < legs) total += distance(spline.poles[i], spline.poles[i + stride]);
  }
  return total * size / spline.poles.size();
}

std::vector<std::size_t> pole_owners(const Spline& spline) {
  std::vector<std::size_t> owners(spline.poles.size(), 0);
  for (std::size_t a = 0; a < spline.dimension(); ++a) {
    const std::size_t stride = spline.stride(a);
    const std::size_t size = spline.axes[a].size(), distinct = spline.axes[a].free_size();
    for (std::size_t i = 0; i < owners.size(); ++i) {
      owners[i] += i / stride % size % distinct * stride;
    }
  }
  return owners;
}

Spline divide_spans(const Spline& spline, std::size_t axis, std::span<const std::size_t> parts) {
  const std::vector<double> ends = breaks(spline.axes[axis]);
  std::vector<double> knots;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    for (std::size_t k = 1; k < parts[i]; ++k) {
      knots.push_back(std::lerp(ends[i], ends[i + 1], static_cast<double>(k) / parts[i]));
    }
  }
  return knots.empty() ? spline : insert_knots(spline, axis, knots);
}

double rounding_length(const Spline& spline) {
  const Box box = bounds(spline);
  return 1e-12 * box.diagonal() + 1e-14 * norm(box.center());
}

}  // namespace splinecast
