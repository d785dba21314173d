#include "fit/search/patch.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "fit/solve/grid_basis.hpp"
#include "spline/disjoint_sets.hpp"

namespace splinecast::engine {
namespace {

std::vector<std::size_t> pick_sites(const Breakpoints& ends, std::size_t count, double parts,
                                    std::vector<std::size_t> picks) {
  // The step at each breakpoint. It widens only gradually, because a feature that draws short spans
  // has tails in the long ones beside them. The ends count as features: their spans carry more
  // poles. However few the spans, an axis is sampled as if it had `kLeastSpans`.
  constexpr double kWidening = 1.2, kLeastSpans = 7, kNearlyAll = 0.8;
  const std::size_t spans = ends.size() - 1;
  const double widening = kWidening / parts, widest = ends.back() / (kLeastSpans * parts);
  std::vector<double> step(ends.size(), widest);
  for (std::size_t j = 0; j < spans; ++j) {
    const double own = (ends[j + 1] - ends[j]) / parts;
    step[j] = std::min(step[j], j == 0 ? own / 2 : own);
    step[j + 1] = std::min({widest, j + 1 == spans ? own / 2 : own, step[j] + kWidening * own});
  }
  for (std::size_t j = spans; j-- > 0;)
    step[j] = std::min(step[j], step[j + 1] + widening * (ends[j + 1] - ends[j]));
  for (std::size_t j = 0, i = 0; i < count;) {
    const auto at = static_cast<double>(i);
    while (j + 1 < spans && ends[j + 1] <= at) ++j;
    picks.push_back(i);
    const double stride =
        std::min({widest, (ends[j + 1] - ends[j]) / parts, step[j] + widening * (at - ends[j]),
                  step[j + 1] + widening * (ends[j + 1] - at)});
    i += std::max(1L, std::lround(stride));
  }
  picks.push_back(count - 1);
  std::ranges::sort(picks);
  picks.erase(std::unique(picks.begin(), picks.end()), picks.end());
  if (picks.size() > kNearlyAll * count) {
    picks.resize(count);
    std::iota(picks.begin(), picks.end(), 0);
  }
  return picks;
}

/// The axis of degree 0 with a pole for each site, which leaves the lines across it independent.
Axis axis_of_lines(const Sites& sites) {
  Axis axis{0, sites.at};
  axis.knots.push_back(2);
  return axis;
}

}  // namespace

PoleMap Ties::map(const std::vector<Axis>& axes) const {
  if (empty()) return {};
  Array net;
  for (const Axis& axis : axes) net.shape.push_back(axis.free_size());
  std::vector<std::size_t> unknown(net.shape[0] * net.stride(0));
  DisjointSets tied(unknown.size());
  for (std::size_t i = 0; i < unknown.size(); ++i) {
    const auto layer = [&](std::size_t a) { return i / net.stride(a) % net.shape[a]; };
    for (const std::size_t a : welds) {
      if (layer(a) + 1 == net.shape[a]) tied.join(i, i - layer(a) * net.stride(a));
    }
    for (const auto& [a, end] : collapses) {
      if (layer(a) == end * (net.shape[a] - 1)) tied.join(i, layer(a) * net.stride(a));
    }
  }
  PoleMap map;
  for (std::size_t i = 0, count = 0; i < unknown.size(); ++i)
    map.push_back({i, unknown[i] = tied.find(i) == i ? count++ : unknown[tied.find(i)], 1});
  return map;
}

std::vector<Sites> Patch::sites() const {
  std::vector<Sites> all(space.along.size());
  std::ranges::transform(space.along, all.begin(), &KnotSpacing::sites);
  return all;
}

void Patch::set_metric(Observations& observations, std::size_t index, const Place& place, Point du,
                       Point dv, double level) const {
  // A foot point cannot slide over a border. Elsewhere it may slide by half a step of the grid, but
  // always by three times the error, and never so far that the plane cannot stand for the surface.
  constexpr double kLeastSliding = 1e-3, kMostSliding = 0.3;
  const auto on_border = [&](std::size_t a) {
    return (place[a] == 0 || place[a] == 1) && !space.along[a].sites().periodic;
  };
  if (values.channels == 1) {
    if (on_border(0)) du.x = 0;
    if (on_border(1)) dv.x = 0;
    observations.set_slopes(index, 1, frame, &du.x, &dv.x);
  } else if (!on_border(0) && !on_border(1)) {
    const auto step = [&](std::size_t a, const Point& slope) {
      return norm(frame.edges[a] + frame.along(slope)) / space.along[a].sites().at.size();
    };
    const double sliding = 2 * level / std::min(step(0, du), step(1, dv));
    observations.set_tangents(
        index, frame, du, dv,
        sliding < kMostSliding ? std::max(sliding, kLeastSliding) : kMostSliding);
  }
}

Subgrid::Subgrid(const KnotSpace& space, const Knots& knots, std::size_t per_span,
                 const std::vector<std::vector<std::size_t>>& pinned) {
  for (std::size_t a = 0; a < knots.size(); ++a) {
    const Sites& all = space.along[a].sites();
    const std::size_t order = space.along[a].degree() + 1;
    picks.push_back(pick_sites(knots[a], all.at.size(),
                               std::min(all.at.size(), std::max(per_span, order)),
                               pinned.empty() ? std::vector<std::size_t>() : pinned[a]));
    sites.push_back({{}, all.periodic});
    for (const std::size_t i : picks[a]) sites[a].at.push_back(all.at[i]);
  }
}

std::vector<std::size_t> Subgrid::shape() const {
  std::vector<std::size_t> lengths(picks.size());
  std::ranges::transform(picks, lengths.begin(), std::ranges::size);
  return lengths;
}

Array Subgrid::values(const Patch& grid, std::vector<std::size_t>* holes) const {
  const Array& source = grid.values;
  Array copy(shape(), source.channels);
  const std::size_t channels = source.channels, cells = copy.cells();
  for (std::size_t cell = 0; cell < cells;) {
    std::size_t line = 0;
    for (std::size_t a = 0; a + 1 < picks.size(); ++a)
      line += picks[a][cell / copy.stride(a) % copy.shape[a]] * source.stride(a);
    for (const std::size_t i : picks.back()) {
      if (holes != nullptr && !grid.valid(line + i)) holes->push_back(cell);
      for (std::size_t c = 0; c < channels; ++c) copy.cell(cell)[c] = source.cell(line + i)[c];
      ++cell;
    }
  }
  return copy;
}

std::vector<double> Subgrid::span_errors(const Observations& observations, const Array& weights,
                                         const KnotSpacing& spacing, std::size_t axis,
                                         const Breakpoints& breakpoints) const {
  const std::vector<std::size_t>& own = picks[axis];
  const auto from = [&](double index) { return std::lower_bound(own.begin(), own.end(), index); };
  std::vector<double> errors(breakpoints.size() - 1);
  for (std::size_t j = 0; j < errors.size(); ++j) {
    const double needed = j == 0 || j + 1 == errors.size() ? spacing.degree() : 2;
    const double length = breakpoints[j + 1] - breakpoints[j];
    if (from(breakpoints[j + 1]) - from(breakpoints[j]) < std::min(needed, std::floor(length)))
      return {};
  }
  const Array& data = observations.values();
  Array fitted;
  if (weights.values.empty()) {
    const AxisBasis basis(spacing.axis(breakpoints), sites[axis]);
    fitted = multiply(basis.values, basis.project(data, axis), axis);
  } else {
    GridBasis lines;
    for (std::size_t a = 0; a < sites.size(); ++a) {
      const Axis on = a == axis ? spacing.axis(breakpoints) : axis_of_lines(sites[a]);
      lines.along.push_back(a == axis ? AxisBasis(on, sites[a])
                                      : AxisBasis(on, collocation(on, sites[a].at)));
    }
    const Array start = lines.along[axis].project(data, axis);
    fitted =
        multiply(lines.along[axis].values, LeastSquares(lines, {weights}).solve(data, start), axis);
  }
  std::vector<float> cells(data.cells()), worst(own.size());
  cell_errors(observations.run(0, cells.size()), fitted.values.data(), cells.data());
  for (std::size_t k = 0; k < weights.values.size(); ++k)
    cells[k] = weights.values[k] < 1 ? 0 : cells[k];
  const std::size_t inner = data.stride(axis);
  for (const float* cell = cells.data(); cell != cells.data() + cells.size();) {
    for (std::size_t i = 0; i < worst.size() && inner == 1; ++i)
      worst[i] = std::max(worst[i], *cell++);
    for (std::size_t i = 0; i < worst.size() && inner > 1; ++i, cell += inner)
      worst[i] = std::max(worst[i], std::reduce(cell, cell + inner, 0.F, std::ranges::max));
  }
  // The error peaks at the knots, so a site next to one counts for both of its spans.
  for (std::size_t j = 0; j < errors.size(); ++j) {
    const auto first = std::min(from(breakpoints[j] - 0.5), own.end() - 1);
    for (auto i = first; i == first || (i != own.end() && *i <= breakpoints[j + 1] + 0.5); ++i)
      errors[j] = std::max<double>(errors[j], worst[i - own.begin()]);
  }
  return errors;
}

}  // namespace splinecast::engine
