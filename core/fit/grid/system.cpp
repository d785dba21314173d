#include "fit/grid/system.hpp"

#include <algorithm>
#include <utility>

#include "spline/rows_simd.hpp"

namespace splinecast::grid {
namespace {

/// Calls `visit(column, entries before it, count)` on each unwrapped run of a row's entries.
template <class Visit>
void for_each_run(const Stencil& matrix, std::size_t i, const Visit& visit) {
  std::size_t column = matrix.first[i];
  for (std::size_t done = 0; done < matrix.width; column = 0) {
    const std::size_t run = std::min(matrix.width - done, matrix.columns - column);
    visit(column, done, run);
    done += run;
  }
}

}  // namespace

AxisSystem::AxisSystem(Axis on, const Sites& sites)
    : axis(std::move(on)),
      values(collocation(axis, sites.at)),
      normal(values.columns, normal_entries(values)) {}

Array AxisSystem::project(const Array& data, std::size_t along_axis) const {
  return along(data, along_axis, values.columns, [this](ConstLines from, Lines to) {
    multiply_transposed(values, from, to);
    normal.solve(to);
  });
}

System make_system(const std::vector<Axis>& axes, const std::vector<Sites>& sites) {
  System system;
  for (std::size_t a = 0; a < axes.size(); ++a) system.emplace_back(axes[a], sites[a]);
  return system;
}

std::vector<Axis> axes_of(const System& system) {
  std::vector<Axis> axes(system.size());
  for (std::size_t a = 0; a < axes.size(); ++a) axes[a] = system[a].axis;
  return axes;
}

Array project(const System& system, const Array& data) {
  Array net = system[0].project(data, 0);
  for (std::size_t a = 1; a < system.size(); ++a) net = system[a].project(net, a);
  return net;
}

Array expand_tail(const System& system, Array net) {
  for (std::size_t a = system.size(); a-- > 1;) net = multiply(system[a].values, net, a);
  return net;
}

Array expand_tail_slope(const System& system, const std::vector<Sites>& sites, Array net,
                        std::size_t axis) {
  for (std::size_t a = system.size(); a-- > 1;) {
    net = multiply(a == axis ? collocation(system[a].axis, sites[a].at, 1) : system[a].values, net,
                   a);
  }
  return net;
}

Array expand(const System& system, Array net) {
  return multiply(system[0].values, expand_tail(system, std::move(net)), 0);
}

void row_of(const Stencil& matrix, std::size_t i, const Array& tail, std::size_t first,
            std::size_t count, double* out) {
  const std::size_t stride = tail.values.size() / tail.shape[0];
  for_each_run(matrix, i, [&](std::size_t column, std::size_t done, std::size_t run) {
    detail::gather_rows({&tail.values[column * stride + first], run, count, stride},
                        matrix.row(i) + done, 1, done == 0 ? 0 : 1, out);
  });
}

void add_row(const Stencil& matrix, std::size_t i, const double* numbers, std::size_t first,
             std::size_t count, Array& tail) {
  const std::size_t stride = tail.values.size() / tail.shape[0];
  for_each_run(matrix, i, [&](std::size_t column, std::size_t done, std::size_t run) {
    detail::scatter_row(numbers, matrix.row(i) + done,
                        {&tail.values[column * stride + first], run, count, stride});
  });
}

void add_scaled(Array& a, double factor, const Array& b) {
  detail::scatter_row(b.values.data(), &factor, {a.values.data(), 1, a.values.size(), 0});
}

}  // namespace splinecast::grid
