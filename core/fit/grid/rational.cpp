#include <splinecast/fit/rational.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <string>
#include <utility>

#include <splinecast/fit/curve.hpp>
#include <splinecast/fit/deviation.hpp>
#include <splinecast/spline/project.hpp>
#include <splinecast/spline/transform.hpp>

#include "fit/grid/goals.hpp"
#include "spline/dense.hpp"

// The weights are products of one weight for each axis, which keeps least squares separable. The
// lines of a cylinder, cone or surface of revolution along an axis are all affine images of one
// section curve. That curve is fitted, and lends its knots, weights and parameters to the axis.
namespace splinecast {
namespace engine {
namespace {

struct WeightedAxis {
  Axis axis;
  /// One for each stored pole, or none.
  std::vector<double> weights;
  Sites sites;
};

/// The curve of which the grid's lines along an axis are most nearly affine images.
struct Section {
  std::vector<Point> points;
  /// The RMS distance of the lines from such images.
  double misfit = 0;
};

Section section_along(const Array& grid, std::size_t axis, std::span<const std::uint8_t> holes) {
  const std::size_t length = grid.shape[axis], count = grid.shape[1 - axis];
  const auto index = [&](std::size_t i, std::size_t line) {
    return axis == 0 ? i * count + line : line * length + i;
  };
  // A fill is smooth but not true, so lines with holes count only if hardly any line is whole.
  constexpr std::size_t kLeastLines = 3, kMostLines = 128;
  std::vector<std::size_t> lines(count);
  std::iota(lines.begin(), lines.end(), 0);
  std::vector<std::size_t> whole = lines;
  for (std::size_t i = 0; i < length && !holes.empty(); ++i)
    std::erase_if(whole, [&](std::size_t line) { return holes[index(i, line)] != 0; });
  if (whole.size() >= kLeastLines) lines = std::move(whole);
  const std::size_t taken = std::min(lines.size(), kMostLines);
  Array vectors({length}, 3 * taken);
  for (std::size_t i = 0; i < length; ++i) {
    for (std::size_t k = 0; k < taken; ++k) {
      std::copy_n(grid.cell(index(i, lines[k * (lines.size() - 1) / (taken - 1)])), 3,
                  vectors.cell(i) + 3 * k);
    }
  }
  const Principal principal = principal_directions(std::move(vectors), 3);
  const double scale = 1 / std::sqrt(static_cast<double>(taken));
  Section section{std::vector<Point>(length), scale * principal.left.back()};
  for (std::size_t k = 0; k < principal.scores.size(); ++k) {
    for (std::size_t i = 0; i < length; ++i) section.points[i][k] = scale * principal.scores[k][i];
  }
  return section;
}

WeightedAxis fit_section(const Section& section, const FitOptions& options,
                         const Progress& progress) {
  Spline curve = fit_curve(make_samples(Kind::curve, section.points), options, progress).spline;
  const Projector projector(curve);
  Sites sites{{}, curve.axes[0].periodic};
  for (const Point& point : section.points) sites.at.push_back(projector.closest(point).at[0]);
  if (options.closed == Closure::none) {
    sites.at.front() = curve.axes[0].start();
    sites.at.back() = curve.axes[0].end();
  }
  return {std::move(curve.axes[0]), std::move(curve.weights), std::move(sites)};
}

Spline weighted_surface(const Array& values, const Grid& grid, const WeightedAxis& u,
                        const WeightedAxis& v) {
  GridBasis basis;
  for (const WeightedAxis* on : {&u, &v})
    basis.along.emplace_back(on->axis, on->sites, on->weights);
  // The weighted axes are exact where they fit at all, so the fill need only decide what is open.
  constexpr double kFillWeight = 1e-10;
  Array net =
      least_squares(basis, values, hole_weights(values, grid.holes, kFillWeight), grid.ties);
  Spline surface = make_spline({u.axis, v.axis}, std::move(net));
  for (std::size_t i = 0; i < u.axis.size(); ++i) {
    for (std::size_t j = 0; j < v.axis.size(); ++j) {
      surface.weights.push_back((u.weights.empty() ? 1 : u.weights[i]) *
                                (v.weights.empty() ? 1 : v.weights[j]));
    }
  }
  return surface;
}

std::size_t distinct_net(const Spline& surface) {
  return surface.axes[0].free_size() * surface.axes[1].free_size();
}

/// The search for weights on one grid.
class WeightSearch {
 public:
  WeightSearch(const Grid& grid, const FitOptions& options, const Progress& progress)
      : grid_(grid),
        options_(options),
        progress_(progress),
        box_(bounds(grid.samples)),
        points_(point_array(grid.samples)) {
    for (std::size_t k = 0; k < points_.values.size(); ++k)
      points_.values[k] -= box_.center()[k % 3];
    for (std::size_t a = 0; a < 2; ++a) sections_.push_back(section_along(points_, a, grid.holes));
  }

  /// A rational fit that beats `rival`, whose deviation is `theirs`.
  std::optional<Fit> beat(const Spline& rival, const Deviation& theirs) const {
    const std::optional<double> tolerance =
        options_.interpolate ? 1e-9 * box_.diagonal() : options_.tolerance;
    if (!tolerance) {
      // Under noise, each pole that is saved had taken some of the noise away with it.
      const double spare =
          static_cast<double>(distinct_net(rival)) / static_cast<double>(theirs.points);
      const double allowed = options_.has_goal() ? 0.99 * theirs.rms
                                                 : std::max((1 + std::min(spare, 0.1)) * theirs.rms,
                                                            1e-6 * box_.diagonal());
      std::optional<Fit> fit = attempt(rival, std::nullopt, 1.2 * allowed);
      const std::size_t most = distinct_net(rival) - (options_.has_goal() ? 0 : 1);
      return fit && fit->deviation.value_or(theirs).rms <= allowed &&
                     distinct_net(fit->spline) <= most
                 ? fit
                 : std::nullopt;
    }
    // The sections' errors add up on the surface, and grow with the size of each line.
    for (const double share : {0.9, 0.65, 0.45, 0.3, 0.15}) {
      std::optional<Fit> fit = attempt(rival, share * *tolerance, *tolerance / 2);
      if (!fit || (distinct_net(fit->spline) >= distinct_net(rival) && theirs.max <= *tolerance))
        break;
      if (fit->deviation.value_or(theirs).max <= *tolerance) return fit;
    }
    return std::nullopt;
  }

 private:
  /// An axis whose section is more than `misfit` off keeps the rival's knots.
  std::optional<Fit> attempt(const Spline& rival, std::optional<double> tolerance,
                             double misfit) const {
    std::vector<WeightedAxis> axes;
    for (std::size_t a = 0; a < 2; ++a) {
      FitOptions own{
          .tolerance = tolerance,
          .degree = {rival.axes[a].degree},
          .closed = grid_.sites[a].periodic ? Closure::u : Closure::none,
          .rational = true,
          .knots = options_.knots == KnotRule::uniform ? KnotRule::uniform : KnotRule::average};
      if (!options_.poles.empty()) own.poles = {rival.axes[a].free_size()};
      axes.push_back(sections_[a].misfit <= misfit
                         ? fit_section(sections_[a], own, progress_)
                         : WeightedAxis{rival.axes[a], {}, grid_.sites[a]});
    }
    if (axes[0].weights.empty() && axes[1].weights.empty()) return std::nullopt;
    Fit fit{
        transform(weighted_surface(points_, grid_, axes[0], axes[1]), translation(box_.center()))};
    fit.deviation =
        measure(fit.spline, grid_.samples, {axes[0].sites, axes[1].sites}, grid_.holes, progress_);
    return fit;
  }

  const Grid& grid_;
  const FitOptions& options_;
  const Progress& progress_;
  Box box_;
  Array points_;
  std::vector<Section> sections_;
};

}  // namespace

Fit with_weights(const Grid& grid, const FitOptions& options, Fit polynomial,
                 const Progress& progress) {
  if (grid.sites.size() != 2) {
    polynomial.warnings.emplace_back("Weights are solved for curves and surfaces only.");
    return polynomial;
  }
  if (!polynomial.deviation)
    polynomial.deviation =
        measure(polynomial.spline, grid.samples, grid.sites, grid.holes, progress);
  std::optional<Fit> weighted;
  try {
    weighted = WeightSearch(grid, options, progress).beat(polynomial.spline, *polynomial.deviation);
  } catch (const DataError&) {
    // A section that shrinks to a point, or leaves a pole without a site, offers no weights.
    weighted.reset();
  }
  if (!weighted) {
    polynomial.notes.emplace_back("Weights gained nothing, so the surface is polynomial.");
    return polynomial;
  }
  weighted->noise_sigma = polynomial.noise_sigma;
  weighted->notes.push_back("With weights, " + std::to_string(distinct_net(weighted->spline)) +
                            " poles; the fit without has " +
                            std::to_string(distinct_net(polynomial.spline)) + ".");
  return std::move(*weighted);
}

}  // namespace engine

Fit fit_rational(const Samples& samples, const std::vector<Sites>& sites, const FitOptions& options,
                 Fit polynomial, std::span<const std::uint8_t> holes, const Progress& progress) {
  return engine::with_weights({samples, sites, holes}, options, std::move(polynomial), progress);
}

}  // namespace splinecast
