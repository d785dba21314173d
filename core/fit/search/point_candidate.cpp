#include "fit/search/point_candidate.hpp"

#include <algorithm>
#include <cmath>

#include "fit/measure/surface.hpp"
#include "fit/search/free_knots.hpp"
#include "fit/search/grid_candidate.hpp"
#include "spline/rows_simd.hpp"
#include "spline/statistics.hpp"

namespace splinecast::engine {
namespace {

/// With this many points a pole they hold the net well, and fairing hardly matters.
constexpr double kPointsPerPole = 8;

/// The trace of the map from the values to their fit, by Hutchinson's estimate.
double trace_of_fit(const LeastSquares& system, std::size_t count) {
  constexpr std::size_t kEnoughSigns = 20000, kMostProbes = 32;
  const std::size_t probes = std::clamp<std::size_t>(kEnoughSigns / count, 1, kMostProbes);
  double trace = 0;
  for (std::size_t probe = 0; probe < probes; ++probe) {
    const auto signs = [&](std::size_t first, std::size_t run, double* values) {
      for (std::size_t i = 0; i < run; ++i)
        values[i] = static_cast<double>((scramble_index(first + i) >> probe) & 1U) * 2 - 1;
      return 0.0;
    };
    Array fit = system.basis().zero_net(1), sums;
    system.basis().sweep(fit, signs, &sums);
    system.move(fit, sums, 10);
    trace += inner_product(sums.values, fit.values) / static_cast<double>(probes);
  }
  return trace;
}

}  // namespace

std::shared_ptr<const PointSampling::Sample> PointSampling::sample_for(double poles) {
  const std::size_t all = patch.values.cells();
  std::size_t count = least_;
  while (!fixed_ && count < kPointsPerPole * poles) count *= 4;
  if (2 * count > all) count = all;
  if (samples_[count]) return samples_[count];
  Sample sample{sample_indices(all, count), {}, {}, count == all};
  std::vector<std::size_t>& indices = sample.indices;
  indices.insert(indices.end(), included_.begin(), included_.end());
  // A grid's errors peak on its borders.
  for (std::size_t a = 0; a < 2 && patch.places.empty(); ++a) {
    const Array& grid = patch.values;
    for (const std::size_t i : sample_indices(grid.shape[a], count / 64)) {
      indices.push_back(i * grid.stride(a));
      indices.push_back(all - 1 - i * grid.stride(a));
    }
  }
  std::erase_if(indices, [&](std::size_t i) { return !patch.valid(i); });
  std::ranges::sort(indices);
  indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
  sample.values = std::make_shared<Array>(std::vector{indices.size()}, patch.values.channels);
  for (const std::size_t i : indices) {
    std::copy_n(patch.values.cell(i), patch.values.channels,
                sample.values->cell(sample.places.size()));
    sample.places.push_back(patch.place(i));
  }
  return samples_[count] = std::make_shared<const Sample>(std::move(sample));
}

bool PointSampling::include(const std::vector<Violator>& violators, double poles) {
  const auto sample = sample_for(poles);
  const std::size_t before = included_.size();
  for (const Violator& violator : violators) {
    if (!std::ranges::binary_search(sample->indices, violator.index))
      included_.push_back(violator.index);
  }
  if (included_.size() > least_ / 4) least_ *= 4;
  if (included_.size() > before) samples_.clear();
  return included_.size() > before;
}

/// A sample with what minimax steps on it need.
struct PointCandidate::Judged {
  std::shared_ptr<const PointSampling::Sample> sample;
  std::vector<Place> places;
  ScatteredBasis basis;
  LeastSquares system;
  Observations observations;

  Judged(const PointCandidate& fit, double tolerance)
      : sample(fit.sampling_->sample_for(fit.poles())),
        places(fit.parameters(*sample)),
        basis(fit.space.axes(fit.knots), places),
        system(basis, fit.faired(fit.sigma)),
        observations(sample->values) {
    const NetSurface shape = fit.shape();
    for (std::size_t i = 0; i < places.size(); ++i) {
      const auto [value, du, dv] = shape(sample->places[i]);
      fit.patch_.set_metric(observations, i, sample->places[i], du, dv, tolerance);
    }
  }
};

PointCandidate::PointCandidate(std::shared_ptr<PointSampling> sampling, Knots own,
                               const PointCandidate* from)
    : Candidate(sampling->patch.space, std::move(own)),
      patch_(sampling->patch),
      sampling_(std::move(sampling)) {
  advance(patch_.progress, "placing knots", 0);
  if (from == nullptr) return;
  std::tie(sigma, roughness_, tension_) = std::tie(from->sigma, from->roughness_, from->tension_);
  estimate = from->estimate / 2;
  const std::vector<Axis> before = space.axes(from->knots), axes = space.axes(knots);
  if (!from->net.values.empty()) net = transfer_net(from->net, before, axes);
  if (!from->shift.values.empty()) shift = transfer_net(from->shift, before, axes);
}

std::shared_ptr<PointCandidate> PointCandidate::first(
    const std::shared_ptr<PointSampling>& sampling) {
  auto fit = std::make_shared<PointCandidate>(sampling, sampling->patch.space.fewest(), nullptr);
  fit->solve();
  return fit;
}

std::shared_ptr<PointCandidate> PointCandidate::resampled(
    std::shared_ptr<PointSampling> sampling) const {
  auto fit = std::make_shared<PointCandidate>(std::move(sampling), knots, this);
  fit->solve();
  return fit;
}

Candidate::Ptr PointCandidate::refit(Knots other) const {
  auto fit = std::make_shared<PointCandidate>(sampling_, std::move(other), this);
  fit->solve();
  return fit;
}

Reference PointCandidate::reference() const {
  return {space.axes(knots), net, sampling_->sample_for(poles())->places};
}

std::vector<Place> PointCandidate::parameters(const PointSampling::Sample& sample) const {
  std::vector<Place> places = sample.places;
  if (shift.values.empty()) return places;
  const InverseShift inverse(space.axes(knots), shift);
  for (Place& place : places) place = inverse(place);
  return places;
}

Problem PointCandidate::faired(double spread) const {
  // Under a tolerance, a net with few points a pole must keep close to them, yet not so close that
  // it swings between them.
  constexpr double kLeastSpread = 0.2, kMostSpread = 0.3;
  const double count = sampling_->sample_for(poles())->places.size(),
               tolerance = sampling_->tolerance;
  // Where they scatter by more than that, a smooth estimate would never come near them.
  const bool scattered =
      tolerance > 0 && kPointsPerPole * poles() > count && spread > kMostSpread * tolerance;
  if (tolerance > 0 && kPointsPerPole * poles() > count)
    spread = std::clamp(spread, 4 * poles() > count ? kLeastSpread * tolerance : 0,
                        kMostSpread * tolerance);
  if (tolerance > 0 && sampling_->calming > 0) spread = kMostSpread * tolerance;
  // With the weight `unit`, a pole's bending counts about as much as one point. The limits keep the
  // equations well conditioned, and a slope from being trusted for less than half a span or more
  // than ten times the patch. A spline of degree 1 has only slopes to measure.
  const Place& lengths = patch_.frame.lengths;
  const double area = lengths[0] * lengths[1], unit = area / poles();
  const double weight = std::clamp(roughness_ > 0 ? spread * spread / roughness_ : 1e-5 * unit,
                                   1e-10 * unit, (scattered ? 0.003 : 1e4) * unit);
  const bool linear = std::min(space.along[0].degree(), space.along[1].degree()) == 1;
  const double tension =
      linear
          ? 1 / unit
          : std::min(std::max(tension_, 0.01 / area) * std::max(sampling_->calming, 1.0), 4 / unit);
  return {.fairness = ThinPlate{weight, weight * tension, lengths}.matrix(space.axes(knots))};
}

double PointCandidate::bending() const {
  return ThinPlate{1, 0, patch_.frame.lengths}.energy(space.axes(knots), best_);
}

void PointCandidate::learn_roughness(double freedom) {
  const std::vector<Axis> axes = space.axes(knots);
  const Place& lengths = patch_.frame.lengths;
  const double stretching = ThinPlate{0, 1, lengths}.energy(axes, net);
  double bending = ThinPlate{1, 0, lengths}.energy(axes, net);
  if (std::min(axes[0].degree, axes[1].degree) == 1)
    bending += stretching * poles() / (lengths[0] * lengths[1]);
  roughness_ = bending / std::max(freedom, 1.0);
  tension_ = stretching > 0 ? bending / (kSlopePersistence * kSlopePersistence * stretching) : 0;
}

// MacKay's fixed point for the weight of a prior, from where the last net left it. A tolerance
// needs it only roughly.
void PointCandidate::solve(bool with_errors) {
  constexpr int kMostRounds = 4;
  const auto sample = sampling_->sample_for(poles());
  const std::vector<Place> places = parameters(*sample);
  const ScatteredBasis basis(space.axes(knots), places);
  count_ = static_cast<double>(places.size());
  Array misses = *sample->values;
  const auto subtract = [&](std::size_t first, std::size_t count, const double* fitted) {
    for (std::size_t k = 0; k < count * misses.channels; ++k)
      misses.cell(first)[k] = sample->values->cell(first)[k] - fitted[k];
    return 0.0;
  };
  for (int round = 0; round < (patch_.minimax || !with_errors ? 1 : kMostRounds); ++round) {
    const double before = sigma * sigma / roughness_;
    const LeastSquares system(basis, faired(sigma));
    net = system.solve(*sample->values, std::move(net));
    basis.sweep(net, subtract, nullptr);
    rms = std::sqrt(inner_product(misses.values, misses.values) / count_);
    freedom_ = patch_.minimax ? poles() * count_ / (poles() + count_)
                              : std::min(poles(), trace_of_fit(system, places.size()));
    sigma = rms * std::sqrt(count_ / std::max(count_ - freedom_, 1.0));
    learn_roughness(freedom_);
    const double change = sigma * sigma / roughness_ / before;
    if (change > 0.5 && change < 2) break;
  }
  if (with_errors) estimate_errors(places, misses);
}

// The misses are gathered on a lattice. What is left of them by a fit along one axis alone is that
// axis's part.
void PointCandidate::estimate_errors(const std::vector<Place>& places, const Array& misses) {
  // Minimax steps about halve the largest miss. Noise hides all but a share of a mean square.
  constexpr double kMinimaxGain = 0.45, kLeastShare = 0.3;
  const std::vector<Axis> axes = space.axes(knots);
  std::vector<Sites> lattice;
  lattice.reserve(2);
  for (const Axis& axis : axes)
    lattice.push_back({span_parameters(axis, patch_.minimax ? 4 : 2, 4 * axis.order())});
  const auto nearest = [&](std::size_t a, double t) {
    const std::vector<double>& at = lattice[a].at;
    const auto above = std::lower_bound(at.begin() + 1, at.end() - 1, t);
    return above - at.begin() - (t - above[-1] < *above - t ? 1 : 0);
  };
  Array gathered({lattice[0].at.size(), lattice[1].at.size()}, misses.channels);
  std::vector<double> counts(gathered.cells());
  estimate = 0;
  for (std::size_t i = 0; i < places.size(); ++i) {
    const std::size_t node =
        nearest(0, places[i][0]) * gathered.shape[1] + nearest(1, places[i][1]);
    const Point miss = value_at(misses, i), held = value_at(gathered, node);
    const double share = patch_.minimax ? dot(miss, miss) > dot(held, held) : 1 / ++counts[node];
    for (std::size_t c = 0; c < misses.channels; ++c)
      gathered.cell(node)[c] += share * (miss - held)[c];
    estimate = std::max(estimate, dot(miss, miss));
  }
  estimate = kMinimaxGain * std::sqrt(estimate);
  errors.clear();
  for (std::size_t a = 0; a < 2; ++a) {
    const AxisBasis basis(axes[a], lattice[a]);
    Array left = gathered;
    add_scaled(left, -1, multiply(basis.values, basis.project(gathered, a), a));
    const double kept = 1 - static_cast<double>(axes[a].size()) / lattice[a].at.size();
    std::vector<double> squares(knots[a].size() - 1), noise(squares.size());
    for (std::size_t node = 0; node < left.cells(); ++node) {
      const std::size_t site = a == 0 ? node / left.shape[1] : node % left.shape[1];
      const double square = dot(value_at(left, node), value_at(left, node));
      // A node on a knot counts for both of its spans.
      for (const std::size_t span :
           {basis.values.first[site - (site > 0 ? 1 : 0)], basis.values.first[site]}) {
        squares[span] = patch_.minimax ? std::max(squares[span], square)
                                       : squares[span] + counts[node] * square;
        noise[span] += counts[node] > 0 ? kept * sigma * sigma : 0;
      }
    }
    const double cells = static_cast<double>(left.cells()) / squares.size();
    for (std::size_t j = 0; j < squares.size() && !patch_.minimax; ++j)
      squares[j] = std::max(squares[j] - noise[j], kLeastShare * noise[j]) / cells;
    for (double& square : squares) square = std::sqrt(square);
    errors.push_back({knots[a], squares});
  }
}

// For least squares, knots are optimised on a grid taken from a fit on twice as many, where solves
// separate. A tolerance comes here only if the points are too rough or too few for that.
void PointCandidate::optimise() {
  constexpr double kMostPoles = 1500, kLeastPointsPerPole = 12;
  if (poles() > kMostPoles || space.along[0].uniform()) return;
  Knots other = knots;
  if (!patch_.minimax && kLeastPointsPerPole * poles() < count_) {
    const SpanCounts now = spans();
    Knots finer;
    for (std::size_t a = 0; a < 2; ++a)
      finer.push_back(space.along[a].share(knots[a], std::vector<double>(now[a], 1),
                                           space.along[a].allowed_spans(2.0 * now[a] + 1)));
    PointCandidate close(sampling_, finer, this), trial = *this;
    close.solve(false);
    const Reference surface = close.reference();
    const Subgrid coarse(space, knots, 2 * kCoarseSites);
    equidistribute(
        coarse,
        surface.observe(patch_, GridBasis(space.axes(knots), coarse.sites), coarse.sites, {}, 0),
        {}, 3, trial);
    const Subgrid cells(space, other = trial.knots, 2 * kCoarseSites);
    const GridBasis basis(space.axes(other), cells.sites);
    const Observations observations = surface.observe(patch_, basis, cells.sites, {}, 0);
    Array fit = basis.project(observations.values());
    optimise_knots(space, cells.sites, observations, other, fit, 1, patch_.progress);
  }
  const auto next =
      std::static_pointer_cast<PointCandidate>(other == knots ? resized(spans()) : refit(other));
  if (patch_.minimax ? next->estimate >= estimate : next->rms >= rms) return;
  const bool moved = other != knots;
  std::tie(knots, net, errors, estimate, rms, sigma, freedom_) = std::tie(
      next->knots, next->net, next->errors, next->estimate, next->rms, next->sigma, next->freedom_);
  if (moved) level_errors();
}

void PointCandidate::minimax(double tolerance) {
  const Judged judged(*this, tolerance);
  // Points between those of a sample err a little more.
  const double margin = judged.sample->whole ? 0.999 : 0.975;
  const Array plain = judged.system.solve(*judged.sample->values, net);
  if (best_.values.empty() ||
      largest_error(judged.basis, judged.observations, plain) <
          std::max(tolerance, largest_error(judged.basis, judged.observations, best_))) {
    best_ = plain;
  }
  error = douglas_rachford(judged.system, judged.observations, best_, margin * tolerance,
                           patch_.progress) /
          margin;
}

void PointCandidate::verify(double tolerance) {
  constexpr int kRounds = 8;
  if (best_.values.empty() || !patch_.minimax) best_ = net;
  std::optional<Judged> judged;
  for (int round = 0;; ++round) {
    result.spline = framed_surface(patch_.frame, space.axes(knots), best_, shift);
    // Points that are only just within join too, or they would be the next to fall out.
    constexpr double kNearly = 0.985;
    Measurement found = measure_points(patch_, result.spline, shift, kNearly * tolerance);
    result.deviation = found.deviation;
    if (meets(tolerance)) return;
    const bool larger = sampling_->include(found.violators, poles());
    if (round == kRounds || error > tolerance) return;
    if (larger || !judged) judged.emplace(*this, tolerance);
    const std::vector<std::size_t>& indices = judged->sample->indices;
    for (Violator& violator : found.violators)
      violator.index = std::ranges::lower_bound(indices, violator.index) - indices.begin();
    std::ranges::sort(found.violators, {}, &Violator::index);
    judged->observations.learn_distances(judged->basis, best_, found.violators);
    error = douglas_rachford(judged->system, judged->observations, best_, 0.995 * tolerance,
                             patch_.progress, true);
  }
}

// Generalised cross-validation, or Mallows's Cp for a known noise, on the scale of a
// log-likelihood.
double PointCandidate::score() const {
  // The price prefers the smaller of two nets that predict alike. Points without noise are followed
  // to a few millionths of their size.
  constexpr double kPolePrice = 0.3, kClean = 2e-6;
  const double miss = std::max(rms, kClean * patch_.relief), price = kPolePrice * poles();
  if (const std::optional<double> noise = sampling_->noise)
    return count_ * std::pow(miss / std::max(*noise, kClean * patch_.relief), 2) + 2 * freedom_ +
           price;
  return 2 * count_ * std::log(miss / std::max(1 - freedom_ / count_, 0.01)) + price;
}

Spline framed_surface(const Frame& frame, const std::vector<Axis>& axes, const Array& net,
                      const Array& shift) {
  Spline spline{axes, {}};
  const std::vector<double> along = greville(axes[1]);
  for (const double u : greville(axes[0])) {
    for (const double v : along) {
      const std::size_t i = spline.poles.size();
      const Place place =
          shift.values.empty() ? Place{u, v} : Place{u + shift.cell(i)[0], v + shift.cell(i)[1]};
      spline.poles.push_back(frame.origin + frame.offset(place, value_at(net, i)));
    }
  }
  return spline;
}

Measurement measure_points(const Patch& patch, const Spline& surface, const Array& shift,
                           double tolerance) {
  std::optional<InverseShift> inverse;
  if (!shift.values.empty()) inverse.emplace(surface.axes, shift);
  const auto point = [&](std::size_t i, Place& start) {
    const Place place = patch.place(i);
    start = inverse ? inverse->guess(place) : place;
    return patch.valid(i) ? patch.frame.offset(place, value_at(patch.values, i)) : Point{NAN};
  };
  return measure_from_places(surface, patch.frame.origin, patch.values.cells(), point, tolerance,
                             patch.progress);
}

}  // namespace splinecast::engine
