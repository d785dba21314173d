#include "fit/grid/squeeze.hpp"

#include <algorithm>
#include <utility>

#include <splinecast/parallel.hpp>

namespace splinecast::grid {

double squeeze(const Sheet& sheet, const System& system, Array& net, double goal, int steps,
               const Progress& progress) {
  const std::size_t rows = sheet.rows(), cells = sheet.row_cells(), channels = net.channels;
  const std::size_t strips = sheet.values().cells() < 30000 ? 1 : 2 * (cells * channels / 2048 + 1);
  const std::size_t strip = (cells + strips - 1) / strips;
  // The steps reach a slab only in the limit, so they aim at a slightly thinner one.
  const double limit = 0.98 * goal;
  std::vector<float> dual(sheet.values().values.size());
  std::vector<double> history;
  Array trial = net;
  for (int step = 0;; ++step) {
    advance(progress, "meeting the tolerance", static_cast<double>(step) / (steps + 1));
    const Array tail = expand_tail(system, trial);
    Array change(tail.shape, channels);
    std::vector<double> worst(strips);
    parallel_for(cells, strip, [&](std::size_t begin, std::size_t end) {
      std::vector<double> row((end - begin) * channels);
      double largest = 0;
      for (std::size_t i = 0; i < rows; ++i) {
        const std::size_t cell = i * cells + begin;
        row_of(system[0].values, i, tail, begin * channels, row.size(), row.data());
        largest = std::max(largest, squeeze_cells(sheet.run(cell, end - begin), row.data(),
                                                  &dual[cell * channels], limit));
        add_row(system[0].values, i, row.data(), begin * channels, row.size(), change);
      }
      worst[begin / strip] = largest;
    });
    const double error = *std::max_element(worst.begin(), worst.end());
    if (step > 0 && error < history.back()) net = trial;
    history.push_back(step == 0 ? error : std::min(error, history.back()));
    const double best = history.back();
    if (best <= goal || step == steps) return best;
    // Give up when the present pace would not get there.
    constexpr int kWindow = 15;
    if (step >= kWindow &&
        (history[step - kWindow] - best) * (steps - step) < (best - goal) * kWindow) {
      return best;
    }
    for (std::size_t a = 1; a < system.size(); ++a) change = system[a].project(change, a);
    system[0].normal.solve(change, 0);
    add_scaled(trial, 1, change);
  }
}

}  // namespace splinecast::grid
