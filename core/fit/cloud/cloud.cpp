#include <splinecast/fit/cloud.hpp>

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include <splinecast/error.hpp>
#include <splinecast/parallel.hpp>
#include <splinecast/spline/project.hpp>

#include "fit/cloud/base.hpp"
#include "fit/cloud/goals.hpp"
#include "fit/full_cells.hpp"
#include "spline/wording.hpp"

namespace splinecast::cloud {
namespace {

std::string describe_base(const Base& base) {
  const std::string start = "The scattered points were fitted over ";
  if (base.shape != Base::Shape::plane) {
    return start + (base.shape == Base::Shape::sphere ? "a sphere" : "a cylinder") + " of radius " +
           figure(base.radius) + ".";
  }
  const Point& up = base.frame[2];
  if (up.z == 1) return start + "the xy plane.";
  const auto part = [](double value) { return figure(std::round(value * 1000) / 1000 + 0.0); };
  return start + "a plane with the normal (" + part(up.x) + ", " + part(up.y) + ", " + part(up.z) +
         ").";
}

/// Descent from each point's own parameters, and a search of the whole surface for the worst.
Deviation measure_sheet(const Sheet& sheet, const SheetSurface& surface, const Spline& spline,
                        const Progress& progress) {
  const SheetBasis basis(surface.axes);
  std::vector<double> distances(sheet.size());
  parallel_for(sheet.size(), 4096, progress, "measuring", [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) distances[i] = basis.distance(sheet, surface.nets, i);
  });
  const double bound = std::ranges::max(distances);
  std::vector<std::size_t> far;
  for (std::size_t i = 0; i < distances.size(); ++i) {
    if (distances[i] > 0.5 * bound) far.push_back(i);
  }
  const auto last = far.begin() + std::min<std::ptrdiff_t>(std::ssize(far), 2000);
  std::ranges::partial_sort(far, last, {}, [&](std::size_t i) { return -distances[i]; });
  const Projector projector(spline);
  double certain = 0;
  for (auto next = far.begin(); next != last && distances[*next] > certain; ++next) {
    double& distance = distances[*next];
    distance = std::min(distance, projector.closest(sheet.origin + sheet.offset(*next)).distance);
    certain = std::max(certain, distance);
  }
  double squares = 0;
  for (const double distance : distances) squares += distance * distance;
  return {std::ranges::max(distances) + sheet.rounding(),
          std::sqrt(squares / static_cast<double>(sheet.size())), sheet.size()};
}

SheetSurface reach_goal(const Sheet& sheet, const Degrees& degree, const FitOptions& options,
                        const Progress& progress) {
  if (options.tolerance) {
    const double room =
        std::max(*options.tolerance - 2 * sheet.rounding(), 0.5 * *options.tolerance);
    return sheet_within(sheet, degree, room, progress);
  }
  if (options.interpolate) return sheet_through(sheet, degree, progress);
  const std::array poles{options.poles_of(0), options.poles_of(1)};
  if (static_cast<double>(poles[0]) * static_cast<double>(poles[1]) > kMostCloudPoles) {
    throw OptionError("poles is " + std::to_string(poles[0]) + "x" + std::to_string(poles[1]) +
                      ", and a cloud takes at most " + figure(kMostCloudPoles, 7) + " in all");
  }
  return sheet_on_poles(sheet, degree, poles, progress);
}

Fit fit_scattered(const Samples& samples, const FitOptions& options, const Progress& progress) {
  if (options.denoise.method == Denoise::cutoff) {
    throw OptionError("denoise cutoff needs a curve or a grid; for scattered points use wiener");
  }
  Fit fit;
  const Base base = find_base(samples);
  fit.notes.push_back(describe_base(base));
  Sheet sheet = spread_over(base, samples);
  Degrees degree{options.degree_of(0), options.degree_of(1)};
  for (std::size_t a = 0; a < 2 && !options.poles.empty(); ++a) {
    if (options.poles_of(a) > static_cast<std::size_t>(degree[a])) continue;
    degree[a] = static_cast<int>(options.poles_of(a)) - 1;
    fit.notes.push_back(lowered_degree_note(a, 2, degree[a], "poles"));
  }

  SheetSurface surface;
  if (!options.has_goal() || options.denoise.method == Denoise::wiener) {
    SheetShape shape = sheet_shape(sheet, degree, options.denoise.noise, progress);
    surface = std::move(shape.surface);
    fit.noise_sigma = shape.noise;
    fit.notes.emplace_back("Cross-validation chose how far to smooth them.");
  }
  if (options.has_goal()) {
    for (std::size_t c = 0; c < surface.nets.size(); ++c) {
      sheet.values[c] = SheetBasis(surface.axes).evaluate(sheet.at, surface.nets[c]);
    }
    surface = reach_goal(sheet, degree, options, progress);
  }
  fit.spline = sheet_spline(surface, sheet);
  const Deviation deviation = measure_sheet(sheet, surface, fit.spline, progress);
  fit.deviation = deviation;
  if (options.interpolate && deviation.max > 1e-8 * sheet.diagonal + 2 * sheet.rounding()) {
    fit.warnings.push_back(
        "Some points lie too nearly above each other to interpolate; the surface misses by up to " +
        figure(deviation.max) + ".");
  }
  return fit;
}

}  // namespace
}  // namespace splinecast::cloud

splinecast::Fit splinecast::fit_cloud(const Samples& samples, const FitOptions& options,
                                      const Progress& progress) {
  validate(options);
  return cloud::fit_scattered(samples, options, progress);
}
