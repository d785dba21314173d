#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include <splinecast/converters/image_file.hpp>
#include <splinecast/error.hpp>

#include "scan/job.hpp"

namespace splinecast {
namespace {

/// The mean squared step between neighbours along the rows, plus that across them. A wrong row
/// length makes one of the two jump over the image.
double mean_node_step(const Samples& nodes, std::size_t columns) {
  const std::size_t count = nodes.size(), rows = count / columns;
  double along = 0, across = 0;
  for (std::size_t i = 0; i < count; ++i) {
    if (i % columns > 0) along += std::pow(distance(nodes.point(i), nodes.point(i - 1)), 2);
    if (i >= columns) across += std::pow(distance(nodes.point(i), nodes.point(i - columns)), 2);
  }
  return along / static_cast<double>(count - rows) + across / static_cast<double>(count - columns);
}

std::vector<std::size_t> smoothest_shape(const Samples& nodes) {
  std::vector<std::size_t> shape;
  double least = std::numeric_limits<double>::infinity();
  for (std::size_t columns = 2; 2 * columns <= nodes.size(); ++columns) {
    if (nodes.size() % columns != 0) continue;
    const double step = mean_node_step(nodes, columns);
    if (step >= least) continue;
    least = step;
    shape = {nodes.size() / columns, columns};
  }
  return shape;
}

}  // namespace

Array read_warp_grid(const std::filesystem::path& path, std::vector<std::size_t> shape) {
  const io::InputFile file(path);
  Scan scan = reading::read_points(file, {.columns = {"1", "2"}}, {});
  Samples& nodes = scan.patches.front();
  if (scan.patches.size() > 1 || nodes.lattice || count_valid(nodes) < nodes.size()) {
    throw FileError(file.name(), "a warp grid is one list of points, each with an x and a y");
  }
  if (shape.empty())
    shape = nodes.values.shape.size() == 2 ? nodes.values.shape : smoothest_shape(nodes);
  if (shape.size() != 2 || std::ranges::min(shape) < 2 || nodes.size() % shape[0] != 0 ||
      nodes.size() / shape[0] != shape[1]) {
    throw FileError(file.name(), fmt::format("its {} points do not make a grid of {}", nodes.size(),
                                             shape.size() == 2 && std::ranges::min(shape) >= 2
                                                 ? fmt::format("{}", fmt::join(shape, " x "))
                                                 : "at least 2 x 2"));
  }
  nodes.values.shape = std::move(shape);
  return std::move(nodes.values);
}

}  // namespace splinecast
