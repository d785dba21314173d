#include "plot/chart.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "plot/markup.hpp"

namespace splinecast::plot {
namespace {

/// The margins round the frame, in pixels.
constexpr int kLeft = 76, kRight = 22, kTop = 50, kBottom = 44;

Scale usable_scale(Scale scale) {
  if (!std::isfinite(scale.max) || (scale.log && scale.max <= 0)) scale.max = 1;
  if (!std::isfinite(scale.min) || scale.min > scale.max) scale.min = scale.max;
  if (scale.log && scale.min <= 0) scale.min = 1e-12 * scale.max;
  if (scale.max - scale.min <= 1e-13 * std::abs(scale.max)) {
    const double margin = scale.max == 0 ? 1 : 0.5 * std::abs(scale.max);
    scale.min -= margin;
    scale.max += margin;
  }
  return scale;
}

double scale_fraction(const Scale& scale, double value) {
  return scale.log ? std::log(value / scale.min) / std::log(scale.max / scale.min)
                   : (value - scale.min) / (scale.max - scale.min);
}

/// With enough digits to tell neighbouring ticks apart, far from the origin too.
std::string tick_text(const Scale& scale, double value) {
  if (scale.log) return number(value);
  const double spare = std::log10(1 + std::abs(value) / (scale.max - scale.min));
  return number(value, 4 + static_cast<int>(spare));
}

}  // namespace

std::vector<double> ticks(const Scale& scale, int count) {
  const Scale s = usable_scale(scale);
  const bool decades = s.log && s.max >= 10 * s.min;
  const double low = decades ? std::log10(s.min) : s.min;
  const double high = decades ? std::log10(s.max) : s.max;
  const double rough = std::max((high - low) / std::max(count, 1), decades ? 1.0 : 0.0);
  const double unit = std::pow(10.0, std::floor(std::log10(rough)));
  const double ratio = rough / unit;
  const double step = unit * (ratio < 1.5 ? 1 : (ratio < 3.5 ? 2 : (ratio < 7.5 ? 5 : 10)));
  std::vector<double> values;
  for (auto i = std::llround(std::ceil(low / step - 1e-9)); i <= high / step + 1e-9; ++i) {
    values.push_back(decades ? std::pow(10.0, i * step) : i * step);
  }
  return values;
}

Chart::Chart(std::string title, Scale x, Scale y, int width, int height)
    : title_(std::move(title)),
      x_(usable_scale(std::move(x))),
      y_(usable_scale(std::move(y))),
      width_(width),
      height_(height) {}

void Chart::keep_proportions() {
  const double across = width_ - kLeft - kRight, up = height_ - kTop - kBottom;
  const double unit = std::max((x_.max - x_.min) / across, (y_.max - y_.min) / up);
  for (auto [scale, pixels] : {std::pair{&x_, across}, std::pair{&y_, up}}) {
    const double middle = 0.5 * (scale->min + scale->max);
    scale->min = middle - 0.5 * unit * pixels;
    scale->max = middle + 0.5 * unit * pixels;
  }
}

Point Chart::pixel(const Point& point) const {
  return {kLeft + scale_fraction(x_, point.x) * (width_ - kLeft - kRight),
          height_ - kBottom - scale_fraction(y_, point.y) * (height_ - kTop - kBottom), 0};
}

void Chart::add(Mark mark, std::span<const Point> points, const Style& style) {
  std::string path, last;
  for (const Point& point : points) {
    const Point p = pixel(point);
    if (!is_finite(p)) {
      last.clear();
      continue;
    }
    std::string place = fmt::format("{:.1f} {:.1f}", p.x, p.y);
    if (place == last) continue;
    path += mark == Mark::dots ? "M" + place + "h0" : (last.empty() ? "M" : "L") + place;
    last = std::move(place);
  }
  const std::string color = escape(style.color);
  std::string paint =
      mark == Mark::area
          ? fmt::format(R"(fill="{}")", color)
          : fmt::format(R"(fill="none" stroke="{}" stroke-width="{}"{})", color, style.width,
                        style.dashed ? R"( stroke-dasharray="5 5")" : "");
  if (style.opacity < 1) paint += fmt::format(R"( opacity="{}")", style.opacity);
  marks_ += fmt::format("<path {} d=\"{}\"/>\n", paint, path);
  if (style.label.empty()) return;
  const char* key = mark == Mark::line ? "h16" : (mark == Mark::dots ? "m8 0h0" : "v5h16v-10h-16z");
  legend_ += fmt::format("<path {} d=\"M{} {}{}\"/><text x=\"{}\" y=\"{}\">{}</text>\n", paint,
                         kLeft + legend_width_, kTop - 13, key, kLeft + legend_width_ + 22,
                         kTop - 9, escape(style.label));
  legend_width_ += 36 + 6.5 * style.label.size();
}

void Chart::line(std::span<const Point> points, const Style& style) {
  add(Mark::line, points, style);
}

void Chart::dots(std::span<const Point> points, const Style& style) {
  add(Mark::dots, points, style);
}

void Chart::area(std::span<const Point> points, const Style& style) {
  add(Mark::area, points, style);
}

void Chart::picture(const Picture& picture, const Box& box) {
  const Point low = pixel(box.min), high = pixel(box.max);
  marks_ += fmt::format(R"(<image x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" )"
                        R"(preserveAspectRatio="none" href="{}"/>)",
                        low.x, high.y, high.x - low.x, low.y - high.y, data_address(picture));
}

void Chart::horizontal(double y, const Style& style) {
  line(std::vector<Point>{{x_.min, y}, {x_.max, y}}, style);
}

void Chart::vertical(double x, const Style& style) {
  line(std::vector<Point>{{x, y_.min}, {x, y_.max}}, style);
}

std::string Chart::axes() const {
  const int across = width_ - kLeft - kRight, up = height_ - kTop - kBottom;
  std::string grid, texts;
  for (const double x : ticks(x_, across / 90)) {
    const double at = pixel({x, y_.min}).x;
    grid += fmt::format("M{:.1f} {}v{}", at, kTop, up);
    texts +=
        fmt::format(R"(<text x="{:.1f}" y="{}">{}</text>)", at, kTop + up + 16, tick_text(x_, x));
  }
  for (const double y : ticks(y_, std::max(up / 45, 3))) {
    const double at = pixel({x_.min, y}).y;
    grid += fmt::format("M{} {:.1f}h{}", kLeft, at, across);
    texts += fmt::format(R"(<text x="{}" y="{:.1f}" text-anchor="end">{}</text>)", kLeft - 6,
                         at + 4, tick_text(y_, y));
  }
  return fmt::format(R"svg(<path stroke="#e3e7eb" d="{}"/>
<rect x="{}" y="{}" width="{}" height="{}" fill="none" stroke="{}"/>
<g text-anchor="middle">{}<text x="{}" y="{}">{}</text>
<text transform="translate(13 {}) rotate(-90)">{}</text></g>
)svg",
                     grid, kLeft, kTop, across, up, kGrey, texts, kLeft + across / 2, height_ - 8,
                     escape(x_.title), kTop + up / 2, escape(y_.title));
}

std::string Chart::svg(int top) const {
  // An inner `svg` element clips without the id that a clip path needs.
  return fmt::format(
      R"(<svg role="img" aria-label="{3}" y="{0}" width="{1}" )"
      R"(height="{2}" viewBox="0 0 {1} {2}" font-family="sans-serif" font-size="12" fill="{4}" )"
      R"(stroke-linecap="round" stroke-linejoin="round">
<text x="{5}" y="18" font-size="14" font-weight="bold">{3}</text>
{9}<svg x="{5}" y="{6}" width="{7}" height="{8}" viewBox="{5} {6} {7} {8}">
{10}</svg>
{11}</svg>
)",
      top, width_, height_, escape(title_), kInk, kLeft, kTop, width_ - kLeft - kRight,
      height_ - kTop - kBottom, axes(), marks_, legend_);
}

std::string svg_file(std::span<const Chart> charts) {
  std::string body;
  int width = 1, height = 0;
  for (const Chart& chart : charts) {
    body += chart.svg(height);
    width = std::max(width, chart.width());
    height += chart.height();
  }
  return fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}">
<rect width="100%" height="100%" fill="white"/>
{2}</svg>
)",
                     width, height, body);
}

}  // namespace splinecast::plot
