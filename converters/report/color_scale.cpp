#include "report/color_scale.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "plot/chart.hpp"
#include "plot/markup.hpp"
#include "report/figures.hpp"

namespace splinecast::html {

double round_limit(double size) {
  const double digit = std::pow(10.0, std::floor(std::log10(size)) - 1);
  return std::ceil(size / digit / 2) * 2 * digit;
}

std::string color_bar(const ColorScale& scale) {
  constexpr int kSteps = ColorScale::kSteps;
  constexpr double kCell = 28;
  const double left = 0.5 * (kHalfWidth - kSteps * kCell) + 27;
  std::string marks;
  for (int k = -1; k <= kSteps; ++k) {
    const std::string color =
        plot::css_color(scale.color(scale.limit * ((2 * k + 1.0) / kSteps - 1)));
    const char* shape = k < 0 ? "m28 0v14l-20-7z" : (k < kSteps ? "h28v14h-28z" : "v14l20-7z");
    marks += fmt::format(R"(<path fill="{}" d="M{} 2{}"/>)", color, left + k * kCell, shape);
  }
  for (const double part : {-1.0, -0.5, 0.0, 0.5, 1.0}) {
    const double x = left + 0.5 * (part + 1) * kSteps * kCell;
    marks +=
        fmt::format(R"(<path stroke="{}" d="M{} 16v4"/><text x="{}" y="33">{}{}</text>)",
                    plot::kInk, x, x, part > 0 ? "+" : "", plot::number(part * scale.limit, 3));
  }
  return fmt::format(
      R"(<svg class="scale" role="img" aria-label="Colour scale" viewBox="0 0 {} 38" )"
      R"(font-family="sans-serif" font-size="12" text-anchor="middle" fill="{}">{})"
      R"(<text x="{}" y="14" text-anchor="start">{}</text></svg>)",
      kHalfWidth, plot::kInk, marks, left + kSteps * kCell + 26, scale.unit);
}

plot::Pixel ColorScale::color(double distance) const {
  static constexpr std::array<plot::Pixel, kSteps + 2> kColors{{{20, 16, 70, 255},
                                                                {42, 82, 170, 255},
                                                                {66, 124, 196, 255},
                                                                {106, 166, 214, 255},
                                                                {154, 202, 226, 255},
                                                                {196, 226, 228, 255},
                                                                {226, 236, 212, 255},
                                                                {250, 232, 160, 255},
                                                                {250, 200, 116, 255},
                                                                {244, 158, 82, 255},
                                                                {230, 110, 58, 255},
                                                                {204, 58, 42, 255},
                                                                {110, 0, 60, 255}}};
  if (std::abs(distance) > limit) return distance < 0 ? kColors.front() : kColors.back();
  return kColors[1 + std::min(static_cast<int>((distance / limit + 1) / 2 * kSteps), kSteps - 1)];
}

Point ColorScale::ink(double distance) const {
  const plot::Pixel pixel = color(distance);
  return {1.0 * pixel[0], 1.0 * pixel[1], 1.0 * pixel[2]};
}

ColorScale choose_color_scale(const Report& report, const Residuals& residuals) {
  std::vector<float> sizes;
  for (const Residual& r : residuals.points) sizes.push_back(std::abs(r.distance));
  const double largest = *std::max_element(sizes.begin(), sizes.end());
  const auto stray = sizes.end() - 1 - sizes.size() / 1000;
  std::nth_element(sizes.begin(), stray, sizes.end());
  // Rounding errors are not a pattern worth colouring.
  const double least = 1e-9 * residual_bounds(residuals).diagonal() + 1e-30;
  double limit = round_limit(std::max(std::min(largest, 1.5 * *stray), least));
  if (report.tolerance && (largest > 0.7 * *report.tolerance)) limit = *report.tolerance;
  return {std::max(limit, 1e-30), std::string(symbol(report.result.model.units))};
}

}  // namespace splinecast::html
