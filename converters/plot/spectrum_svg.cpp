#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <ostream>

#include <splinecast/converters/spectrum_file.hpp>
#include <splinecast/filter/descriptors.hpp>
#include <splinecast/spline/evaluate.hpp>

#include "plot/markup.hpp"
#include "plot/spectrum_chart.hpp"

namespace splinecast {
namespace {

using plot::Chart;

constexpr std::array kSeriesColors{plot::kBlue, plot::kOrange, plot::kGreen, plot::kRed,
                                   plot::kGrey};
constexpr int kResponseSteps = 64;

std::string condition_text(std::span<const Kernel> kernels) {
  const double condition = condition_number(kernels);
  return std::isfinite(condition) ? "condition number " + plot::number(condition, 6)
                                  : "the frequency 1/2 is lost";
}

Chart response_chart(const std::vector<Kernel>& kernels) {
  Chart chart("Transfer function: " + condition_text(kernels), {"cycles a sample", 0, 0.5},
              {"response", 0, 1.05});
  for (std::size_t a = 0; a < kernels.size(); ++a) {
    std::vector<Point> points;
    for (int k = 0; k <= kResponseSteps; ++k) {
      const double frequency = 0.5 * k / kResponseSteps;
      points.push_back({frequency, response(kernels[a], frequency)});
    }
    chart.line(points, {.color = kSeriesColors[a % kSeriesColors.size()],
                        .label = fmt::format("degree {}{}", kernels[a].degree,
                                             kernels[a].loses_frequency() ? " at the joints" : ""),
                        .width = 2});
  }
  return chart;
}

/// The frequency at which a response, which only falls, comes down to `level`; at most 1/2.
double frequency_at(const Kernel& kernel, double level) {
  double low = 0, high = 0.5;
  while (high - low > 1e-5) {
    const double middle = (low + high) / 2;
    (response(kernel, middle) > level ? low : high) = middle;
  }
  return high;
}

Chart contour_chart(const Kernel& u, const Kernel& v) {
  Chart chart("Lines of equal response", {"cycles a sample in u", 0, 0.5},
              {"cycles a sample in v", 0, 0.5});
  const std::array levels{0.9, 0.7, 0.5, 0.3, 0.1};
  for (std::size_t l = 0; l < levels.size(); ++l) {
    if (levels[l] <= response(u, 0.5) * response(v, 0.5)) continue;
    const double from =
        levels[l] < response(v, 0.5) ? frequency_at(u, levels[l] / response(v, 0.5)) : 0;
    const double to = frequency_at(u, levels[l]);
    std::vector<Point> points;
    for (int k = 0; k <= kResponseSteps; ++k) {
      const double along = std::lerp(to, from, std::pow(1 - 1.0 * k / kResponseSteps, 2));
      points.push_back({along, frequency_at(v, levels[l] / response(u, along))});
    }
    chart.line(points, {.color = kSeriesColors[l], .label = plot::number(levels[l])});
  }
  return chart;
}

Chart gain_chart(const PowerSpectrum& spectrum) {
  std::vector<Point> points;
  for (std::size_t r = 0; r < spectrum.gain.size(); ++r)
    points.push_back({spectrum.frequency[r], spectrum.gain[r]});
  Chart chart("Filter", plot::frequency_scale(spectrum), {"gain", 0, 1.05}, 720, 220);
  chart.line(points, {.color = plot::kGreen});
  return chart;
}

Chart series_chart(const Series& series) {
  std::vector<Point> points;
  Box box;
  for (std::size_t count = 1; count <= series.terms.size(); count += count / 32 + 1) {
    points.push_back({static_cast<double>(count), series.terms[count - 1].error});
    if (points.back().y > 0) box.add(points.back());
  }
  Chart chart("Progressive approximation", {"terms", 1, box.max.x, true},
              {"RMS error", box.min.y / 2, 2 * box.max.y, true}, 720, 280);
  chart.line(points, {});
  return chart;
}

std::vector<Point> traced_curve(const Spline& curve) {
  const std::size_t count = std::clamp<std::size_t>(8 * curve.poles.size(), 120, 1500);
  return evaluate_grid(curve, {even_parameters(curve.axes[0], count)});
}

/// The curve with its partial sums, and the base curves that weigh most in it.
void add_curve_charts(const Spline& curve, std::vector<Chart>& charts) {
  const std::vector<std::complex<double>> descriptors = fourier_descriptors(curve);
  const Box box = bounds(curve);
  const double margin = 0.05 * box.diagonal();
  Chart sums("The curve, and its lowest frequencies", {"x", box.min.x - margin, box.max.x + margin},
             {"y", box.min.y - margin, box.max.y + margin});
  sums.keep_proportions();
  sums.line(traced_curve(curve), {.color = plot::kInk, .label = "curve", .width = 2.4});
  for (std::size_t k = 0, count = 2; k < 3 && count < descriptors.size();
       ++k, count = 3 * count - 1) {
    sums.line(traced_curve(leading_terms(curve, count)),
              {.color = kSeriesColors[k], .label = fmt::format("{} terms", count), .width = 1.3});
  }
  charts.push_back(std::move(sums));

  std::vector<std::size_t> order(descriptors.size() - 1);
  std::iota(order.begin(), order.end(), 1);
  std::ranges::stable_sort(order, std::greater{},
                           [&](std::size_t l) { return std::abs(descriptors[l]); });
  order.resize(std::min<std::size_t>(order.size(), 4));
  Chart bases("Base curves of the largest descriptors, side by side",
              {"", -1.2, 2.4 * static_cast<double>(order.size()) - 1.2}, {"", -1.2, 1.2}, 720, 270);
  bases.keep_proportions();
  for (std::size_t k = 0; k < order.size(); ++k) {
    std::vector<Point> points = traced_curve(base_curve(curve, order[k]));
    for (Point& point : points) point.x += 2.4 * static_cast<double>(k);
    bases.line(points, {.color = kSeriesColors[k],
                        .label = fmt::format("|D{}| = {}", order[k],
                                             plot::number(std::abs(descriptors[order[k]]), 3))});
  }
  charts.push_back(std::move(bases));
}

}  // namespace

void write_spectrum_svg(std::ostream& out, const SpectrumReport& report) {
  std::vector<Chart> charts;
  if (report.power && !report.power->gain.empty()) {
    charts.push_back(plot::spectrum_chart(*report.power));
    charts.push_back(gain_chart(*report.power));
  } else if (report.curve) {
    add_curve_charts(*report.curve, charts);
  }
  if (report.series) charts.push_back(series_chart(*report.series));
  if (!report.kernels.empty()) charts.push_back(response_chart(report.kernels));
  if (report.kernels.size() == 2)
    charts.push_back(contour_chart(report.kernels[0], report.kernels[1]));
  out << plot::svg_file(charts);
}

}  // namespace splinecast
