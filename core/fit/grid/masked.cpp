#include "fit/grid/masked.hpp"

#include <cmath>

namespace splinecast::grid {

std::optional<Array> project_masked(const System& system, const Array& values,
                                    const std::vector<std::size_t>& holes, double fill_weight) {
  if (system.size() != 2) return std::nullopt;
  const Stencil &u = system[0].values, &v = system[1].values;
  const std::size_t size = u.columns * v.columns, channels = values.channels;
  const double band = static_cast<double>(u.width * v.columns) * (system[0].axis.periodic ? 2 : 1);
  if (static_cast<double>(size) * band * band > 1e8) return std::nullopt;

  Array weighted = values;
  std::vector<double> weights(values.cells(), 1);
  for (const std::size_t hole : holes) {
    weights[hole] = fill_weight;
    for (std::size_t c = 0; c < channels; ++c) weighted.cell(hole)[c] *= fill_weight;
  }
  // The normal equations along v of each row of cells, summed for each pair of poles along u.
  // All rows give their terms in the same order, because no weight is zero.
  const std::vector<Entry> pattern = normal_entries(v);
  Array sums({u.columns, u.width}, pattern.size());
  for (std::size_t i = 0; i < u.rows(); ++i) {
    const std::vector<Entry> row = normal_entries(v, {&weights[i * v.rows()], v.rows()});
    for (std::size_t k = 0; k < u.width; ++k) {
      for (std::size_t d = 0; k + d < u.width; ++d) {
        double* sum = sums.cell((u.first[i] + k) % u.columns * u.width + d);
        const double factor = u.row(i)[k] * u.row(i)[k + d];
        for (std::size_t e = 0; e < row.size(); ++e) sum[e] += factor * row[e].value;
      }
    }
  }
  std::vector<Entry> terms;
  terms.reserve(2 * sums.values.size());
  for (std::size_t pair = 0; pair < sums.cells(); ++pair) {
    const std::size_t a = pair / u.width, d = pair % u.width, b = (a + d) % u.columns;
    for (std::size_t e = 0; e < pattern.size(); ++e) {
      const Entry term{a * v.columns + pattern[e].row, b * v.columns + pattern[e].column,
                       sums.cell(pair)[e]};
      terms.push_back(term);
      if (d > 0) terms.push_back({term.column, term.row, term.value});
    }
  }
  Array net = multiply_transposed(v, multiply_transposed(u, weighted, 0), 1);
  BandedSolver(size, terms).solve({net.values.data(), size, channels, channels});
  return net;
}

}  // namespace splinecast::grid
