#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <vector>

#include <splinecast/spline/band.hpp>
#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/measures.hpp>

#include "plot/chart.hpp"
#include "report/figures.hpp"

namespace splinecast::html {
namespace {

constexpr Point kGap{NAN, NAN, NAN};
/// The marks of one kind that a chart can show, and that keep the page small.
constexpr std::size_t kMostMarks = 3000;

/// What is drawn of the curves, in a view's image.
struct CurveMarks {
  std::vector<Point> line{}, polygon{}, teeth{}, tips{}, band{};
  /// The roots of the comb's teeth, and the curvature vectors there. A gap ends each curve.
  std::vector<std::pair<Point, Point>> bends{};

  void add(const Spline& curve, const View& view, std::size_t budget) {
    const Axis& axis = curve.axes[0];
    std::vector<double> at = even_parameters(axis, std::max<std::size_t>(budget / 3, 8));
    if (const std::size_t parts = std::min<std::size_t>(budget / breaks(axis).size(), 8);
        parts > 0) {
      std::ranges::copy(span_parameters(axis, parts), std::back_inserter(at));
    }
    std::sort(at.begin(), at.end());
    std::vector<Point> far_side;
    const double tooth_step = bounds(curve).diagonal() * 20 / budget;
    Point last_root = kGap;
    for (const double t : at) {
      const Interval interval = evaluate_band(curve, {t});
      const Point point = view(interval.centre), along = view(tangent(curve, t));
      line.push_back(point);
      if (!(distance(point, last_root) < tooth_step)) {
        bends.emplace_back(last_root = point, view(curvature(curve, t) * normal(curve, {t})));
      }
      const double speed = std::hypot(along.x, along.y);
      if (!curve.band || !(speed > 0)) continue;
      const Point side = Point{-along.y, along.x} / speed;
      const double width = reach(interval, side.x * view.right + side.y * view.up);
      band.push_back(point + width * side);
      far_side.push_back(point - width * side);
    }
    band.insert(band.end(), far_side.rbegin(), far_side.rend());
    if (curve.poles.size() <= budget / 3) {
      for (const Point& pole : curve.poles) polygon.push_back(view(pole));
      polygon.push_back(kGap);
    }
    line.push_back(kGap);
    bends.emplace_back(kGap, Point{});
    band.push_back(kGap);
  }

  /// Scales the comb to its usual teeth, and cuts off those of tight bends. Returns the curvature
  /// of the longest tooth that is whole, or 0 if the curves are straight.
  double grow_teeth(double size) {
    std::vector<double> curvatures;
    for (const auto& [root, bend] : bends) {
      if (is_finite(root)) curvatures.push_back(norm(bend));
    }
    std::sort(curvatures.begin(), curvatures.end());
    const double full = std::min(curvatures.back(), 2 * curvatures[curvatures.size() * 9 / 10]);
    if (!(full * size > 1e-6)) return 0;
    for (const auto& [root, bend] : bends) {
      tips.push_back(root - 0.08 * size / std::max(full, norm(bend)) * bend);
      teeth.insert(teeth.end(), {root, tips.back(), kGap});
    }
    return full;
  }
};

/// The points, or the lowest and the highest of each run of them.
std::vector<Point> extremes(const std::vector<Point>& points) {
  if (points.size() <= kMostMarks) return points;
  const std::size_t run = 2 * points.size() / kMostMarks + 1;
  std::vector<Point> kept;
  for (std::size_t first = 0; first < points.size(); first += run) {
    const auto [low, high] = std::minmax_element(
        points.begin() + first, points.begin() + std::min(first + run, points.size()),
        [](const Point& a, const Point& b) { return a.y < b.y; });
    kept.insert(kept.end(), {*low, *high});
  }
  return kept;
}

}  // namespace

Figure curve_figure(const Report& report, const Residuals& residuals, const std::string& unit) {
  const std::vector<Item>& items = report.result.model.items;
  const Box whole = residual_bounds(residuals);
  const auto [a, b] = widest_axes(whole);
  const bool flat = (whole.max - whole.min)[3 - a - b] <= 0.01 * whole.diagonal();
  const View view = flat ? plan_view(a, b) : oblique_view();

  CurveMarks marks;
  for (const Item& item : items) {
    marks.add(item.spline, view, std::max<std::size_t>(kMostMarks / items.size(), 24));
  }
  const double comb = marks.grow_teeth(whole.diagonal());
  std::vector<Point> points;
  for (const Residual& r : residuals.points) points.push_back(view(r.point));
  points = extremes(points);

  Box box;
  for (const auto* list : {&points, &marks.line, &marks.polygon, &marks.teeth, &marks.band}) {
    for (const Point& p : *list) {
      if (is_finite(p)) box.add({p.x, p.y});
    }
  }
  const double margin = 0.02 * box.diagonal();
  const double aspect = (box.max.y - box.min.y + 2 * margin) / (box.max.x - box.min.x + 2 * margin);
  const auto title = [&](std::size_t c, const char* oblique) {
    return fmt::format("{} ({})", flat ? std::string(1, "xyz"[c]) : oblique, unit);
  };
  plot::Chart chart("Curve", {title(a, "across the view"), box.min.x - margin, box.max.x + margin},
                    {title(b, "up the view"), box.min.y - margin, box.max.y + margin}, kPageWidth,
                    aspect < 0.5 ? std::max(100 + static_cast<int>(900 * aspect), 260) : 550);
  chart.keep_proportions();
  std::string caption = flat ? "" : "The curve is not flat, and is seen from above and aside. ";
  if (std::any_of(marks.band.begin(), marks.band.end(), is_finite)) {
    chart.area(marks.band, {.color = "#f2c14e", .label = "band", .opacity = 0.6});
  }
  if (comb > 0) {
    chart.line(marks.teeth, {.color = plot::kGreen, .label = "curvature comb", .width = 0.6});
    chart.line(marks.tips, {.color = plot::kGreen, .width = 1});
    caption += fmt::format("The comb's longest teeth stand for a radius of {:.3g} {} or less.",
                           1 / comb, unit);
  }
  if (marks.polygon.empty()) {
    caption += " The poles are too many to draw.";
  } else {
    chart.line(marks.polygon,
               {.color = plot::kOrange, .label = "control polygon", .width = 0.9, .dashed = true});
    chart.dots(marks.polygon,
               {.color = plot::kOrange, .width = marks.polygon.size() > 150 ? 3.0 : 6.0});
  }
  chart.dots(points, {.color = plot::kInk,
                      .label = "points",
                      .width = points.size() > 300 ? 2.2 : 4.5,
                      .opacity = 0.7});
  chart.line(marks.line, {.label = "curve"});
  return {chart.svg(), caption, true};
}

Figure profile_figure(const Report& report, const Residuals& residuals, const std::string& unit) {
  std::vector<Point> points;
  double size = 1e-9 * bounds(report.result.model.items[0].spline).diagonal();
  for (const Residual& r : residuals.points) {
    points.push_back({1.0 + points.size() * residuals.thinning, r.distance});
    size = std::max<double>(size, std::abs(r.distance));
  }
  size = 1.1 * std::max(size, report.tolerance.value_or(0));
  plot::Chart chart("Signed deviation", {"valid point number", 0, points.back().x + 1},
                    {"deviation (" + unit + ")", -size, size}, kPageWidth, 260);
  chart.horizontal(0, {.width = 1});
  if (report.tolerance) {
    chart.horizontal(*report.tolerance,
                     {.color = plot::kRed, .label = "tolerance", .dashed = true});
    chart.horizontal(-*report.tolerance, {.color = plot::kRed, .dashed = true});
  }
  chart.dots(extremes(points), {.color = plot::kInk, .width = points.size() > 300 ? 2.5 : 4.5});
  return {
      chart.svg(),
      residuals.sign + (points.size() > kMostMarks ? " The extremes of each run are shown." : ""),
      true};
}

}  // namespace splinecast::html
