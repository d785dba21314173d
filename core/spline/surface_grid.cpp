#include <splinecast/spline/surface_grid.hpp>

#include <utility>

#include <splinecast/spline/evaluate.hpp>

namespace splinecast {

SurfaceGrid::SurfaceGrid(const Spline& surface, std::array<std::vector<double>, 2> at)
    : parameters(std::move(at)), points(evaluate_grid(surface, {parameters[0], parameters[1]})) {}

SurfaceGrid::SurfaceGrid(const Spline& surface, std::size_t parts, std::size_t least)
    : SurfaceGrid(surface, {span_parameters(surface.axes[0], parts, least),
                            span_parameters(surface.axes[1], parts, least)}) {}

Point SurfaceGrid::middle(std::size_t i, std::size_t j) const {
  return 0.25 * (at(i, j) + at(i + 1, j) + at(i, j + 1) + at(i + 1, j + 1));
}

Point SurfaceGrid::area(std::size_t i, std::size_t j) const {
  return 0.5 * cross(at(i + 1, j + 1) - at(i, j), at(i, j + 1) - at(i + 1, j));
}

bool SurfaceGrid::on_face(std::size_t i, std::size_t j, const TrimTest& face) const {
  const auto& [u, v] = parameters;
  return face.contains((u[i] + u[i + 1]) / 2, (v[j] + v[j + 1]) / 2);
}

double SurfaceGrid::cone_volume(const Point& apex) const {
  double sum = 0;
  for (std::size_t i = 0; i + 1 < rows(); ++i) {
    for (std::size_t j = 0; j + 1 < columns(); ++j) sum += dot(middle(i, j) - apex, area(i, j));
  }
  return sum / 3;
}

std::size_t search_steps(const Spline& spline) {
  constexpr std::size_t kLargeNet = 200000;
  return spline.poles.size() > kLargeNet ? 2 : 4;
}

}  // namespace splinecast
