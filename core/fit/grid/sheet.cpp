#include "fit/grid/sheet.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include <splinecast/error.hpp>
#include <splinecast/parallel.hpp>

#include "fit/grid/masked.hpp"
#include "fit/grid/relax_holes.hpp"

namespace splinecast::grid {
namespace {

/// A hole's fill may be missed by this many tolerances, which keeps the spline from drifting there.
constexpr float kHoleSlack = 16;

std::vector<std::size_t> pick_sites(const Marks& marks, std::size_t count, std::size_t per_span,
                                    std::size_t order, std::vector<std::size_t> picks) {
  const std::size_t spans = marks.size() - 1;
  const auto parts = static_cast<double>(std::min(count, std::max(per_span, order)));
  // The step at each mark. It widens only gradually, because a feature that draws short spans has
  // tails in the long ones beside them. The ends count as features: their spans carry more poles.
  const double widening = 1.2 / parts, widest = marks.back() / (7 * parts);
  std::vector<double> step(marks.size(), widest);
  for (std::size_t j = 0; j < spans; ++j) {
    const double own = (marks[j + 1] - marks[j]) / parts;
    step[j] = std::min(step[j], j == 0 ? own / 2 : own);
    step[j + 1] =
        std::min({widest, j + 1 == spans ? own / 2 : own, step[j] + widening * own * parts});
  }
  for (std::size_t j = spans; j-- > 0;) {
    step[j] = std::min(step[j], step[j + 1] + widening * (marks[j + 1] - marks[j]));
  }
  for (std::size_t j = 0, i = 0; i < count;) {
    const auto at = static_cast<double>(i);
    while (j + 1 < spans && marks[j + 1] <= at) ++j;
    picks.push_back(i);
    const double stride =
        std::min({widest, (marks[j + 1] - marks[j]) / parts, step[j] + widening * (at - marks[j]),
                  step[j + 1] + widening * (marks[j + 1] - at)});
    i += std::max(1L, std::lround(stride));
  }
  picks.push_back(count - 1);
  std::sort(picks.begin(), picks.end());
  picks.erase(std::unique(picks.begin(), picks.end()), picks.end());
  if (5 * picks.size() > 4 * count) {
    picks.resize(count);
    std::iota(picks.begin(), picks.end(), 0);
  }
  return picks;
}

/// Whether a site lies on the border of an open axis, where a foot point cannot slide outward.
bool on_border(const Sites& sites, std::size_t i) {
  return !sites.periodic && (i == 0 || i + 1 == sites.at.size());
}

}  // namespace

Problem::Problem(const Array& data, const std::vector<Sites>& data_sites, const FitOptions& options)
    : values(data), sites(data_sites), pinned(data_sites.size()) {
  if (values.channels != 1 && values.channels != 3) {
    throw DataError("knots are chosen for one channel or three");
  }
  for (std::size_t a = 0; a < sites.size(); ++a)
    rulers.emplace_back(sites[a], options.degree_of(a));
}

std::vector<Axis> Problem::axes(const Layout& layout) const {
  std::vector<Axis> result(layout.size());
  for (std::size_t a = 0; a < layout.size(); ++a) result[a] = rulers[a].axis(layout[a]);
  return result;
}

void Sheet::cover(const Layout& layout, std::size_t per_span) {
  std::vector<std::vector<std::size_t>> picks;
  std::vector<std::size_t> shape;
  for (std::size_t a = 0; a < layout.size(); ++a) {
    picks.push_back(pick_sites(layout[a], problem_.sites[a].at.size(), per_span,
                               problem_.rulers[a].degree() + 1, problem_.pinned[a]));
    shape.push_back(picks[a].size());
  }
  const bool intact = problem_.holes.empty();
  if (picks == picks_ && intact) return;
  picks_ = std::move(picks);
  sites_.assign(layout.size(), {});
  for (std::size_t a = 0; a < layout.size(); ++a) {
    sites_[a].periodic = problem_.sites[a].periodic;
    for (const std::size_t i : picks_[a]) sites_[a].at.push_back(problem_.sites[a].at[i]);
  }
  const Array& source = problem_.values;
  copy_ = shape == source.shape && intact ? Array() : Array(shape, source.channels);
  holes_.clear();
  for (std::size_t cell = 0, cells = copy_.cells(); cell < cells;) {
    std::size_t line = 0;
    for (std::size_t a = 0, size = cells; a + 1 < shape.size(); ++a) {
      size /= shape[a];
      line = (line + picks_[a][cell / size % shape[a]]) * source.shape[a + 1];
    }
    for (const std::size_t i : picks_.back()) {
      if (!intact && problem_.holes[line + i] != 0) holes_.push_back(cell);
      for (std::size_t c = 0; c < source.channels; ++c)
        copy_.cell(cell)[c] = source.cell(line + i)[c];
      ++cell;
    }
  }
}

void Sheet::refill(const System& system, const Array& net) {
  if (holes_.empty()) return;
  const Array tail = expand_tail(system, net);
  const std::size_t cells = row_cells(), channels = net.channels;
  std::vector<double> row(cells * channels);
  for (auto hole = holes_.begin(); hole != holes_.end();) {
    const std::size_t i = *hole / cells;
    row_of(system[0].values, i, tail, 0, row.size(), row.data());
    for (; hole != holes_.end() && *hole < (i + 1) * cells; ++hole) {
      const double* fitted = &row[(*hole - i * cells) * channels];
      for (std::size_t c = 0; c < channels; ++c) copy_.cell(*hole)[c] = fitted[c];
    }
  }
}

double Sheet::drift(const System& system, const Array& net) const {
  const Array fitted = expand(system, net);
  double furthest = 0;
  for (std::size_t c = 0; c < net.channels; ++c) {
    double low = Box::kFar, high = -Box::kFar;
    for (std::size_t i = 0, cells = copy_.cells(); i < cells; ++i) {
      low = std::min(low, copy_.cell(i)[c]);
      high = std::max(high, copy_.cell(i)[c]);
    }
    for (const std::size_t hole : holes_) {
      furthest = std::max({furthest, low - fitted.cell(hole)[c], fitted.cell(hole)[c] - high});
    }
  }
  return furthest;
}

Array Sheet::fit(const System& system) {
  // Beyond a steep rim the valid cells alone send the spline far off, so the fill gains weight.
  for (double weight = problem_.fill_weight; !holes_.empty(); weight = std::sqrt(0.1 * weight)) {
    std::optional<Array> net = project_masked(system, copy_, holes_, weight);
    if (!net) {
      relax_holes(copy_, holes_, system);
      break;
    }
    if (weight > 0.01 || drift(system, *net) <= problem_.most_drift) return std::move(*net);
  }
  return project(system, values());
}

void Sheet::calibrate(const System& system, const Array& net) {
  refill(system, net);
  const std::size_t size = gauge_size(net.channels);
  gauge_.resize(values().cells() * size);
  if (problem_.tolerance > 0 && problem_.lattice != nullptr) {
    gauge_heights(system, net);
  } else if (problem_.tolerance > 0 && system.size() == 2 && net.channels == 3) {
    gauge_points(system, net);
  } else {
    for (std::size_t i = 0; i < gauge_.size(); ++i) gauge_[i] = i % size == size - 1 ? 1 : 0;
  }
  for (const std::size_t hole : holes_) {
    for (std::size_t c = 0; c < size; ++c) gauge_[hole * size + c] /= kHoleSlack;
  }
}

void Sheet::gauge_heights(const System& system, const Array& net) {
  const Array tail = expand_tail(system, net),
              slope_tail = expand_tail_slope(system, sites_, net, 1);
  const Stencil slopes = collocation(system[0].axis, sites_[0].at, 1);
  const auto& positions = problem_.lattice->positions;
  const double per_u = 1 / (positions[0].back() - positions[0].front());
  const double per_v = 1 / (positions[1].back() - positions[1].front());
  const std::size_t cells = row_cells();
  parallel_for(rows(), 32768 / cells, [&](std::size_t begin, std::size_t end) {
    std::vector<double> du(cells), dv(cells);
    for (std::size_t i = begin; i < end; ++i) {
      if (on_border(sites_[0], i)) {
        std::fill(du.begin(), du.end(), 0);
      } else {
        row_of(slopes, i, tail, 0, cells, du.data());
      }
      row_of(system[0].values, i, slope_tail, 0, cells, dv.data());
      dv.front() = dv.back() = 0;
      float* gauge = &gauge_[i * cells];
      for (std::size_t j = 0; j < cells; ++j) {
        const auto a = static_cast<float>(du[j] * per_u), b = static_cast<float>(dv[j] * per_v);
        gauge[j] = 1 / std::sqrt(std::min(1 + a * a + b * b, 1e4F));
      }
    }
  });
}

void Sheet::gauge_points(const System& system, const Array& net) {
  const Array tail = expand_tail(system, net),
              slope_tail = expand_tail_slope(system, sites_, net, 1);
  const Stencil slopes = collocation(system[0].axis, sites_[0].at, 1);
  const std::size_t cells = row_cells();
  const double tolerance = problem_.tolerance;
  const auto count_u = static_cast<double>(problem_.values.shape[0]);
  const auto count_v = static_cast<double>(problem_.values.shape[1]);
  parallel_for(rows(), 8192 / cells, [&](std::size_t begin, std::size_t end) {
    std::vector<double> us(3 * cells), vs(3 * cells);
    for (std::size_t i = begin; i < end; ++i) {
      row_of(slopes, i, tail, 0, us.size(), us.data());
      row_of(system[0].values, i, slope_tail, 0, vs.size(), vs.data());
      for (std::size_t j = 0; j < cells; ++j) {
        const Point du{us[3 * j], us[3 * j + 1], us[3 * j + 2]};
        const Point dv{vs[3 * j], vs[3 * j + 1], vs[3 * j + 2]};
        const Point normal = cross(du, dv);
        // A point may slide along the surface by half a step of the grid.
        const double step = std::sqrt(
            std::min(dot(du, du) / (count_u * count_u), dot(dv, dv) / (count_v * count_v)));
        const bool slides =
            !on_border(sites_[0], i) && !on_border(sites_[1], j) && norm(normal) > 0;
        const double share = slides ? std::clamp(2 * tolerance / step, 1e-3, 0.3) : 1;
        const double scale = slides ? std::sqrt((1 - share * share) / dot(normal, normal)) : 0;
        float* gauge = &gauge_[4 * (i * cells + j)];
        for (std::size_t c = 0; c < 3; ++c) gauge[c] = static_cast<float>(scale * normal[c]);
        gauge[3] = static_cast<float>(share);
      }
    }
  });
}

void Sheet::tighten(std::size_t cell, const Point& miss, double error) {
  const std::size_t size = gauge_size(values().channels);
  float* gauge = &gauge_[cell * size];
  const double along = size == 1 ? 0 : dot({gauge[0], gauge[1], gauge[2]}, miss);
  const double needed = std::sqrt(std::max(0.0, error * error - along * along) / dot(miss, miss));
  gauge[size - 1] = std::max(gauge[size - 1], static_cast<float>(needed));
}

Run Sheet::run(std::size_t first_cell, std::size_t cells) const {
  const Array& data = values();
  return {data.cell(first_cell), &gauge_[first_cell * gauge_size(data.channels)], cells,
          data.channels};
}

}  // namespace splinecast::grid
