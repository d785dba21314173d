#include <splinecast/fit/least_squares.hpp>

#include <algorithm>
#include <string>
#include <utility>

#include <splinecast/error.hpp>

#include "fit/grid/balance.hpp"
#include "fit/grid/polish.hpp"

namespace splinecast {
namespace {

void check_sites_match(const Array& values, const std::vector<Sites>& sites) {
  bool match = values.shape.size() == sites.size();
  for (std::size_t a = 0; match && a < sites.size(); ++a)
    match = values.shape[a] == sites[a].at.size();
  if (!match || sites.empty()) throw DataError("the sites do not agree with the samples' shape");
}

std::size_t spans_for_poles(const grid::Ruler& ruler, const Sites& sites, std::size_t poles) {
  const auto degree = static_cast<std::size_t>(ruler.degree());
  if (poles > sites.at.size()) {
    throw DataError(std::to_string(poles) + " poles are more than the " +
                    std::to_string(sites.at.size()) + " samples along their axis");
  }
  if (!sites.periodic && poles <= degree) {
    throw OptionError("poles is " + std::to_string(poles) + ", and degree " +
                      std::to_string(degree) + " needs at least " + std::to_string(degree + 1));
  }
  return std::min(ruler.most_spans(), sites.periodic ? poles : poles - degree);
}

/// The sum of the squared misses of least squares on `axes`.
double squared_misses(const Array& values, const std::vector<Sites>& sites,
                      const std::vector<Axis>& axes) {
  const grid::System system = grid::make_system(axes, sites);
  const Array tail = grid::expand_tail(system, grid::project(system, values));
  std::vector<double> row(values.values.size() / values.shape[0]);
  double sum = 0;
  for (std::size_t i = 0; i < values.shape[0]; ++i) {
    grid::row_of(system[0].values, i, tail, 0, row.size(), row.data());
    const double* data = &values.values[i * row.size()];
    for (std::size_t j = 0; j < row.size(); ++j) sum += (row[j] - data[j]) * (row[j] - data[j]);
  }
  return sum;
}

}  // namespace

Array least_squares(const Array& values, const std::vector<Sites>& sites,
                    const std::vector<Axis>& axes) {
  check_sites_match(values, sites);
  Array net;
  for (std::size_t a = 0; a < axes.size(); ++a) {
    const grid::AxisSystem system(axes[a], sites[a]);
    const Array& data = a == 0 ? values : net;
    if (axes[a].degree <= 5) {
      net = system.project(data, a);
      continue;
    }
    // The normal equations square a high degree's condition number: refinement wins the digits
    // back.
    Array poles = system.project(data, a);
    for (int round = 0; round < 2; ++round) {
      Array miss = multiply(system.values, poles, a);
      grid::add_scaled(miss, -1, data);
      grid::add_scaled(poles, -1, system.project(miss, a));
    }
    net = std::move(poles);
  }
  return net;
}

Array evaluate_net(const Array& net, const std::vector<Sites>& sites,
                   const std::vector<Axis>& axes) {
  Array values;
  for (std::size_t a = axes.size(); a-- > 0;) {
    values = multiply(collocation(axes[a], sites[a].at), a + 1 == axes.size() ? net : values, a);
  }
  return values;
}

std::vector<Axis> choose_axes(const Array& values, const std::vector<Sites>& sites,
                              const FitOptions& options, const Progress& progress) {
  check_sites_match(values, sites);
  if (options.poles.empty()) throw OptionError("choose_axes needs the number of poles");
  const grid::Problem problem(values, sites, options);
  grid::Layout layout;
  for (std::size_t a = 0; a < sites.size(); ++a) {
    const grid::Ruler& ruler = problem.rulers[a];
    layout.push_back(ruler.even(spans_for_poles(ruler, sites[a], options.poles_of(a))));
  }
  const std::vector<Axis> even = problem.axes(layout);
  constexpr int kRounds = 4;
  grid::Sheet sheet(problem);
  for (int round = 0; round < kRounds; ++round) {
    advance(progress, "placing knots", static_cast<double>(round) / kRounds);
    sheet.cover(layout, 10);
    const grid::System system = sheet.system(layout);
    Array net = sheet.fit(system);
    sheet.calibrate(system, net);
    if (round + 1 == kRounds) {
      const auto steps =
          static_cast<int>(std::min<std::size_t>(30, 30'000'000 / sheet.values().cells()));
      grid::polish(sheet, layout, net, {.doublings = 1, .steps = steps}, progress);
    }
    for (std::size_t a = 0; a < layout.size() && round + 1 < kRounds; ++a) {
      grid::balance(sheet, a, layout[a], 2);
    }
  }
  // On noise, knots that suit some of the samples can do worse on all of them than even ones.
  const std::vector<Axis> moved = problem.axes(layout);
  return squared_misses(values, sites, moved) < squared_misses(values, sites, even) ? moved : even;
}

Fit fit_poles(const Samples& samples, const std::vector<Sites>& sites, const FitOptions& options,
              const Progress& progress) {
  std::vector<Axis> axes = choose_axes(samples.values, sites, options, progress);
  Array net = least_squares(samples.values, sites, axes);
  return {make_spline(std::move(axes), std::move(net), samples)};
}

}  // namespace splinecast
