#include <algorithm>
#include <numeric>

#include <splinecast/filter/cardinal.hpp>
#include <splinecast/spline/banded.hpp>
#include <splinecast/spline/stencil.hpp>

#include "fit/interpolate_axis.hpp"

namespace splinecast {
namespace {

/// The array whose cell i along `axis` is the given one's cell `sources[i]`.
Array pick_cells(const Array& array, std::size_t axis, const std::vector<std::size_t>& sources) {
  return multiply({array.shape[axis], 1, sources, std::vector<double>(sources.size(), 1)}, array,
                  axis);
}

/// Open samples continued to one period, which runs from `at.front()` to `at.back()`.
struct Cycle {
  std::vector<std::size_t> sources;
  /// One more than `sources`.
  std::vector<double> at;
};

Cycle cycle_of(const Sites& sites, Ends ends) {
  const std::vector<double>& t = sites.at;
  const std::size_t count = t.size();
  Cycle cycle{std::vector<std::size_t>(count), t};
  std::iota(cycle.sources.begin(), cycle.sources.end(), 0);
  if (sites.periodic) {
    cycle.at.push_back(t.front() + 1);
  } else if (ends == Ends::mirror) {
    for (std::size_t i = count - 1; i-- > 0;) {
      if (i > 0) cycle.sources.push_back(i);
      cycle.at.push_back(2 * t.back() - t[i]);
    }
  } else {
    const std::size_t copies = ends == Ends::triple ? 2 : (ends == Ends::twice ? 1 : 0);
    const double first = t[1] - t[0], last = t[count - 1] - t[count - 2];
    for (std::size_t k = 0; k < copies; ++k) {
      cycle.sources.push_back(count - 1);
      cycle.at.push_back(cycle.at.back() + last);
    }
    cycle.at.push_back(cycle.at.back() + (first + last) / 2);
    for (std::size_t k = 0; k < copies; ++k) {
      cycle.sources.push_back(0);
      cycle.at.push_back(cycle.at.back() + first);
    }
  }
  return cycle;
}

/// The periodic axis whose span i starts at site i, or holds it in its middle.
Axis cycle_axis(const Cycle& cycle, const AxisRule& rule) {
  std::vector<double> ends = cycle.at;
  if (rule.degree % 2 == 0 && !rule.at_joints) {
    for (std::size_t i = 1; i < ends.size(); ++i) ends[i] = (cycle.at[i - 1] + cycle.at[i]) / 2;
    ends.front() = ends.back() - (cycle.at.back() - cycle.at.front());
  }
  return make_axis(rule.degree, ends, true);
}

}  // namespace

Axis interpolate_cyclic(Array& net, std::size_t axis, const Sites& sites, const AxisRule& rule,
                        double& lost) {
  const Cycle cycle = cycle_of(sites, rule.ends);
  const std::size_t count = sites.at.size(), period = cycle.sources.size();
  const Kernel kernel{rule.degree, rule.at_joints};
  const bool even = is_even(sites);
  const bool reflect = even && !sites.periodic && rule.ends == Ends::mirror && !rule.at_joints;
  Axis result = cycle_axis(cycle, rule);

  // Both ways leave each pole in the cell of the sample that it acts on most.
  const std::size_t lead = (taps(kernel).size() - 1) / 2;
  if (!reflect && period > count) net = pick_cells(net, axis, cycle.sources);
  if (even) {
    lost += inverse_filter(net, axis, {kernel, reflect ? Extension::mirror : Extension::periodic});
  } else {
    Stencil matrix = collocation(result, std::span(cycle.at).first(period));
    for (std::size_t& first : matrix.first) first += period - lead;
    BandedSolver(period, entries(matrix)).solve(net, axis);
  }

  if (!sites.periodic) {
    const std::size_t spans = rule.degree % 2 == 0 && !rule.at_joints ? count : count - 1;
    result.knots.resize(spans + 2 * result.order() - 1);
    result.periodic = false;
  }
  std::vector<std::size_t> cells(result.free_size());
  for (std::size_t j = 0; j < cells.size(); ++j) {
    cells[j] = (j + period - lead) % period;
    if (reflect) cells[j] = cycle.sources[cells[j]];
  }
  net = pick_cells(net, axis, cells);
  return result;
}

}  // namespace splinecast
