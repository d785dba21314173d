#include <splinecast/spline/samples.hpp>

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

#include <splinecast/error.hpp>

namespace splinecast {
namespace {

bool is_strictly_monotonic(const std::vector<double>& v) {
  return std::all_of(v.begin(), v.end(), [](double x) { return std::isfinite(x); }) &&
         (std::adjacent_find(v.begin(), v.end(), std::greater_equal<>()) == v.end() ||
          std::adjacent_find(v.begin(), v.end(), std::less_equal<>()) == v.end());
}

}  // namespace

std::string_view name_of(Kind kind) {
  constexpr std::array<std::string_view, 5> kNames{"list", "curve", "grid", "cloud", "volume"};
  return kNames[static_cast<std::size_t>(kind)];
}

Samples make_samples(Kind kind, std::span<const Point> points, std::vector<std::size_t> shape) {
  if (shape.empty()) shape = {points.size()};
  Samples samples{kind, Array(std::move(shape), 3)};
  if (samples.size() != points.size()) {
    throw DataError("the shape has " + std::to_string(samples.size()) + " cells, and there are " +
                    std::to_string(points.size()) + " points");
  }
  for (std::size_t i = 0; i < points.size(); ++i) {
    for (std::size_t c = 0; c < 3; ++c) samples.values.cell(i)[c] = points[i][c];
  }
  return samples;
}

void validate(const Samples& samples) {
  const Array& values = samples.values;
  const std::size_t axes = samples.kind == Kind::grid ? 2 : (samples.kind == Kind::volume ? 3 : 1);
  if (values.shape.size() != axes) {
    throw DataError("a " + std::string(name_of(samples.kind)) + " has " + std::to_string(axes) +
                    " axes, not " + std::to_string(values.shape.size()));
  }
  if (values.channels != (samples.lattice ? 1 : 3)) {
    throw DataError("samples have three channels, or one with a lattice");
  }
  if (values.values.size() != std::accumulate(values.shape.begin(), values.shape.end(),
                                              values.channels, std::multiplies<>())) {
    throw DataError("the number of values does not agree with the shape");
  }
  if (!samples.lattice) return;
  if (axes != 2 || samples.lattice->x_axis > 1)
    throw DataError("a lattice needs a grid's two axes");
  for (std::size_t a = 0; a < 2; ++a) {
    const std::vector<double>& positions = samples.lattice->positions[a];
    if (positions.size() != values.shape[a] || !is_strictly_monotonic(positions)) {
      throw DataError("a lattice needs one position an index, strictly rising or falling");
    }
  }
}

std::size_t count_valid(const Samples& samples) {
  std::size_t count = 0;
  for (std::size_t i = 0, size = samples.size(); i < size; ++i) count += samples.valid(i) ? 1 : 0;
  return count;
}

std::vector<Point> valid_points(const Samples& samples) {
  std::vector<Point> points;
  points.reserve(count_valid(samples));
  for (std::size_t i = 0, size = samples.size(); i < size; ++i) {
    if (samples.valid(i)) points.push_back(samples.point(i));
  }
  return points;
}

Array point_array(const Samples& samples) {
  if (!samples.lattice) return samples.values;
  Array points(samples.values.shape, 3);
  for (std::size_t i = 0, size = samples.size(); i < size; ++i) {
    const Point point = samples.point(i);
    for (std::size_t c = 0; c < 3; ++c) points.cell(i)[c] = point[c];
  }
  return points;
}

Box bounds(const Samples& samples) {
  Box box;
  if (!samples.lattice) {
    for (std::size_t i = 0, size = samples.size(); i < size; ++i) {
      if (samples.valid(i)) box.add(samples.point(i));
    }
    return box;
  }
  // A row of a height field reaches furthest in x and y at its first and last valid cells.
  const std::size_t columns = samples.values.shape[1];
  const double* heights = samples.values.values.data();
  for (std::size_t row = 0; row < samples.values.shape[0]; ++row) {
    std::size_t first = row * columns, end = first + columns;
    while (first < end && !samples.valid(first)) ++first;
    while (first < end && !samples.valid(end - 1)) --end;
    if (first == end) continue;
    box.add(samples.point(first));
    box.add(samples.point(end - 1));
    double low = box.min.z, high = box.max.z;
    for (std::size_t i = first; i < end; ++i) {
      if (heights[i] < low && std::isfinite(heights[i])) low = heights[i];
      if (heights[i] > high && std::isfinite(heights[i])) high = heights[i];
    }
    box.min.z = low;
    box.max.z = high;
  }
  return box;
}

}  // namespace splinecast
