#include <algorithm>
#include <utility>

#include <splinecast/error.hpp>
#include <splinecast/fit/band.hpp>
#include <splinecast/fit/cloud.hpp>
#include <splinecast/fit/curve.hpp>
#include <splinecast/fit/deviation.hpp>
#include <splinecast/option_name.hpp>
#include <splinecast/scan/detect.hpp>

#include "fit/cloud/surroundings.hpp"
#include "fit/measure/between.hpp"
#include "fit/measure/tally.hpp"
#include "scan/closure.hpp"
#include "scan/coverage.hpp"
#include "scan/fit_pieces.hpp"
#include "scan/patch.hpp"
#include "scan/spikes.hpp"
#include "scan/structure.hpp"
#include "spline/statistics.hpp"
#include "spline/wording.hpp"

namespace splinecast {
namespace {

/// Takes one patch from its samples to its items. It is copied only if it must change.
class PatchFitter {
 public:
  PatchFitter(const Samples& patch, const FitOptions& options, const Progress& progress)
      : given_(patch), options_(options), progress_(progress) {}

  FitResult run() {
    const bool curve_or_cloud = classify();
    result_.warnings = check_options(samples(), options_);
    result_.spikes.emplace_back();
    if (options_.despike && samples().kind != Kind::volume) despike();
    result_.left_out.emplace_back();
    if (options_.trim && may_be_cut()) {
      if (const Cuts cuts = cut_at_jumps(samples(), options_.tolerance.value_or(0));
          !cuts.pieces.empty())
        return with_pieces(cuts);
    }
    leave_out();
    if (!curve_or_cloud) crop();

    PatchFit patch = curve_or_cloud ? fit_points() : fit_grid(samples(), options_, progress_);
    Fit& fit = patch.fit;
    result_.deviation = fit.deviation.value();
    result_.goal_deviation = patch.goal_deviation;
    result_.noise_sigma = fit.noise_sigma;
    result_.between = fit.between;
    if (fit.between && !fit.between->fault.empty()) fit.warnings.push_back(fit.between->fault);
    result_.notes.insert(result_.notes.end(), fit.notes.begin(), fit.notes.end());
    result_.warnings.insert(result_.warnings.end(), fit.warnings.begin(), fit.warnings.end());
    if (options_.tolerance) count_within(fit.spline, *options_.tolerance);
    if (!options_.despike) warn_of_spikes(fit);
    if (options_.tolerance) advise_on_poles(fit.spline.poles.size());
    if (options_.band) fit.spline = fit_band(fit.spline, samples(), *options_.band, progress_);
    add_items(std::move(patch));
    measure_left_out();
    return std::move(result_);
  }

 private:
  const Samples& samples() const { return changed_ ? *changed_ : given_; }

  /// Finds a grid that is one only in name. True if the patch is then a curve or a cloud.
  bool classify() {
    if (occupied_layers(samples(), 0).empty()) throw DataError("there is no valid point");
    if (samples().kind != Kind::grid) return samples().kind != Kind::volume;
    if (std::min(occupied_layers(samples(), 0).size(), occupied_layers(samples(), 1).size()) < 2) {
      result_.notes.emplace_back(
          "Only one row of the grid holds points, so it was fitted as a curve.");
      changed_ = detect(samples(), {.kind = Kind::curve});
    } else if (!samples().lattice && !options_.interpolate && is_scrambled(samples())) {
      result_.notes.emplace_back(
          "The grid's points stand in no order, so they were fitted as a cloud.");
      changed_ = detect(samples(), {.kind = Kind::cloud});
    }
    return samples().kind != Kind::grid;
  }

  void despike() {
    const std::vector<std::size_t>& spikes = result_.spikes[0] =
        find_all_spikes(samples(), progress_);
    if (!spikes.empty()) blank_cells(changed_ ? *changed_ : changed_.emplace(given_), spikes);
  }

  /// A named net is one surface's, and a grid that goes round is no range image.
  bool may_be_cut() const {
    return samples().kind == Kind::grid && options_.poles.empty() && !options_.interpolate &&
           !closes(options_.closed, 0) && !closes(options_.closed, 1) &&
           (samples().lattice || options_.closed == Closure::none ||
            !(examine_seam(samples(), 0).closed || examine_seam(samples(), 1).closed));
  }

  FitResult with_pieces(const Cuts& cuts) {
    FitResult cut = fit_pieces(samples(), cuts, options_, progress_);
    cut.warnings.insert(cut.warnings.begin(), result_.warnings.begin(), result_.warnings.end());
    cut.spikes[0].insert(cut.spikes[0].end(), result_.spikes[0].begin(), result_.spikes[0].end());
    std::ranges::sort(cut.spikes[0]);
    return cut;
  }

  /// Makes holes of the points that the coverage spares the fit.
  void leave_out() {
    if (options_.coverage == 100 || samples().kind == Kind::volume) return;
    const std::array claims{Claim{&samples()}};
    spared_ = spend_allowance(claims, allowance_of(count_valid(samples()), options_), options_,
                              progress_)[0];
    for (const std::size_t cell : spared_) spared_points_.push_back(samples().point(cell));
    if (!spared_.empty()) blank_cells(changed_ ? *changed_ : changed_.emplace(given_), spared_);
  }

  /// Some of the spared points come to lie within the tolerance all the same.
  void measure_left_out() {
    if (spared_.empty()) return;
    const std::vector<double> distances =
        unsigned_distances(result_.model, spared_points_, progress_);
    result_.deviation = combine(result_.deviation, deviation_of(distances, options_.tolerance));
    for (std::size_t k = 0; k < spared_.size(); ++k) {
      if (distances[k] > options_.tolerance) {
        result_.left_out[0].push_back(spared_[k]);
      } else if (!options_.denoises_first()) {
        result_.goal_deviation = std::max(result_.goal_deviation, distances[k]);
      }
    }
  }

  void count_within(const Spline& spline, double tolerance) {
    Deviation& deviation = result_.deviation;
    if (deviation.max <= tolerance) deviation.within = 1;
    if (deviation.within) return;
    deviation.within =
        share_within({.name = {}, .items = {{"", spline}}}, samples(), tolerance, progress_);
  }

  void advise_on_poles(std::size_t poles) {
    // The search for jumps would slow down the fit of a larger grid.
    constexpr std::size_t kManyPoles = 2000, kMostCellsPerPole = 40;
    if (!options_.trim && poles > kManyPoles && samples().size() < kMostCellsPerPole * poles &&
        may_be_cut() && !cut_at_jumps(samples(), options_.tolerance.value_or(0)).pieces.empty()) {
      result_.notes.push_back("The surface hangs walls across the grid's depth jumps; " +
                              option_name("trim") + " cuts it there.");
    }
    if (const auto hint = coverage_hint(samples(), poles, options_, progress_))
      result_.notes.push_back(*hint);
  }

  /// The surface need not reach over outer rows that hold nothing.
  void crop() {
    for (std::size_t axis = 0; axis < samples().values.shape.size(); ++axis) {
      const std::vector<std::size_t> layers = occupied_layers(samples(), axis);
      if (layers.size() < samples().values.shape[axis])
        changed_ = take_layers(samples(), axis, layers);
    }
  }

  PatchFit fit_points() const {
    const bool curve = samples().kind == Kind::curve;
    PatchFit patch{curve ? fit_curve(samples(), options_, progress_)
                         : fit_cloud(samples(), options_, progress_)};
    Fit& fit = patch.fit;
    patch.goal_deviation = fit.deviation.value().max;
    if (options_.denoises_first()) fit.deviation = measure(fit.spline, samples(), progress_);
    if (!options_.trim || curve) return patch;
    patch.outline = outline_cloud(samples(), fit.spline, progress_);
    const double level = std::max(fit.deviation.value().max, options_.tolerance.value_or(0));
    fit.between =
        cloud::Surroundings(cloud::find_base(samples()), samples(), fit.spline.poles.size())
            .check(fit.spline, patch.outline, level, progress_);
    return patch;
  }

  /// A spike that the surface follows costs several knots along each axis.
  void warn_of_spikes(const Fit& fit) {
    constexpr std::size_t kFewPoles = 10, kKnotsPerSpike = 8, kMostPoints = 50000;
    const std::size_t poles = std::ranges::max(fit.spline.shape());
    const bool shapes = options_.tolerance || !options_.has_goal();
    if (!shapes || samples().kind == Kind::volume || (options_.tolerance && poles < kFewPoles))
      return;
    const double least = std::max({2 * options_.tolerance.value_or(5 * fit.noise_sigma.value_or(0)),
                                   1e-5 * bounds(fit.spline).diagonal()});
    // Rough terrain has peaks that --despike would take, but which deserve no warning.
    const SpikeThreshold threshold{least, 10};
    const bool thin = samples().kind == Kind::cloud && samples().size() > kMostPoints;
    std::vector<Point> some;
    for (const std::size_t i : sample_indices(thin ? samples().size() : 0, kMostPoints)) {
      some.push_back(samples().point(i));
    }
    const std::size_t count =
        thin ? find_spikes(make_samples(Kind::cloud, some), threshold, progress_).size()
             : find_spikes(samples(), threshold, progress_).size();
    if (4 * kKnotsPerSpike * count < poles) return;
    result_.warnings.push_back(
        (thin ? "At least " : "") +
        count_of(count, "point looks like a spike, which drives",
                 "points look like spikes, which drive") +
        (options_.tolerance ? " up the pole count" : " up the pole count or the deviation") + "; " +
        option_name("despike") + " leaves spikes out.");
  }

  void add_items(PatchFit patch) {
    std::vector<Item>& items = result_.model.items;
    items.push_back({given_.name, std::move(patch.fit.spline)});
    for (std::size_t k = 0; k < patch.outline.size(); ++k) {
      if (k > 0) {
        const std::string stem = given_.name.empty() ? "island" : given_.name;
        items.push_back({stem + " " + std::to_string(k + 1), items[0].spline});
      }
      items[k].trim = std::move(patch.outline[k]);
    }
    if (options_.trim && patch.outline.empty() && items[0].spline.dimension() == 2) {
      result_.notes.emplace_back(
          "The points cover the whole surface, so there was nothing to trim.");
    }
  }

  const Samples& given_;
  const FitOptions& options_;
  const Progress& progress_;
  std::optional<Samples> changed_;
  std::vector<std::size_t> spared_;
  std::vector<Point> spared_points_;
  FitResult result_;
};

}  // namespace

std::optional<double> share_within(const Model& model, const Samples& samples, double tolerance,
                                   const Progress& progress) {
  return deviation_of(unsigned_distances(model, valid_points(samples), progress), tolerance).within;
}

FitResult fit_ordered_patch(const Samples& patch, const FitOptions& options,
                            const Progress& progress) {
  return PatchFitter(patch, options, progress).run();
}

}  // namespace splinecast
