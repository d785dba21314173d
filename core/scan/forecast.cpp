#include <splinecast/scan/forecast.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include <splinecast/spline/stencil.hpp>

#include "fit/solve/grid_basis.hpp"
#include "fit/solve/observations.hpp"
#include "spline/statistics.hpp"

// A ladder of even least-squares nets, each with half the poles of the one before, shows how the
// misses grow and where they lie. Each rung costs one separable solve.
namespace splinecast {
namespace {

class NetLadder {
 public:
  /// Samples a surface at even parameters.
  NetLadder(const Spline& surface, std::array<std::size_t, 2> counts)
      : points_(make_samples(Kind::grid, surface.poles, surface.shape()).values) {
    for (std::size_t a = 0; a < 2; ++a) {
      const Axis& axis = surface.axes[a];
      const std::vector<double> at = even_parameters(axis, counts[a]);
      Axis unrolled = axis;
      unrolled.periodic = false;
      points_ = multiply(collocation(unrolled, at), points_, a);
      sites_.push_back({even_parameters(uniform_axis(1, 2), counts[a]), false});
    }
  }

  struct Rung {
    /// Along each axis, and the distance from each sample to the net's tangent plane.
    std::array<std::size_t, 2> spans{};
    Array misses{};

    double poles() const { return static_cast<double>((spans[0] + 3) * (spans[1] + 3)); }
  };

  /// Calls `visit(rung)` from the finest net to a coarse one, while it returns true.
  template <class Visit>
  void descend(const Progress& progress, const Visit& visit) const {
    const auto longest = static_cast<double>(std::ranges::max(points_.shape));
    for (int step = 1; std::pow(std::numbers::sqrt2, step) < longest; ++step) {
      advance(progress, "estimating lighter fits", 0);
      if (!visit(rung(std::pow(std::numbers::sqrt2, step)))) return;
    }
  }

  Rung rung(double samples_a_span) const {
    Rung result{.misses = Array(points_.shape, 1)};
    std::vector<Axis> axes;
    for (std::size_t a = 0; a < 2; ++a) {
      const double spans = static_cast<double>(points_.shape[a] - 3) / samples_a_span;
      result.spans[a] = std::max<std::size_t>(1, static_cast<std::size_t>(spans));
      axes.push_back(uniform_axis(3, result.spans[a] + 3));
    }
    const engine::GridBasis basis(axes, sites_);
    const Array fitted = basis.expand(basis.project(points_));
    const std::size_t rows = points_.shape[0], columns = points_.shape[1];
    const auto at = [columns](const Array& array, std::size_t i, std::size_t j) {
      return engine::value_at(array, i * columns + j);
    };
    for (std::size_t i = 0; i < rows; ++i) {
      for (std::size_t j = 0; j < columns; ++j) {
        const Point du = at(fitted, std::min(i + 1, rows - 1), j) - at(fitted, i - (i > 0), j);
        const Point dv = at(fitted, i, std::min(j + 1, columns - 1)) - at(fitted, i, j - (j > 0));
        result.misses.values[i * columns + j] =
            std::abs(dot(at(points_, i, j) - at(fitted, i, j), unit_or_zero(cross(du, dv))));
      }
    }
    return result;
  }

 private:
  Array points_;
  std::vector<Sites> sites_;
};

/// The worst miss in each of `counts[0]` by `counts[1]` equal boxes.
std::vector<double> worst_in_boxes(const Array& misses, std::array<std::size_t, 2> counts) {
  const std::size_t rows = misses.shape[0], columns = misses.shape[1];
  std::vector<double> worst(counts[0] * counts[1]);
  for (std::size_t i = 0; i < rows; ++i) {
    for (std::size_t j = 0; j < columns; ++j) {
      double& box = worst[i * counts[0] / rows * counts[1] + j * counts[1] / columns];
      box = std::max(box, misses.values[i * columns + j]);
    }
  }
  return worst;
}

/// The tolerance that a fit reaches with a rung's poles: moving the knots about evens out the worst
/// misses of the rows and columns of spans.
double reach_of(const NetLadder::Rung& rung) {
  double squares = 0;
  for (const auto counts : {std::array<std::size_t, 2>{rung.spans[0], 1}, {1, rung.spans[1]}}) {
    const std::vector<double> strips = worst_in_boxes(rung.misses, counts);
    squares += inner_product(strips, strips) / static_cast<double>(2 * strips.size());
  }
  return std::sqrt(squares);
}

/// Pairs of a tolerance, rising, and the poles that it takes.
using PoleCurve = std::vector<std::array<double, 2>>;

double poles_at(const PoleCurve& curve, double tolerance) {
  const auto above = std::ranges::find_if(curve, [&](auto pair) { return pair[0] > tolerance; });
  if (above == curve.begin()) return curve.front()[1];
  if (above == curve.end()) return curve.back()[1];
  const auto [low, many] = *(above - 1);
  const auto [high, few] = *above;
  return many * std::pow(few / many, std::log(tolerance / low) / std::log(high / low));
}

/// Fewer samples along an axis hold no ladder.
constexpr std::size_t kFewestLadderSamples = 8;

/// A face of a network is about as wide as one of this many boxes.
constexpr std::size_t kFacesAcross = 16;

/// Whether an even net of `poles` misses in most boxes. Those take twice as many at the least, so
/// the whole takes more than `poles`. It costs a tenth of the ladder.
bool is_rough_all_over(const Spline& surface, double tolerance, std::size_t poles) {
  const std::array<std::size_t, 2> counts{surface.axes[0].size(), surface.axes[1].size()};
  if (std::ranges::min(counts) < kFacesAcross) return false;
  const double thinning =
      std::sqrt(static_cast<double>(counts[0] * counts[1]) / static_cast<double>(poles));
  constexpr std::size_t kSamplesPerPole = 2;
  const NetLadder ladder(surface, {kSamplesPerPole * counts[0], kSamplesPerPole * counts[1]});
  const std::vector<double> worst =
      worst_in_boxes(ladder.rung(kSamplesPerPole * thinning).misses, {kFacesAcross, kFacesAcross});
  return lower_median(worst) > tolerance;
}

}  // namespace

std::vector<Forecast> forecast_tolerances(const FitResult& result, const Progress& progress) {
  // A net this small is light for any use, and a choice must save this factor on the last.
  constexpr double kLightNet = 500, kSaving = 3;
  // The points scatter about the surface, and a tolerance must hold their peaks too.
  const double scatter = std::max(4 * result.deviation.rms, 0.7 * result.deviation.max);
  std::vector<PoleCurve> curves;
  double before = 0, least = INFINITY, most = 0;
  for (const Item& item : result.model.items) {
    const Spline& surface = item.spline;
    const std::vector<std::size_t> shape = surface.shape();
    if (shape.size() != 2 || std::ranges::min(shape) < kFewestLadderSamples) continue;
    const auto poles = static_cast<double>(surface.poles.size());
    const double floor = std::max(scatter, 1e-12 * bounds(surface).diagonal());
    PoleCurve& curve = curves.emplace_back(PoleCurve{{floor, poles}});
    NetLadder(surface, {shape[0], shape[1]}).descend(progress, [&](const NetLadder::Rung& rung) {
      const double reach = std::hypot(reach_of(rung), scatter);
      if (reach > curve.back()[0]) curve.push_back({reach, rung.poles()});
      return rung.poles() > std::min(kLightNet, poles / 100);
    });
    if (curve.size() == 1) continue;
    before += poles;
    least = std::min(least, curve[1][0]);
    most = std::max(most, curve.back()[0]);
  }
  std::vector<Forecast> forecasts;
  if (before == 0) return forecasts;
  for (auto power = static_cast<int>(std::floor(std::log10(least))); std::pow(10, power) < 2 * most;
       ++power) {
    for (const double digits : {1.0, 1.5, 2.0, 3.0, 5.0, 7.0}) {
      const double tolerance = digits * std::pow(10, power);
      double poles = 0;
      for (const PoleCurve& curve : curves) poles += poles_at(curve, tolerance);
      if (tolerance < least || tolerance > 2 * most || kSaving * poles > before) continue;
      forecasts.push_back({tolerance, static_cast<std::size_t>(poles)});
      if (forecasts.size() == 3) return forecasts;
      before = poles;
    }
  }
  return forecasts;
}

std::optional<std::size_t> forecast_network(const Spline& surface, double tolerance,
                                            std::size_t most, const Progress& progress) {
  if (is_rough_all_over(surface, tolerance, most)) return {};
  // Four samples a pole see a feature that the knots crowd round.
  constexpr std::size_t kFewestSamples = 128, kMostSamples = 512;
  std::array<std::size_t, 2> counts{};
  for (std::size_t a = 0; a < 2; ++a)
    counts[a] = std::clamp(4 * surface.axes[a].size(), kFewestSamples, kMostSamples);
  // Each box takes its share of the coarsest net that holds it.
  std::vector<double> poles(kFacesAcross * kFacesAcross,
                            static_cast<double>(counts[0] * counts[1]));
  NetLadder(surface, counts).descend(progress, [&](const NetLadder::Rung& rung) {
    const std::vector<double> worst = worst_in_boxes(rung.misses, {kFacesAcross, kFacesAcross});
    for (std::size_t box = 0; box < poles.size(); ++box) {
      if (worst[box] <= tolerance) poles[box] = rung.poles();
    }
    return std::ranges::min(worst) <= tolerance;
  });
  // Networks of smooth sheets take 1,200 to 2,700 poles, since each face has a border of its own.
  constexpr double kPlainNetwork = 2000;
  double sum = kPlainNetwork;
  for (const double own : poles) sum += own / static_cast<double>(poles.size());
  if (sum > static_cast<double>(most)) return {};
  return static_cast<std::size_t>(sum);
}

}  // namespace splinecast
