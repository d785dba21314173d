#include "spline/net.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <splinecast/parallel.hpp>
#include <splinecast/spline/project.hpp>
#include <splinecast/spline/refine.hpp>

namespace splinecast {

std::vector<Parameter> closest_parameters(const Spline& spline, std::span<const Point> points,
                                          const Progress& progress) {
  const Projector projector(spline);
  std::vector<Parameter> result(points.size());
  parallel_for(points.size(), 256, progress, "projecting", [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) result[i] = projector.closest(points[i]).at;
  });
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

Spline elevate(const Spline& bezier, int degree) {
  Array net = homogeneous(bezier);
  for (std::size_t count = net.cells(); std::cmp_less_equal(count, degree); ++count) {
    Array higher({count + 1}, net.channels);
    for (std::size_t i = 0; i < count; ++i) {
      for (std::size_t c = 0; c < net.channels; ++c) {
        const auto n = static_cast<double>(count), k = static_cast<double>(i);
        higher.cell(i)[c] += (n - k) / n * net.cell(i)[c];
        higher.cell(i + 1)[c] += (k + 1) / n * net.cell(i)[c];
      }
    }
    net = std::move(higher);
  }
  return from_homogeneous({uniform_axis(degree, degree + 1)}, net, bezier);
}

double rounding_length(const Spline& spline) {
  const Box box = bounds(spline);
  return 1e-12 * box.diagonal() + 1e-14 * norm(box.center());
}

}  // namespace splinecast
