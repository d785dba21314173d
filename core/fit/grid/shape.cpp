#include <splinecast/fit/shape.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include <splinecast/fit/deviation.hpp>
#include <splinecast/fit/tolerance.hpp>

#include "filter/noise.hpp"
#include "fit/full_cells.hpp"
#include "fit/grid/goals.hpp"
#include "fit/grid/noise_knots.hpp"
#include "spline/wording.hpp"

// Two estimates compete. A filter keeps every frequency that stands above the noise, and wins on
// rough shapes. A small net with well placed knots lets through less noise, and wins on smooth ones
// and on those with a few sharp features. Mallows' Cp decides: the sum of squared misses, plus
// twice the noise that a fit lets through, is its squared error to the truth up to a constant.
namespace splinecast {
namespace engine {
namespace {

/// What the net under a filter may add to the squared error, as a share of the filter's own, of a
/// staircase's and of the one that does no harm.
constexpr double kNetShare = 0.05, kStaircaseShare = 0.03, kHarmlessShare = 0.01;
/// A smaller net is light enough for any use, however few the samples.
constexpr std::size_t kManyPoles = 2000;

/// The error that does clean data no harm.
double harmless_error(const Samples& samples) {
  const Box box = bounds(samples);
  const double relief = samples.lattice ? box.max.z - box.min.z : box.diagonal();
  return std::max(std::min(1e-6 * box.diagonal(), 1e-4 * relief),
                  1e-12 * std::max({norm(box.min), norm(box.max), 1e-100}));
}

struct Estimate {
  GridBasis basis{};
  Array net{};
  /// The sum of the squared noise that it lets through, and Mallows' Cp over the valid cells.
  double noise = 0, score = 0;
};

class ShapeSearch {
 public:
  ShapeSearch(const Array& values, const std::vector<Sites>& sites, const FitOptions& options,
              std::span<const std::uint8_t> holes, const Noise& noise, const Progress& progress)
      : values_(values), sites_(sites), space_(sites, options), holes_(holes), progress_(progress) {
    for (std::size_t c = 0; c < noise.channels.size(); ++c) {
      const double power = noise.channels[c] * noise.channels[c];
      power_ += power;
      loud_ += std::pow(noise.loudest[c], 2);
      loud_squares_ += std::pow(noise.loudest[c], 4);
      if (noise.steps[c] > 0) staircase_power_ += power;
    }
  }

  /// Whether the noise is mostly a staircase, which a net would take for shape.
  bool staircase() const { return staircase_power_ > 0.2 * power_; }

  /// The smallest even net that holds the filtered values.
  Estimate under_filter(const Denoised& filtered, double least_error) {
    const auto cells = static_cast<double>(values_.cells());
    const double left = std::pow(filtered.noise_left, 2);
    // The last term is about the noise that a filter passes by chance, which needs no poles.
    const double budget = cells * std::max({kNetShare * left, kStaircaseShare * staircase_power_,
                                            kHarmlessShare * least_error * least_error}) +
                          4 * power_;
    Estimate result{.noise = cells * left};
    const double valid =
        cells - static_cast<double>(std::ranges::count_if(holes_, std::identity{}));
    result.score = valid * filtered.rms * filtered.rms + 2 * result.noise + budget;
    for (std::size_t a = 0; a < sites_.size(); ++a) {
      result.basis.along.emplace_back(
          axis_within(filtered.values, space_, a, budget / sites_.size(), progress_), sites_[a]);
    }
    result.net = result.basis.project(filtered.values);
    return result;
  }

  /// Least squares on the knots that are worth the noise they let in.
  Estimate on_own_knots(const Estimate& even) {
    Estimate result = on_priced_knots(
        values_, even, [this](double poles, double choices) { return knot_price(poles, choices); });
    // A knot that was free to move fits about as much noise as two numbers do.
    const std::size_t knots = std::reduce(result.net.shape.begin(), result.net.shape.end());
    result.noise = power_ * static_cast<double>(result.net.cells()) +
                   2 * chi_unit() * static_cast<double>(knots);
    result.score = squared_misses(result) + 2 * result.noise;
    return result;
  }

  /// The filtered values on a net of about `poles` poles or more. Much of what an even net holds of
  /// a smooth shape is the filter's own faint noise, so a pole stays only if it is worth a fifth of
  /// an equal share of the error.
  Estimate leaner(const Array& filtered, const Estimate& even, double poles) {
    const double error =
        std::max(even.noise, 0.1 * staircase_power_ * static_cast<double>(filtered.cells()));
    return on_priced_knots(filtered, even,
                           [&](double row, double) { return 0.2 * row * error / poles; });
  }

 private:
  /// Least squares on knots that each take away more than `price(poles it adds, choices)`. The
  /// search starts well above the detail of `even`, to find local features that are weak in the
  /// spectrum.
  Estimate on_priced_knots(const Array& values, const Estimate& even,
                           const std::function<double(double, double)>& price) {
    std::vector<std::size_t> spans, order(sites_.size());
    Estimate result;
    for (std::size_t a = 0; a < sites_.size(); ++a) {
      const KnotSpacing& spacing = space_.along[a];
      const std::size_t needed = even.net.shape[a];
      spans.push_back(std::clamp(std::max<std::size_t>(3 * needed, sites_.size() == 1 ? 1024 : 128),
                                 spacing.fewest_spans(), spacing.most_spans()));
      const std::size_t first =
          std::min(spans[a], std::max<std::size_t>(needed, sites_.size() == 2 ? 48 : 12));
      result.basis.along.emplace_back(spacing.axis(spacing.even(first)), sites_[a]);
    }
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater{},
                             [&](std::size_t a) { return even.net.shape[a]; });

    Array refilled = holes_.empty() ? Array{} : values;
    const Array& data = holes_.empty() ? values : refilled;
    for (std::size_t turn = 0; turn + 1 < 2 * order.size(); ++turn) {
      const std::size_t a = order[turn % order.size()];
      double row = 1;
      for (const AxisBasis& along : result.basis.along)
        row *= &along == &result.basis.along[a] ? 1 : along.axis.free_size();
      // Only an axis's last turn need be thorough.
      result.basis.along[a] = {
          axis_at_price(data, result.basis, space_, a, spans[a], price(row, spans[a]),
                        turn + 1 >= order.size(), progress_),
          sites_[a]};
      // The fill moves onto the fit, so that its own shape draws no knots.
      if (!holes_.empty()) refill(refilled, sites_, result.basis.axes(), holes_);
    }
    result.net = result.basis.project(data);
    return result;
  }

  double squared_misses(const Estimate& estimate) const {
    const Array fitted = estimate.basis.expand(estimate.net);
    double sum = 0;
    for (std::size_t i = 0; i < fitted.values.size(); ++i) {
      if (holes_.empty() || holes_[i / fitted.channels] == 0)
        sum += std::pow(fitted.values[i] - values_.values[i], 2);
    }
    return sum;
  }

  /// The channels' summed squares of noise are about this times a χ² variable.
  double chi_unit() const { return loud_ > 0 ? loud_squares_ / loud_ : 0; }

  /// Cp asks a knot to take away twice the noise that its poles let in. Where it has few poles, the
  /// best of many knots would pass by chance, so the price is then a bound on a χ² tail
  /// (Laurent and Massart, 2000, lemma 1).
  double knot_price(double poles, double choices) const {
    const double unit = chi_unit();
    if (unit == 0) return 0;
    const double mean = poles * loud_ / unit;
    const double tail = 0.4 * std::log(choices + 1);
    return unit * std::max(2 * mean + 4, mean + 2 * std::sqrt(mean * tail) + 2 * tail);
  }

  const Array& values_;
  const std::vector<Sites>& sites_;
  KnotSpace space_;
  std::span<const std::uint8_t> holes_;
  const Progress& progress_;
  /// Sums over the channels: of σ², of σ² for a staircase, and of σ² and σ⁴ where the noise is
  /// strongest.
  double power_ = 0, staircase_power_ = 0, loud_ = 0, loud_squares_ = 0;
};

/// The strongest correlated noise in the channels whose noise was estimated, and is no staircase.
double correlated_level(const Array& values, const Layout& layout, const Noise& noise) {
  double level = 0;
  for (std::size_t c = 0; c < noise.channels.size(); ++c) {
    if (noise.steps[c] == 0)
      level = std::max(level, correlated_noise(values, c, layout, noise.channels[c]));
  }
  return level;
}

Fit fit_clean(const Samples& samples, const std::vector<Sites>& sites, FitOptions options,
              std::span<const std::uint8_t> holes, double error, const Progress& progress) {
  options.tolerance = error;
  options.denoise = {};
  Fit fit = fit_tolerance(samples, sites, options, holes, progress);
  fit.notes.push_back("No noise stands out from the shape, so every point is followed to within " +
                      figure(error) + ".");
  return fit;
}

/// A net of half the poles is worth 7% more squared error.
bool is_better(const Estimate& own, const Estimate& filtered) {
  const double saving =
      static_cast<double>(filtered.net.cells()) / static_cast<double>(own.net.cells());
  return own.score < filtered.score + 0.1 * std::log(saving) * filtered.noise;
}

/// Whether placing knots could pay, at a cost in keeping with the rest. On a rough grid, where much
/// of the noise passes the filter, it cannot.
bool worth_own_knots(const Array& values, const Denoised& filtered, const Estimate& even) {
  constexpr std::size_t kQuickCells = 20000, kMostPoles = 1000000;
  constexpr double kMostPassed = 0.25;
  if (values.shape.size() == 1 || values.cells() < kQuickCells) return true;
  return filtered.noise_left < kMostPassed * std::hypot(filtered.noise.sigma, filtered.rms) &&
         even.net.cells() < kMostPoles;
}

Fit fit_noisy(const Samples& samples, const std::vector<Sites>& sites, const FitOptions& options,
              std::span<const std::uint8_t> holes, double harmless, const Progress& progress) {
  const Denoise method = options.denoise.method;
  DenoiseOptions filter = options.denoise;
  if (method == Denoise::off) filter.method = Denoise::wiener;
  const Denoised filtered = denoise(samples.values, filter, layout_of(sites, holes), progress);
  ShapeSearch search(samples.values, sites, options, holes, filtered.noise, progress);
  Estimate best = search.under_filter(filtered, harmless);
  std::string note = filtered.note + " The net is as small as that allows.";
  if (method == Denoise::off ||
      (method != Denoise::cutoff && worth_own_knots(samples.values, filtered, best))) {
    Estimate own = search.on_own_knots(best);
    if (method == Denoise::off || (!search.staircase() && is_better(own, best))) {
      best = std::move(own);
      note = "Least squares on the knots that the shape needs averages the noise out.";
    } else if (search.staircase() || 3 * own.net.cells() < 2 * best.net.cells()) {
      Estimate lean = search.leaner(filtered.values, best, static_cast<double>(own.net.cells()));
      if (lean.net.cells() < best.net.cells()) best = std::move(lean);
    }
  }
  return {.spline = make_spline(best.basis.axes(), std::move(best.net), samples), .notes = {note}};
}

}  // namespace
}  // namespace engine

Layout layout_of(const std::vector<Sites>& sites, std::span<const std::uint8_t> holes) {
  Layout layout{.holes = holes};
  for (const Sites& along : sites) {
    layout.periodic.push_back(along.periodic);
    layout.sites.push_back(along.at);
  }
  return layout;
}

Fit fit_shape(const Samples& samples, const std::vector<Sites>& sites, const FitOptions& options,
              std::span<const std::uint8_t> holes, const Progress& progress) {
  using namespace engine;
  validate(options);
  require_full_cells(samples, sites);
  if (std::ranges::count(holes, 0) == std::ssize(holes)) holes = {};
  FitOptions carried{.degree = {}, .knots = options.knots, .denoise = options.denoise};
  for (std::size_t a = 0; a < sites.size(); ++a)
    carried.degree.push_back(carried_degree(options, sites, a));
  const DenoiseOptions& filter = options.denoise;
  const Layout layout = layout_of(sites, holes);
  const Noise noise =
      filter.noise ? Noise{{}, *filter.noise} : estimate_noise(samples.values, layout, filter.rule);
  const double sigma = noise.sigma, harmless = harmless_error(samples);
  const double correlated_sigma =
      filter.rule == NoiseRule::automatic && filter.method != Denoise::cutoff
          ? correlated_level(samples.values, layout, noise)
          : 0;
  const bool correlated = correlated_sigma > std::max(sigma, 4 * harmless);
  if (correlated) carried.denoise.noise = correlated_sigma;
  Fit fit = filter.method != Denoise::cutoff && sigma < harmless / 4 && !correlated
                ? fit_clean(samples, sites, carried, holes, harmless, progress)
                : fit_noisy(samples, sites, carried, holes, harmless, progress);
  if (fit.spline.poles.size() > std::max<std::size_t>(kManyPoles, samples.size() / 2)) {
    fit.notes.emplace_back(
        "The scan has detail down to its spacing; a tolerance gives a lighter net.");
  }
  fit.noise_sigma = sigma;
  if (correlated) {
    fit.deviation = measure(fit.spline, samples, sites, holes, progress);
    fit.noise_sigma = fit.deviation->rms;
    fit.notes.emplace_back(
        "Random texture wider than the spacing was taken for correlated noise; a tolerance keeps "
        "it.");
  }
  note_lowered_degrees(options, fit);
  return fit;
}

}  // namespace splinecast
