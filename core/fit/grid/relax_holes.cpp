#include "fit/grid/relax_holes.hpp"

#include <algorithm>

#include <splinecast/parallel.hpp>

#include "spline/statistics.hpp"

namespace splinecast::grid {

void relax_holes(Array& values, const std::vector<std::size_t>& holes, const System& system) {
  constexpr std::size_t kSteps = 12;
  // The weight that the fill keeps, against 1 for a valid cell.
  constexpr double kFillWeight = 1e-6;
  const std::size_t channels = values.channels;
  std::vector<std::size_t> places;
  for (const std::size_t hole : holes) {
    for (std::size_t c = 0; c < channels; ++c) places.push_back(hole * channels + c);
  }
  const auto pull_on = [&](const Array& data) {
    const Array smooth = expand(system, project(system, data));
    std::vector<double> pull(places.size());
    for (std::size_t k = 0; k < pull.size(); ++k)
      pull[k] = smooth.values[places[k]] - data.values[places[k]];
    return pull;
  };
  std::vector<double> rest = pull_on(values), direction = rest;
  Array probe(values.shape, channels);
  const double first = inner_product(rest, rest);
  double size = first;
  for (std::size_t step = 0; step < kSteps && size > 1e-12 * first; ++step) {
    for (std::size_t k = 0; k < places.size(); ++k) probe.values[places[k]] = direction[k];
    std::vector<double> response = pull_on(probe);
    for (std::size_t k = 0; k < places.size(); ++k)
      response[k] = kFillWeight * direction[k] - response[k];
    const double length = size / inner_product(direction, response), before = size;
    for (std::size_t k = 0; k < places.size(); ++k) {
      values.values[places[k]] += length * direction[k];
      rest[k] -= length * response[k];
    }
    size = inner_product(rest, rest);
    for (std::size_t k = 0; k < places.size(); ++k)
      direction[k] = rest[k] + size / before * direction[k];
  }
}

void relax_holes(Array& values, const std::vector<std::size_t>& holes, const AxisSystem& system,
                 std::size_t axis) {
  constexpr double kFillWeight = 1e-9;
  const std::size_t length = values.shape[axis], channels = values.channels;
  const std::size_t inner = values.stride(axis);
  std::vector<bool> is_hole(values.cells());
  for (const std::size_t hole : holes) is_hole[hole] = true;
  const Stencil& matrix = system.values;
  parallel_for(values.cells() / length, 8192 / length, [&](std::size_t begin, std::size_t end) {
    std::vector<double> weights(length), line(length * channels), poles(matrix.columns * channels);
    for (std::size_t k = begin; k < end; ++k) {
      const std::size_t first = k / inner * length * inner + k % inner;
      std::size_t missing = 0;
      for (std::size_t i = 0; i < length; ++i) {
        weights[i] = is_hole[first + i * inner] ? kFillWeight : 1;
        missing += weights[i] < 1 ? 1 : 0;
        for (std::size_t c = 0; c < channels; ++c) {
          line[i * channels + c] = weights[i] * values.cell(first + i * inner)[c];
        }
      }
      if (missing == 0) continue;
      const Lines net{poles.data(), matrix.columns, channels, channels};
      multiply_transposed(matrix, {line.data(), length, channels, channels}, net);
      BandedSolver(matrix.columns, normal_entries(matrix, weights)).solve(net);
      multiply(matrix, {net.data, net.length, channels, channels},
               {line.data(), length, channels, channels});
      for (std::size_t i = 0; i < length; ++i) {
        if (weights[i] < 1)
          std::copy_n(&line[i * channels], channels, values.cell(first + i * inner));
      }
    }
  });
}

}  // namespace splinecast::grid
