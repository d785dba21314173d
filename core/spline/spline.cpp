#include <splinecast/spline/spline.hpp>

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include <splinecast/error.hpp>
#include "spline/extent.hpp"

namespace splinecast {
namespace {

void check_net_count(const char* what, std::size_t found, std::size_t needed) {
  if (found != needed) {
    throw DataError("there are " + std::to_string(found) + " " + what + ", and the knots need " +
                    std::to_string(needed));
  }
}

void check_repeated_poles(const Spline& spline) {
  const Box box = bounds(spline);
  const double slack = 1e-9 * box.diagonal() + 1e-14 * norm(box.center());
  std::size_t stride = spline.poles.size();
  for (const Axis& axis : spline.axes) {
    stride /= axis.size();
    for (std::size_t i = 0; axis.periodic && i < spline.poles.size(); ++i) {
      if (i / stride % axis.size() < axis.free_size()) continue;
      const std::size_t twin = i - axis.free_size() * stride;
      if (distance(spline.poles[i], spline.poles[twin]) > slack ||
          (spline.rational() && std::abs(spline.weights[i] / spline.weights[twin] - 1) > 1e-9)) {
        throw DataError("pole " + std::to_string(i) + " of a periodic axis does not repeat pole " +
                        std::to_string(twin));
      }
    }
  }
}

}  // namespace

std::vector<std::size_t> Spline::shape() const {
  std::vector<std::size_t> result(axes.size());
  std::transform(axes.begin(), axes.end(), result.begin(), [](const Axis& a) { return a.size(); });
  return result;
}

std::size_t Spline::stride(std::size_t axis) const {
  std::size_t count = 1;
  for (std::size_t a = axis + 1; a < axes.size(); ++a) count *= axes[a].size();
  return count;
}

void validate(const Spline& spline) {
  if (spline.axes.empty() || spline.axes.size() > 3) {
    throw DataError("a spline has 1, 2 or 3 axes, not " + std::to_string(spline.axes.size()));
  }
  std::size_t count = 1;
  for (const Axis& axis : spline.axes) {
    validate(axis);
    if (__builtin_mul_overflow(count, axis.size(), &count)) throw DataError("too many knots");
  }
  check_net_count("poles", spline.poles.size(), count);
  if (spline.rational()) check_net_count("weights", spline.weights.size(), count);
  for (std::size_t i = 0; i < count; ++i) {
    if (!is_finite(spline.poles[i]))
      throw DataError("pole " + std::to_string(i) + " is not finite");
    if (spline.rational() && !(spline.weights[i] > 0 && std::isfinite(spline.weights[i]))) {
      throw DataError("weight " + std::to_string(i) + " is not a positive number");
    }
  }
  if (spline.band) {
    const std::vector<double>& radii = spline.band->radii;
    check_net_count("radii", radii.size(), count * spline.band->radii_per_pole());
    for (std::size_t i = 0; i < radii.size(); ++i) {
      if (!(radii[i] >= 0 && std::isfinite(radii[i]))) {
        throw DataError("radius " + std::to_string(i) + " is negative or not finite");
      }
    }
  }
  check_repeated_poles(spline);
}

Box bounds(const Spline& spline) { return bounds(spline.poles); }

Array unroll(const std::vector<Axis>& axes, Array net) {
  for (std::size_t a = 0; a < axes.size(); ++a) {
    if (!axes[a].periodic) continue;
    net = along(net, a, axes[a].size(), [](ConstLines from, Lines to) {
      for (std::size_t i = 0; i < to.length; ++i) {
        std::copy_n(from.row(i % from.length), to.width, to.row(i));
      }
    });
  }
  return net;
}

Spline make_spline(std::vector<Axis> axes, Array net) {
  const Array stored = unroll(axes, std::move(net));
  return from_homogeneous(std::move(axes), stored, Spline{});
}

Array homogeneous(const Spline& spline) {
  const std::size_t radii = spline.band ? spline.band->radii_per_pole() : 0;
  Array net(spline.shape(), 3 + radii + (spline.rational() ? 1 : 0));
  for (std::size_t i = 0; i < spline.poles.size(); ++i) {
    double* cell = net.cell(i);
    const double weight = spline.rational() ? spline.weights[i] : 1;
    for (std::size_t c = 0; c < 3; ++c) cell[c] = weight * spline.poles[i][c];
    for (std::size_t c = 0; c < radii; ++c)
      cell[3 + c] = weight * spline.band->radii[i * radii + c];
    if (spline.rational()) cell[3 + radii] = weight;
  }
  return net;
}

Spline from_homogeneous(std::vector<Axis> axes, const Array& net, const Spline& like) {
  const std::size_t radii = like.band ? like.band->radii_per_pole() : 0, count = net.cells();
  Spline spline{std::move(axes), std::vector<Point>(count)};
  if (like.rational()) spline.weights.resize(count);
  if (like.band) spline.band = Band{like.band->kind, std::vector<double>(count * radii)};
  for (std::size_t i = 0; i < count; ++i) {
    const double* cell = net.cell(i);
    const double weight = like.rational() ? cell[3 + radii] : 1;
    spline.poles[i] = Point{cell[0], cell[1], cell[2]} / weight;
    for (std::size_t c = 0; c < radii; ++c) {
      spline.band->radii[i * radii + c] = std::max(0.0, cell[3 + c] / weight);
    }
    if (like.rational()) spline.weights[i] = weight;
  }
  return spline;
}

}  // namespace splinecast
