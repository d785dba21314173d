#include "fit/cloud/holed_grid.hpp"

#include <algorithm>
#include <cmath>

#include <splinecast/fit/least_squares.hpp>

#include "fit/cloud/net.hpp"

namespace splinecast::cloud {

Array least_squares_between_holes(const Array& values, const std::vector<Sites>& sites,
                                  const std::vector<Axis>& axes,
                                  std::span<const std::uint8_t> holes, const Progress& progress) {
  const Stencil down = collocation(axes[0], sites[0].at), along = collocation(axes[1], sites[1].at);
  NetMatrix valid(axes), filled(axes);
  for (std::size_t i = 0; i < down.rows(); ++i) {
    advance(progress, "fitting", static_cast<double>(i) / static_cast<double>(down.rows()));
    Gram row(axes[0]);
    row.add(down, i, 1);
    std::array cells{Gram(axes[1]), Gram(axes[1])};
    for (std::size_t j = 0; j < along.rows(); ++j) {
      cells[holes[i * along.rows() + j] != 0 ? 1 : 0].add(along, j, 1);
    }
    valid.add(row, cells[0], 1);
    filled.add(row, cells[1], 1);
  }
  const auto missing = static_cast<double>(holes.size() - std::ranges::count(holes, 0));
  const double present = static_cast<double>(holes.size()) - missing;
  const std::size_t channels = values.channels;

  // The fill counts as a twentieth of a point for each pole, and less each time that it proves to
  // be further from the surface than the points are.
  Array net = least_squares(values, sites, axes);
  double weight = 0.05 * static_cast<double>(valid.poles()) / static_cast<double>(holes.size());
  for (int round = 0; round < 4; ++round) {
    Array misses = evaluate_net(net, sites, axes);
    std::array<double, 2> squares{};
    for (std::size_t k = 0; k < holes.size(); ++k) {
      for (std::size_t c = 0; c < channels; ++c) {
        double& miss = misses.cell(k)[c];
        miss = values.cell(k)[c] - miss;
        squares[holes[k] != 0 ? 1 : 0] += miss * miss;
      }
    }
    const double ratio = squares[0] / present / (squares[1] / missing);
    if (round > 0 && !(ratio < 0.01)) break;
    if (round > 0) weight = std::max(weight * ratio, 1e-12);
    for (std::size_t k = 0; k < holes.size(); ++k) {
      for (std::size_t c = 0; c < channels && holes[k] != 0; ++c) misses.cell(k)[c] *= weight;
    }
    const Array right = multiply_transposed(along, multiply_transposed(down, misses, 0), 1);
    NetMatrix matrix = valid;
    matrix.add(filled, weight);
    const NetSolver solver(std::move(matrix), false, progress);
    for (std::size_t c = 0; c < channels; ++c) {
      Net part(right.cells()), change;
      for (std::size_t k = 0; k < part.size(); ++k) part[k] = right.cell(k)[c];
      solver.solve(part, change, 1e-4 * std::sqrt(squares[0]), 100, progress);
      for (std::size_t k = 0; k < part.size(); ++k) net.cell(k)[c] += change[k];
    }
  }
  return net;
}

}  // namespace splinecast::cloud
