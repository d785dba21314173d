#include <splinecast/fit/tolerance.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

#include <splinecast/error.hpp>
#include <splinecast/fit/interpolate.hpp>
#include <splinecast/fit/least_squares.hpp>
#include <splinecast/spline/evaluate.hpp>

#include "fit/grid/distances.hpp"
#include "fit/grid/search.hpp"
#include "fit/grid/squeeze.hpp"

namespace splinecast {
namespace {

/// Holds the search's candidates to the true distances of all the samples.
class ToleranceFit {
 public:
  ToleranceFit(const Samples& samples, const std::vector<Sites>& sites, const FitOptions& options,
               std::span<const std::uint8_t> holes, const Progress& progress)
      : samples_(samples), progress_(progress), problem_(samples.values, sites, options) {
    const Box box = bounds(samples);
    // No net can do better than the rounding of the coordinates.
    aim_ = std::max(options.tolerance.value_or(0),
                    2e-14 * std::max(norm(box.min), norm(box.max)) + 1e-30);
    problem_.holes = holes;
    // The fill's pull on the valid cells goes with the root of its weight: even one that is off by
    // the whole relief then moves them by no more than the tolerance.
    const double relief = samples.lattice ? box.max.z - box.min.z : box.diagonal();
    problem_.fill_weight = std::clamp(std::pow(aim_ / (relief + aim_), 2), 1e-12, 1e-4);
    problem_.most_drift = 0.05 * relief;
    problem_.lattice = samples.lattice ? &*samples.lattice : nullptr;
    problem_.tolerance = 0.999 * aim_;
  }

  Fit run() {
    candidate_.layout = grid::smallest_layout(problem_);
    // A sample of the cells can miss a feature. Then its sites join the sample, which also grows.
    for (std::size_t density = 1;; density *= 2) {
      candidate_ = grid::search(problem_, candidate_.layout, density, progress_);
      if (check()) return finish();
      // Strays on a large grid's ragged outline join the sample faster than they are repaired.
      const bool ragged = !problem_.holes.empty() && density == 1 && samples_.size() > 500'000;
      if (!ragged && survey_.deviation.max < 1.5 * aim_ && repair()) return finish();
      if (!pin_strays(density)) break;
    }
    for (int round = 0; split_spans(round); ++round) {
      candidate_.net =
          least_squares(samples_.values, problem_.sites, problem_.axes(candidate_.layout));
      if (check() || repair()) break;
    }
    return finish();
  }

 private:
  Fit finish() { return {std::move(spline_), survey_.deviation}; }

  /// Measures the candidate, and tells whether it meets the tolerance.
  bool check() {
    spline_ = make_spline(problem_.axes(candidate_.layout), candidate_.net, samples_);
    survey_ = grid::survey(spline_, samples_, problem_.sites, problem_.holes, problem_.tolerance,
                           progress_);
    return survey_.deviation.max <= aim_;
  }

  /// Moves the poles to bring in the strays, whose gauges learn their true distances.
  bool repair() {
    grid::Sheet sheet(problem_);
    sheet.cover(candidate_.layout, grid::Sheet::kAll);
    const grid::System system = sheet.system(candidate_.layout);
    sheet.calibrate(system, candidate_.net);
    for (int round = 0; round < 8; ++round) {
      for (const grid::Stray& stray : survey_.strays) {
        const Point site = evaluate(spline_, grid::site_of(problem_.sites, stray.cell));
        sheet.tighten(stray.cell, site - samples_.point(stray.cell), 1.01 * stray.distance);
      }
      const double error =
          grid::squeeze(sheet, system, candidate_.net, problem_.tolerance, 60, progress_);
      if (check()) return true;
      if (error > problem_.tolerance) break;
    }
    return false;
  }

  /// The worst stray's distance and index in each span of an axis.
  std::vector<grid::Stray> strays_by_span(std::size_t axis) const {
    const std::vector<std::size_t>& shape = samples_.values.shape;
    const grid::Marks& marks = candidate_.layout[axis];
    const std::size_t inner = samples_.values.stride(axis);
    std::vector<grid::Stray> worst(marks.size() - 1, {0, 0});
    for (const grid::Stray& stray : survey_.strays) {
      const std::size_t index = stray.cell / inner % shape[axis];
      const auto next = std::upper_bound(marks.begin() + 1, marks.end() - 1, index);
      grid::Stray& own = worst[next - marks.begin() - 1];
      if (stray.distance > own.distance) own = {index, stray.distance};
    }
    return worst;
  }

  /// False if the search already saw every cell.
  bool pin_strays(std::size_t density) {
    bool partial = false;
    for (std::size_t a = 0; a < problem_.pinned.size(); ++a) {
      for (const grid::Stray& stray : strays_by_span(a)) {
        if (stray.distance > 0) problem_.pinned[a].push_back(stray.cell);
      }
      partial = partial || 8 * density * candidate_.layout[a].size() < samples_.values.shape[a];
    }
    return partial;
  }

  /// Adds knots where the worst strays are, and more boldly each round. False if none can be added.
  bool split_spans(int round) {
    const double excess = survey_.deviation.max - aim_;
    const double threshold = std::max(problem_.tolerance, aim_ + excess * (0.6 - 0.2 * round));
    bool grown = false;
    for (std::size_t a = 0; a < candidate_.layout.size(); ++a) {
      const grid::Ruler& ruler = problem_.rulers[a];
      grid::Marks& marks = candidate_.layout[a];
      const std::vector<grid::Stray> worst = strays_by_span(a);
      std::vector<double> mass(worst.size(), round < 6 ? 1 : 1.2);
      double total = 0;
      for (std::size_t j = 0; j < worst.size(); ++j) {
        if (worst[j].distance > threshold) mass[j] = 2;
        total += mass[j];
      }
      const std::size_t spans =
          std::min(ruler.most_spans(), std::max<std::size_t>(worst.size() + 1, std::lround(total)));
      grown = grown || spans > worst.size();
      marks = ruler.share(marks, mass, spans);
    }
    return grown;
  }

  const Samples& samples_;
  const Progress& progress_;
  double aim_ = 0;
  grid::Problem problem_;
  grid::Candidate candidate_;
  Spline spline_;
  grid::Survey survey_;
};

}  // namespace

Fit fit_tolerance(const Samples& samples, const std::vector<Sites>& sites,
                  const FitOptions& options, std::span<const std::uint8_t> holes,
                  const Progress& progress) {
  validate(options);
  if (!options.tolerance) throw OptionError("fit_tolerance needs a tolerance");
  Fit fit = ToleranceFit(samples, sites, options, holes, progress).run();
  const double reached = fit.deviation.value_or(Deviation{}).max;
  if (reached <= *options.tolerance) return fit;
  // The search's largest net can fall short of interpolation: by a pole on a closed axis of even
  // degree, and by the digits that the normal equations lose at a high one.
  Fit through =
      fit_interpolate(samples, sites, {.interpolate = true, .degree = options.degree}, progress);
  const Deviation deviation = measure(through.spline, samples, sites, holes, progress);
  through.deviation = deviation;
  return deviation.max < 0.5 * reached || deviation.max <= *options.tolerance ? through : fit;
}

}  // namespace splinecast
