#include <splinecast/fit/cloud.hpp>

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include <splinecast/error.hpp>
#include <splinecast/option_name.hpp>

#include "fit/cloud/base.hpp"
#include "fit/cloud/calming.hpp"
#include "fit/cloud/surroundings.hpp"
#include "fit/cloud/survey_cloud.hpp"
#include "fit/full_cells.hpp"
#include "fit/search/surface_goals.hpp"
#include "spline/wording.hpp"

namespace splinecast::cloud {
namespace {

using namespace engine;

/// No search goes beyond a net that CAD systems could not open anyway.
constexpr double kMostCloudPoles = 400000;

std::string describe_base(const Base& base) {
  const std::string start = "The scattered points were fitted over ";
  if (base.shape != Base::Shape::plane) {
    return start + (base.shape == Base::Shape::sphere ? "a sphere" : "a cylinder") + " of radius " +
           figure(base.radius) + ".";
  }
  const Point& up = base.frame[2];
  if (up.z == 1) return start + "the xy plane.";
  const auto part = [](double value) { return std::round(value * 1000) / 1000 + 0.0; };
  return start + "a plane with the normal " + coordinates_of({part(up.x), part(up.y), part(up.z)}) +
         ".";
}

/// Knots may stand on a lattice that is a few times as fine as the points are dense, so that a
/// surface can pass between points that lie close together.
Patch patch_of(const Spread& spread, const FitOptions& options, const Progress& progress) {
  constexpr double kFineness = 8, kLeastSites = 256, kMostPolesPerPoint = 6, kSparePoles = 10000;
  const auto count = static_cast<double>(spread.places.size());
  std::vector<Sites> lattice;
  for (std::size_t a = 0; a < 2; ++a) {
    const double aspect = spread.frame.lengths[a] / spread.frame.lengths[1 - a];
    const double asked = options.poles.empty() ? 0 : 2.0 * options.poles_of(a);
    const double sites = std::max(
        {kFineness * std::sqrt(count * std::clamp(aspect, 1.0, count)), kLeastSites, asked});
    lattice.push_back(sites_from_steps(std::vector<double>(std::lround(sites), 1), false));
  }
  Patch patch{spread.values, {lattice, options}, progress, spread.frame, spread.diagonal};
  patch.space.most_poles =
      std::min({kMostPolesPerPoint * count + 100, 2 * count + kSparePoles, kMostCloudPoles});
  patch.places = spread.places;
  return patch;
}

std::shared_ptr<PointCandidate> as_points(const Candidate::Ptr& candidate) {
  return std::static_pointer_cast<PointCandidate>(candidate);
}

/// The net and the fairing that predict the points best. A large cloud is searched on a sample
/// first, which can tell only of nets with several of its points a pole.
std::shared_ptr<PointCandidate> under_noise(Patch& patch, std::optional<double> noise) {
  const auto sampling = [&](std::size_t count, double poles_per_point) {
    auto made = std::make_shared<PointSampling>(patch, count, true);
    made->noise = noise;
    patch.space.most_poles = std::min(poles_per_point * count + 100, kMostCloudPoles);
    return made;
  };
  const std::size_t all = patch.places.size(), some = PointSampling::kSearchPoints;
  if (all <= 2 * some)
    return as_points(adapt_to_noise(PointCandidate::first(sampling(all, 1.5)), true));
  const auto first =
      as_points(adapt_to_noise(PointCandidate::first(sampling(some, 1.0 / 6)), true));
  return as_points(adapt_to_noise(first->resampled(sampling(all, 1)), false));
}

Fit on_poles(const Patch& patch, const FitOptions& options) {
  const std::array poles{options.poles_of(0), options.poles_of(1)};
  if (static_cast<double>(poles[0]) * static_cast<double>(poles[1]) > kMostCloudPoles) {
    throw OptionError("poles is " + std::to_string(poles[0]) + "x" + std::to_string(poles[1]) +
                      ", and a cloud takes at most " + figure(kMostCloudPoles, 7) + " in all");
  }
  const SpanCounts spans{poles[0] - options.degree_of(0), poles[1] - options.degree_of(1)};
  auto fit = as_points(
      adapt_to_spans(PointCandidate::first(std::make_shared<PointSampling>(patch)), spans));
  if (patch.places.size() > PointSampling::kSearchPoints)
    fit = fit->resampled(std::make_shared<PointSampling>(patch, patch.places.size()));
  fit->verify(Box::kFar);
  return fit->result;
}

/// Spans that are half way between equally long and equally full, unless they are to be uniform.
Axis axis_among(const Patch& patch, std::size_t a, double total_poles) {
  const KnotSpacing& spacing = patch.space.along[a];
  const double poles = std::sqrt(total_poles * patch.frame.lengths[a] / patch.frame.lengths[1 - a]);
  const auto spans =
      static_cast<std::size_t>(std::clamp(poles - spacing.degree(), 2.0, total_poles));
  if (spacing.uniform()) return uniform_axis(spacing.degree(), spans + spacing.degree());
  std::vector<double> at, ends;
  for (const Place& place : patch.places) at.push_back(place[a]);
  std::ranges::sort(at);
  for (std::size_t k = 0; k <= spans; ++k)
    ends.push_back(0.5 * (at[k * (at.size() - 1) / spans] + static_cast<double>(k) / spans));
  return make_axis(spacing.degree(), ends);
}

/// The fairest surface through the points, by the method of multipliers: each fit's misses are
/// taken off the values for the next.
Fit through(const Patch& patch) {
  // Spare poles keep the surface from swinging, as far as the time for complete factors allows.
  constexpr double kMostPoles = 120000, kAffordable = 60000, kFaint = 1e-10, kAccuracy = 1e-10;
  constexpr int kMostSteps = 12;
  const auto count = static_cast<double>(patch.places.size());
  const double first = std::clamp(kAffordable, 2 * count, 8 * count);
  Fit best;
  double least = Box::kFar;
  for (const double poles : {first, 3 * first}) {
    if (poles > kMostPoles || least <= kAccuracy * patch.relief) break;
    const std::vector axes{axis_among(patch, 0, poles), axis_among(patch, 1, poles)};
    const Place& lengths = patch.frame.lengths;
    const double area = lengths[0] * lengths[1], weight = kFaint * area / poles;
    const double tension = std::min(axes[0].degree, axes[1].degree) == 1 ? poles : 0.01;
    const ScatteredBasis basis(axes, patch.places);
    const LeastSquares system(
        basis, {.fairness = ThinPlate{weight, weight * tension / area, lengths}.matrix(axes),
                .method = SparseSolver::Method::direct});
    Array targets = patch.values, net;
    const auto correct = [&](std::size_t begin, std::size_t run, const double* fitted) {
      double largest = 0;
      for (std::size_t k = 0; k < run * targets.channels; ++k) {
        const double miss = fitted[k] - patch.values.cell(begin)[k];
        targets.cell(begin)[k] -= miss;
        largest = std::max(largest, std::abs(miss));
      }
      return largest;
    };
    double worst = Box::kFar;
    for (int step = 0; step < kMostSteps && worst > kAccuracy * patch.relief; ++step) {
      advance(patch.progress, "interpolating", static_cast<double>(step) / kMostSteps);
      worst = basis.sweep(net = system.solve(targets, net), correct, nullptr);
    }
    if (!(worst < 0.9 * least)) break;
    best.spline = framed_surface(patch.frame, axes, net);
    least = worst;
  }
  if (best.spline.axes.empty()) {
    throw DataError(std::to_string(patch.places.size()) +
                    " scattered points are too many to interpolate; name a " +
                    option_name("tolerance") + " instead");
  }
  const Deviation deviation = measure_points(patch, best.spline, {}, Box::kFar).deviation;
  best.deviation = deviation;
  if (deviation.max > 100 * kAccuracy * patch.relief + 2 * rounding_of(bounds(best.spline))) {
    best.warnings.push_back(
        "Some points lie too nearly above each other to interpolate; the surface misses by up to " +
        figure(deviation.max) + ".");
  }
  return best;
}

/// The fit without a goal, with more tension for as long as it swings. One that all but
/// interpolates has no freedom left for tension or fairness to act on, and gains poles.
Fit calm_shape(Patch& patch, std::optional<double> noise, const ShapeCheck& is_calm) {
  // Sigma is this many times the RMS miss when a fit has used 5/6 of the points' freedom.
  constexpr double kMoreTension = 10, kMostTension = 1e5, kInterpolating = 2.5;
  patch.minimax = false;
  std::shared_ptr<PointCandidate> shape = under_noise(patch, noise);
  const auto sampling = std::make_shared<PointSampling>(patch, patch.places.size(), true);
  for (sampling->calming = 1;; shape = shape->resampled(sampling)) {
    shape->verify(Box::kFar);
    shape->result.noise_sigma = noise.value_or(shape->sigma);
    const bool tight = shape->sigma > kInterpolating * shape->rms;
    if (is_calm(shape->result, false) && !tight) return shape->result;
    if (tight || (sampling->calming *= kMoreTension) > kMostTension) break;
  }
  patch.minimax = true;
  Fit fit = calmed(patch, shape->result, shape->result.deviation.value().max, is_calm)
                .value_or(shape->result);
  fit.noise_sigma = shape->result.noise_sigma;
  return fit;
}

Fit reach_goal(const Spread& spread, const FitOptions& options, const ShapeCheck& is_calm,
               const Progress& progress) {
  Patch patch = patch_of(spread, options, progress);
  if (!options.tolerance) {
    Fit fit = options.interpolate ? through(patch) : on_poles(patch, options);
    is_calm(fit, false);
    return fit;
  }
  patch.minimax = true;
  const auto sampling = std::make_shared<PointSampling>(patch);
  sampling->tolerance = *options.tolerance;
  Fit fit = fit_to_tolerance(patch, PointCandidate::first(sampling), *options.tolerance,
                             options.parameters == ParameterRule::automatic)
                .fit;
  if (std::optional<Fit> calm = calmed(patch, fit, *options.tolerance, is_calm))
    return std::move(*calm);
  Fit smooth = calm_shape(patch, {}, is_calm);
  smooth.noise_sigma.reset();
  const double miss = smooth.deviation.value_or(Deviation{}).max;
  // A large net that misses the tolerance too must at least come twice as close.
  if (2 * fit.deviation.value_or(Deviation{}).max < miss && is_calm(fit, false)) return fit;
  if (miss <= *options.tolerance) return smooth;
  smooth.warnings.push_back(
      "Only a surface that swings wildly between the points could come within the tolerance, so "
      "this one is calm and misses it. "
      "If the points are noisy or hold vegetation, try " +
      option_name("despike") + ", " + option_name("denoise", "wiener") + " or a larger " +
      option_name("tolerance") +
      "; if they lie in layers, as a whole object's do, they are not one patch.");
  return smooth;
}

/// Even the fairest surface through sparse points carries a hill's bending on into the flat ground
/// beside it. Where a fit does, it is fitted again with guides there. If spot heights have no calm
/// fit, a first round finds where their fairest one swings.
Fit guided(Fit fit, const Base& base, const Samples& samples, const Patch& patch,
           const FitOptions& options, const Surroundings& surroundings, const ShapeCheck& is_calm) {
  constexpr int kMostRounds = 4;
  const double tolerance = options.tolerance.value();
  const bool passes = fit.deviation.value().max <= tolerance && fit.between.value().fault.empty();
  if (passes ? !is_sparse(patch, fit) || fit.spline.poles.size() > kFairPoles
             : patch.places.size() > kSpotHeights)
    return fit;
  std::vector<Point> points = valid_points(samples);
  Fit start = fit;
  start.deviation.value().max = Box::kFar;
  const ShapeCheck any = [](Fit&, bool) { return true; };
  Surroundings::Guides guides{{}, Box::kFar};
  if (passes) guides = surroundings.guides(fit.spline, tolerance, patch.progress);
  double least = guides.excess;
  for (int round = passes ? 0 : -1; round < kMostRounds && guides.excess > 0; ++round) {
    points.insert(points.end(), guides.points.begin(), guides.points.end());
    const Spread spread = spread_over(base, make_samples(Kind::cloud, points));
    Patch held = patch_of(spread, options, patch.progress);
    held.minimax = true;
    std::optional<Fit> next = round < 0 ? std::nullopt : calmed(held, start, tolerance, is_calm);
    if (!next && points.size() <= kSpotHeights) next = calmed(held, start, tolerance, any);
    if (!next) break;
    guides = surroundings.guides(next->spline, tolerance, patch.progress);
    const Deviation deviation = measure_points(patch, next->spline, {}, tolerance).deviation;
    if (guides.excess >= least || deviation.max > tolerance || !is_calm(*next, false)) continue;
    least = guides.excess;
    fit = std::move(*next);
    fit.deviation = deviation;
  }
  return fit;
}

Fit fit_scattered(const Samples& samples, FitOptions options, const Progress& progress) {
  if (options.denoise.method == Denoise::cutoff) {
    throw OptionError("denoise cutoff needs a curve or a grid; for scattered points use wiener");
  }
  const Base base = find_base(samples);
  std::vector<std::string> notes{describe_base(base)};
  Spread spread = spread_over(base, samples);
  options.degree = {options.degree_of(0), options.degree_of(1)};
  for (std::size_t a = 0; a < 2 && !options.poles.empty(); ++a) {
    if (std::cmp_greater(options.poles_of(a), options.degree[a])) continue;
    options.degree[a] = static_cast<int>(options.poles_of(a)) - 1;
    notes.push_back(lowered_degree_note(a, 2, options.degree[a], "poles"));
  }
  std::optional<Surroundings> surroundings;
  const ShapeCheck is_calm = [&](Fit& fit, bool strict) {
    if (!surroundings) surroundings.emplace(base, samples, fit.spline.poles.size());
    const double level = std::max({fit.deviation.value_or(Deviation{}).max,
                                   options.tolerance.value_or(0), 1e-9 * spread.diagonal});
    return fit.between.emplace(surroundings->check(fit.spline, {}, level, progress, strict))
        .fault.empty();
  };
  Patch patch = patch_of(spread, options, progress);
  std::optional<double> sigma;
  if (options.denoises_first()) {
    const auto shape = under_noise(patch, options.denoise.noise);
    sigma = options.denoise.noise.value_or(shape->sigma);
    const auto replace = [&](std::size_t first, std::size_t count, const double* fitted) {
      std::copy_n(fitted, count * spread.values.channels, spread.values.cell(first));
      return 0.0;
    };
    ScatteredBasis(patch.space.axes(shape->knots), spread.places)
        .sweep(shape->net, replace, nullptr);
  }
  if (!options.has_goal() || sigma)
    notes.emplace_back("Cross-validation chose how far to smooth them.");
  Fit fit = options.has_goal() ? reach_goal(spread, options, is_calm, progress)
                               : calm_shape(patch, options.denoise.noise, is_calm);
  if (options.tolerance && surroundings && !sigma)
    fit = guided(std::move(fit), base, samples, patch, options, *surroundings, is_calm);
  if (sigma) fit.noise_sigma = sigma;
  fit.notes.insert(fit.notes.begin(), notes.begin(), notes.end());
  return fit;
}

}  // namespace

std::vector<Offer> survey_cloud(const Samples& cloud, const FitOptions& options,
                                const SurveyGoal& goal, const Progress& progress) {
  std::vector<std::size_t> cells;
  const Spread spread = spread_over(find_base(cloud), cloud, &cells);
  std::vector<Offer> offers = survey(patch_of(spread, options, progress), goal);
  for (Offer& offer : offers) {
    for (Violator& point : offer.worst) point.index = cells[point.index];
  }
  return offers;
}

}  // namespace splinecast::cloud

splinecast::Fit splinecast::fit_cloud(const Samples& samples, const FitOptions& options,
                                      const Progress& progress) {
  validate(options);
  return cloud::fit_scattered(samples, options, progress);
}
