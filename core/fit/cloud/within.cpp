#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include <splinecast/error.hpp>
#include <splinecast/parallel.hpp>

#include "fit/cloud/faired.hpp"
#include "fit/cloud/goals.hpp"
#include "fit/cloud/knot_density.hpp"
#include "fit/cloud/sheet_grid.hpp"
#include "spline/statistics.hpp"

namespace splinecast::cloud {
namespace {

double length_at(const Channels& channels, std::size_t i) {
  double square = 0;
  for (const std::vector<double>& channel : channels) square += channel[i] * channel[i];
  return std::sqrt(square);
}

/// Each point's distance in units of `limit`. Those below 1 are only bounded from above.
std::vector<double> relative_errors(const Sheet& sheet, const SheetBasis& basis,
                                    const SheetSurface& surface, const Channels& misses,
                                    double limit) {
  std::vector<double> errors(sheet.size());
  parallel_for(sheet.size(), 4096, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      const double miss = length_at(misses, i);
      errors[i] = (miss > 0.9 * limit ? basis.distance(sheet, surface.nets, i) : miss) / limit;
    }
  });
  return errors;
}

/// A surface, with its distances from the points in units of the tolerance.
struct Trial {
  SheetSurface surface;
  /// The plain least-squares fit, whose derivatives are the better guide for knots.
  SheetSurface plain;
  Roughness roughness;
  std::vector<double> errors;
  double worst = Box::kFar, rms = Box::kFar;

  bool met() const { return worst <= 1; }
  double poles() const { return static_cast<double>(surface.poles()); }
};

/// Douglas-Rachford steps between the faired splines and the slab of values within the tolerance.
/// They spread the error evenly, and so hold the tolerance on far fewer poles than least squares.
void press_into_slab(const Sheet& sheet, const FairedFit& fit, double tolerance, int steps,
                     Channels misses, Trial& best, const Progress& progress) {
  SheetSurface surface = best.surface;
  std::vector<double> errors = best.errors, reach(sheet.size(), 0.95 * tolerance);
  Channels push(misses.size(), std::vector<double>(sheet.size())), targets = sheet.values;
  double mark = best.worst;
  for (int step = 1; step <= steps && !best.met(); ++step) {
    advance(progress, "choosing knots", static_cast<double>(step) / steps);
    for (std::size_t i = 0; i < sheet.size(); ++i) {
      // On a slope, a miss along the base's normal is longer than the distance.
      const double miss = length_at(misses, i);
      if (miss > 0.9 * tolerance) reach[i] = std::min(0.95 * miss / errors[i], 4 * tolerance);
      for (std::size_t c = 0; c < misses.size(); ++c) push[c][i] += misses[c][i];
      const double length = length_at(push, i), inside = length > reach[i] ? reach[i] / length : 1;
      for (std::size_t c = 0; c < misses.size(); ++c) {
        targets[c][i] = sheet.values[c][i] + (2 * inside - 1) * push[c][i];
        push[c][i] *= 1 - inside;
      }
    }
    for (std::size_t c = 0; c < misses.size(); ++c) fit.solve(targets[c], surface.nets[c], 6);
    misses = fit.misses(surface);
    errors = relative_errors(sheet, fit.basis(), surface, misses, tolerance);
    if (const double worst = std::ranges::max(errors); worst < best.worst) {
      best.surface = surface;
      best.errors = errors;
      best.worst = worst;
    }
    if (step % 8 == 0 && best.worst - 1 > 0.7 * (std::exchange(mark, best.worst) - 1)) break;
  }
}

class ToleranceSearch {
 public:
  ToleranceSearch(const Sheet& all, const Degrees& degree, double tolerance,
                  const Progress& progress)
      : all_(all), degree_(degree), tolerance_(tolerance), progress_(progress) {
    take(kSearchPoints);
  }

  SheetSurface run() {
    const KnotDensity even(part_, degree_);
    const double start = std::min(4.0 * (degree_[0] + 1) * (degree_[1] + 1), count());
    Trial trial = grow(attempt(even.axes(even.share(start)), {}));
    if (trial.met() && !borrow_grid_knots(trial)) trial = shrink(std::move(trial));
    for (int round = 1; trial.met() && partial() && !holds_for_all(trial.surface); ++round) {
      if (round % 8 == 0) take(4 * chosen_.size());
      trial = grow(attempt(trial.surface.axes, trial));
    }
    return std::move(trial.surface);
  }

 private:
  bool partial() const { return chosen_.size() < all_.size(); }
  double count() const { return static_cast<double>(part_.size()); }
  /// Points between the chosen ones err a little more.
  double limit() const { return partial() ? 0.95 * tolerance_ : tolerance_; }

  /// Adds to the points on which the search runs.
  void take(const std::vector<std::size_t>& indices) {
    chosen_.insert(chosen_.end(), indices.begin(), indices.end());
    std::ranges::sort(chosen_);
    chosen_.erase(std::unique(chosen_.begin(), chosen_.end()), chosen_.end());
    part_ = all_.subset(chosen_);
  }
  void take(std::size_t number) {
    take(sample_indices(all_.size(), 2 * number > all_.size() ? all_.size() : number));
  }

  Trial attempt(const std::vector<Axis>& axes, const Trial& last) const {
    FairedFit fit(part_, axes, progress_);
    // A net that could pass through every point must not, since it would swing between them.
    const double least =
        4 * static_cast<double>(axes[0].size() * axes[1].size()) > count() ? 0.2 : 0;
    fit.weigh(std::clamp(last.rms, least, 0.3) * tolerance_, last.roughness);
    Trial trial;
    trial.surface = trial.plain = fit.solve(last.plain.axes.empty() ? nullptr : &last.plain);
    Channels misses = fit.misses(trial.plain);
    trial.roughness = fit.roughness(trial.plain, fit.settled_poles());
    trial.rms = miss_rms(misses) / tolerance_;
    trial.errors = relative_errors(part_, fit.basis(), trial.plain, misses, limit());
    trial.worst = std::ranges::max(trial.errors);
    const auto outside =
        static_cast<double>(std::ranges::count_if(trial.errors, [](double e) { return e > 1; }));
    if (outside < 0.15 * count() || trial.poles() > count()) {
      press_into_slab(part_, fit, limit(), 40, std::move(misses), trial, progress_);
    }
    return trial;
  }

  KnotDensity density_of(const Trial& trial) const {
    KnotDensity density(part_, trial.plain, KnotDensity::Aim::worst_error);
    density.favour(part_, trial.errors);
    return density;
  }

  /// More poles until the tolerance is met, or until more no longer help.
  Trial grow(Trial trial) {
    const double most = std::min(6.0 * static_cast<double>(all_.size()) + 100, kMostCloudPoles);
    const double power = 1.0 / (degree_[0] + 1) + 1.0 / (degree_[1] + 1);
    Trial best = trial;
    for (double least = 1.05; !trial.met() && trial.poles() < 0.9 * most; least *= 1.04) {
      const double factor = std::min(std::max(std::pow(trial.worst, power), least), 2.2);
      const double total = std::min(factor * trial.poles(), most);
      const KnotDensity density = density_of(trial);
      std::array<std::size_t, 2> poles = density.share(total);
      if (poles[0] * poles[1] <= trial.surface.poles()) poles = {poles[0] + 1, poles[1] + 1};
      if (partial() && 6 * total > count()) {
        take(4 * chosen_.size());
        best.worst = Box::kFar;
      }
      trial = attempt(density.axes(poles), trial);
      if (trial.met() || trial.worst < 0.95 * best.worst) best = trial;
    }
    return best;
  }

  /// A smooth cloud is as good as a grid taken from a close fit of it, and on a grid the knots can
  /// be searched far more thoroughly. False if that does not apply or does not help.
  bool borrow_grid_knots(Trial& best) const {
    if (best.poles() > 2500 || 12 * best.poles() > count()) return false;
    const KnotDensity density = density_of(best);
    const Trial close = attempt(density.axes(density.share(2 * best.poles())), best);
    if (close.worst > 0.5) return false;
    const SheetGrid grid(part_, close.plain);
    for (const double share : {1.0, 0.85, 0.7}) {
      const std::vector<Axis> axes = grid.axes_within(share * limit(), progress_);
      if (axes[0].size() * axes[1].size() >= best.surface.poles()) return share < 1;
      Trial trial = attempt(axes, best);
      if (!trial.met()) continue;
      best = std::move(trial);
      return true;
    }
    return false;
  }

  /// Bisects on the number of poles, and then takes single rows and columns out of a small net.
  Trial shrink(Trial best) const {
    const bool small = best.poles() < 4000;
    double low = 0.5 * best.poles();
    for (int round = 0; round < (small ? 5 : 2); ++round) {
      const KnotDensity density = density_of(best);
      const double total = std::sqrt(low * best.poles());
      const std::array<std::size_t, 2> poles = density.share(total);
      if (poles[0] * poles[1] >= best.surface.poles()) break;
      Trial trial = attempt(density.axes(poles), best);
      if (!trial.met() && small) trial = attempt(density_of(trial).axes(poles), trial);
      if (trial.met()) best = std::move(trial);
      low = std::min(total, 0.85 * best.poles());
    }
    std::array<bool, 2> open{true, true};
    for (std::size_t round = 0; round < 24 && best.poles() < 1000; ++round) {
      const std::size_t a = round % 2;
      std::array poles{best.surface.axes[0].size(), best.surface.axes[1].size()};
      if (!open[a] || poles[a]-- == best.surface.axes[a].order()) continue;
      std::vector<Axis> axes = best.surface.axes;
      axes[a] = density_of(best).axes(poles)[a];
      Trial trial = attempt(axes, best);
      open[a] = trial.met();
      if (trial.met()) best = std::move(trial);
    }
    return best;
  }

  /// If it does not, the worst points join the search.
  bool holds_for_all(const SheetSurface& surface) {
    const SheetBasis basis(surface.axes);
    const std::vector<double> errors =
        relative_errors(all_, basis, surface, basis.misses(all_, surface.nets), tolerance_);
    if (std::ranges::max(errors) <= 1) return true;
    std::vector<std::size_t> outside;
    for (std::size_t i = 0; i < errors.size(); ++i) {
      if (errors[i] > 0.97) outside.push_back(i);
    }
    std::ranges::stable_sort(outside, {}, [&](std::size_t i) { return -errors[i]; });
    outside.resize(std::min(outside.size(), chosen_.size() / 8));
    take(outside);
    return false;
  }

  const Sheet& all_;
  Degrees degree_;
  double tolerance_;
  const Progress& progress_;
  std::vector<std::size_t> chosen_;
  Sheet part_;
};

/// Spans that are half way between equally long and equally full.
Axis axis_among(const Sheet& sheet, std::size_t a, int degree, std::size_t poles) {
  std::vector<double> at;
  for (const Place& place : sheet.at) at.push_back(place[a]);
  std::ranges::sort(at);
  const std::size_t spans = poles - static_cast<std::size_t>(degree);
  std::vector<double> ends;
  for (std::size_t k = 0; k <= spans; ++k) {
    ends.push_back(0.5 * (at[k * (at.size() - 1) / spans] +
                          static_cast<double>(k) / static_cast<double>(spans)));
  }
  return make_axis(degree, ends);
}

}  // namespace

SheetSurface sheet_within(const Sheet& sheet, const Degrees& degree, double tolerance,
                          const Progress& progress) {
  return ToleranceSearch(sheet, degree, tolerance, progress).run();
}

// The fairest surface through the points, by the method of multipliers: each fit's misses are
// taken off the values for the next.
SheetSurface sheet_through(const Sheet& sheet, const Degrees& degree, const Progress& progress) {
  constexpr double kMostBytes = 1e9;
  const double accuracy = 1e-10 * sheet.diagonal;
  SheetSurface best;
  double least = Box::kFar;
  // Spare poles keep the surface from swinging, as far as time allows them.
  const double first = sheet.size() <= 5000 ? 8 : (sheet.size() <= 20000 ? 4 : 2);
  for (const double poles_per_point : {first, 3 * first}) {
    const auto poles =
        KnotDensity(sheet, degree).share(poles_per_point * static_cast<double>(sheet.size()));
    const std::vector axes{axis_among(sheet, 0, degree[0], poles[0]),
                           axis_among(sheet, 1, degree[1], poles[1])};
    if (NetSolver::exact_bytes(axes) > kMostBytes) break;
    FairedFit fit(sheet, axes, progress);
    fit.weigh(0, {1, 0}, true);
    SheetSurface surface{axes, std::vector<Net>(sheet.values.size())};
    Channels targets = sheet.values;
    double worst = Box::kFar;
    for (int step = 0; step < 12 && worst > accuracy; ++step) {
      for (std::size_t c = 0; c < targets.size(); ++c) fit.solve(targets[c], surface.nets[c]);
      const Channels misses = fit.misses(surface);
      worst = 0;
      for (std::size_t i = 0; i < sheet.size(); ++i) {
        worst = std::max(worst, length_at(misses, i));
        for (std::size_t c = 0; c < targets.size(); ++c) targets[c][i] -= misses[c][i];
      }
    }
    if (!(worst < 0.9 * least)) break;
    best = std::move(surface);
    if ((least = worst) <= accuracy) break;
  }
  if (best.axes.empty()) {
    throw DataError(std::to_string(sheet.size()) +
                    " scattered points are too many to interpolate; name a --tolerance instead");
  }
  return best;
}

}  // namespace splinecast::cloud
