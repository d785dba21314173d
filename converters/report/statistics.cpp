#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include <splinecast/filter/denoise.hpp>
#include <splinecast/fit/shape.hpp>
#include <splinecast/scan/spectrum.hpp>

#include "plot/chart.hpp"
#include "plot/markup.hpp"
#include "plot/spectrum_chart.hpp"
#include "report/figures.hpp"

namespace splinecast::html {
namespace {

constexpr int kStatisticsHeight = 300;

/// A cloud's deviations in square cells of a few points each. A cell keeps its first point's, as a
/// mean would lower the noise.
Array residual_lattice(const Residuals& residuals) {
  const Box box = residual_bounds(residuals);
  const auto [a, b] = widest_axes(box);
  const Point size = box.max - box.min;
  const double step = std::max(std::sqrt(3 * size[a] * size[b] / residuals.points.size()),
                               box.diagonal() / 1024 + 1e-300);
  const auto index = [&](double length) { return static_cast<std::size_t>(length / step); };
  Array lattice({index(size[a]) + 1, index(size[b]) + 1}, 1);
  std::fill(lattice.values.begin(), lattice.values.end(), NAN);
  for (const Residual& r : residuals.points) {
    const Point at = r.point - box.min;
    double& cell = lattice.values[index(at[a]) * lattice.shape[1] + index(at[b])];
    if (std::isnan(cell)) cell = r.distance;
  }
  return lattice;
}

}  // namespace

Figure histogram_figure(const Report& report, const Residuals& residuals, const ColorScale& scale) {
  std::vector<float> own;
  for (const Residual& r : residuals.points) own.push_back(r.distance);
  const std::span<const float> distances = report.distances.empty() ? own : report.distances;
  double largest = 0;
  for (const float d : distances) largest = std::max<double>(largest, std::abs(d));
  // Bars divide the colour steps, so that none straddles the tolerance.
  const double parts = distances.size() < 500 ? 1 : (distances.size() < 20000 ? 3 : 5);
  const double reach = std::clamp(largest, scale.limit, 50 * scale.limit);
  const double width =
      2 * scale.limit / ColorScale::kSteps / parts * std::max(std::floor(reach / scale.limit), 1.0);
  const double start = -scale.limit - width * std::ceil((reach - scale.limit) / width);
  std::vector<double> shares(std::lround(std::ceil(-2 * start / width - 1e-6)), 0);
  std::size_t beyond = 0;
  for (const float d : distances) {
    if (std::isnan(d)) continue;
    const double bar = std::clamp((d - start) / width, 0.0, shares.size() - 1.0);
    shares[static_cast<std::size_t>(bar)] += 100.0 / distances.size();
    if (report.tolerance && std::abs(d) > static_cast<float>(*report.tolerance)) ++beyond;
  }

  const double top = 1.08 * *std::max_element(shares.begin(), shares.end());
  plot::Chart chart("Histogram", {"deviation (" + scale.unit + ")", 1.1 * start, -1.1 * start},
                    {"share of the points (%)", 0, top}, kHalfWidth, kStatisticsHeight);
  std::vector<Point> steps{{start, 0}};
  for (std::size_t k = 0; k < shares.size(); ++k) {
    // A single stray point must not vanish.
    const double height = shares[k] > 0 ? std::max(shares[k], 0.012 * top) : 0;
    const double left = start + k * width, right = left + width;
    const std::vector<Point> bar{{left, 0}, {left, height}, {right, height}, {right, 0}};
    if (height > 0) chart.area(bar, {.color = plot::css_color(scale.color(left + width / 2))});
    steps.insert(steps.end(), bar.begin() + 1, bar.end());
  }
  chart.line(steps, {.color = plot::kGrey, .width = 0.6});
  std::string caption = fmt::format("{} points", distances.size());
  if (report.tolerance) {
    if (*report.tolerance < -1.1 * start) {
      chart.vertical(*report.tolerance,
                     {.color = plot::kRed, .label = "tolerance", .dashed = true});
      chart.vertical(-*report.tolerance, {.color = plot::kRed, .dashed = true});
    }
    caption += beyond == 0 ? ", all within the tolerance"
                           : fmt::format(", of which {} ({}%) lie beyond the tolerance", beyond,
                                         plot::number(100.0 * beyond / distances.size(), 3));
  }
  return {chart.svg(),
          caption + (largest > reach ? ". The outer bars hold all beyond them." : ".")};
}

Figure spectrum_figure(const Report& report, const Residuals& residuals, bool wide,
                       const Progress& progress) {
  const std::vector<Samples>& patches = report.scan.patches;
  const Samples& patch =
      *std::max_element(patches.begin(), patches.end(),
                        [](const Samples& a, const Samples& b) { return a.size() < b.size(); });
  const bool cloud = patch.kind == Kind::cloud || patch.kind == Kind::list;
  PowerSpectrum spectrum;
  try {
    if (cloud) {
      spectrum = power_spectrum(residual_lattice(residuals));
    } else {
      const auto input = prepare_for_filters(patch, Closure::automatic, progress);
      spectrum = power_spectrum(input.samples.values, {}, layout_of(input.sites, input.holes));
    }
  } catch (const DataError& error) {
    return {"", std::string("There is no spectrum: ") + error.what() + "."};
  }
  spectrum.gain.clear();
  std::string caption =
      cloud ? "A cloud has no grid, so this is the spectrum of its deviations, put on one."
            : (patches.size() > 1 ? "The largest patch's spectrum." : "The scan's spectrum.");
  caption += spectrum.noise.sigma > 0 ? " What stands above the noise floor is shape."
                                      : " It shows no floor of white noise.";
  return {plot::spectrum_chart(spectrum, wide ? kPageWidth : kHalfWidth, kStatisticsHeight).svg(),
          caption, wide};
}

}  // namespace splinecast::html
