#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include <splinecast/spline/evaluate.hpp>

#include "plot/chart.hpp"
#include "plot/markup.hpp"
#include "report/figures.hpp"

namespace splinecast::html {
namespace {

/// The mean distance in pixels between points that have no spacing of their own.
double cloud_spacing(const std::vector<Point>& places, const Frame& frame) {
  const int cell = std::max(
      2, static_cast<int>(3 * std::sqrt(1.0 * frame.width * frame.height / places.size())));
  const int columns = frame.width / cell + 1;
  std::vector<bool> covered(static_cast<std::size_t>(columns) * (frame.height / cell + 1), false);
  for (const Point& p : places) {
    covered[static_cast<int>(p.y) / cell * columns + static_cast<int>(p.x) / cell] = true;
  }
  return cell * std::sqrt(1.0 * std::count(covered.begin(), covered.end(), true) / places.size());
}

/// Darkens the pixels beside which the depth drops away, so that a solid shape reads as one.
void draw_silhouettes(const std::vector<double>& depths, plot::Picture& picture) {
  const std::size_t row = picture.width;
  for (std::size_t i = row; i + row < depths.size(); ++i) {
    const double deepest =
        std::min({depths[i - 1], depths[i + 1], depths[i - row], depths[i + row]});
    if (deepest < depths[i] - 0.05 * picture.width) picture.pixels[i] = {40, 52, 66, 255};
  }
}

/// Gives each pixel the colour of the nearest point in sight; of several in it, the worst.
/// With `hide`, points behind others are out of sight.
plot::Picture paint_residuals(const Residuals& residuals, const View& view, const Frame& frame,
                              const ColorScale& scale, bool hide) {
  std::vector<Point> places;
  for (const Residual& r : residuals.points) places.push_back(frame(view(r.point)));
  const double loose = (hide ? 1.6 : 1.4) * cloud_spacing(places, frame);
  const auto splat = [&](const auto& visit) {
    for (std::size_t i = 0; i < places.size(); ++i) {
      const Point& p = places[i];
      const double spacing = residuals.points[i].spacing * frame.scale;
      const double radius = std::clamp(spacing > 0 ? 0.75 * spacing : loose, 0.75, 60.0);
      for (int y = std::max(0, static_cast<int>(p.y - radius));
           y < p.y + radius && y < frame.height; ++y) {
        for (int x = std::max(0, static_cast<int>(p.x - radius));
             x < p.x + radius && x < frame.width; ++x) {
          const Point off{x + 0.5 - p.x, y + 0.5 - p.y};
          const bool own = std::max(std::abs(off.x), std::abs(off.y)) <= 0.5;
          if (norm(off) <= radius) visit(i, y * frame.width + x, own ? 0 : norm(off), radius);
        }
      }
    }
  };
  plot::Picture picture(frame.width, frame.height);
  std::vector<double> front(picture.pixels.size(), -Box::kFar);
  if (hide) {
    splat([&](std::size_t i, int pixel, double, double radius) {
      front[pixel] = std::max(front[pixel], places[i].z - 6 * radius);
    });
  }
  std::vector<std::pair<double, float>> best(picture.pixels.size(), {Box::kFar, 0});
  splat([&](std::size_t i, int pixel, double away, double) {
    const std::pair rank{away, -std::abs(residuals.points[i].distance)};
    if (places[i].z < front[pixel] || best[pixel] <= rank) return;
    best[pixel] = rank;
    picture.pixels[pixel] = scale.color(residuals.points[i].distance);
  });
  if (hide) draw_silhouettes(front, picture);
  return picture;
}

const Residual& worst_of(const Residuals& residuals) {
  return *std::max_element(residuals.points.begin(), residuals.points.end(),
                           [](const Residual& a, const Residual& b) {
                             return std::abs(a.distance) < std::abs(b.distance);
                           });
}

/// Draws a black cross on each point, hidden or not.
plot::Picture with_crosses(plot::Picture picture, std::span<const Point> points, const View& view,
                           const Frame& frame) {
  constexpr int kArm = 2;
  for (const Point& point : points) {
    const Point p = frame(view(point));
    for (int k = -kArm; k <= kArm; ++k) {
      for (const int slope : {-1, 1}) {
        const int x = static_cast<int>(p.x) + k, y = static_cast<int>(p.y) + slope * k;
        if (x >= 0 && x < frame.width && y >= 0 && y < frame.height)
          picture.pixels[y * frame.width + x] = {0, 0, 0, 255};
      }
    }
  }
  return picture;
}

/// Whether one view along a coordinate axis shows every point.
bool faces_one_way(const Report& report, std::size_t axis) {
  if (report.scan.patches.size() == 1 && report.scan.patches[0].lattice) return axis == 2;
  const Box box = bounds(report.scan.patches[0]);
  if (report.scan.patches.size() == 1 && (box.max - box.min)[axis] < 0.02 * box.diagonal()) {
    return true;
  }
  const Spline& first = report.result.model.items[0].spline;
  for (const Item& item : report.result.model.items) {
    if (item.spline.dimension() != 2 || item.spline != first) return false;
  }
  double net = 0, gross = 0;
  for (const double u : even_parameters(first.axes[0], 32)) {
    for (const double v : even_parameters(first.axes[1], 32)) {
      const Jet j = jet(first, {u, v});
      net += cross(j.du, j.dv)[axis];
      gross += std::abs(cross(j.du, j.dv)[axis]);
    }
  }
  return std::abs(net) > 0.98 * gross;
}

}  // namespace

std::string deviation_caption(const Report& report, const Residuals& residuals,
                              const ColorScale& scale) {
  const Residual& worst = worst_of(residuals);
  std::string caption = residuals.sign;
  if (report.tolerance == scale.limit) caption += " The scale ends at the tolerance.";
  if (residuals.thinning > 1) {
    caption +=
        fmt::format(" {} {} points is shown.",
                    report.distances.empty() ? "One in" : "The worst of every", residuals.thinning);
  }
  caption += fmt::format(" The largest shown is {} {}, at ({}, {}, {})",
                         plot::number(worst.distance), scale.unit, plot::number(worst.point.x, 7),
                         plot::number(worst.point.y, 7), plot::number(worst.point.z, 7));
  return caption;
}

std::vector<Figure> deviation_maps(const Report& report, const Residuals& residuals,
                                   const ColorScale& scale) {
  const Residual& worst = worst_of(residuals);
  const std::vector<Point> left_out = left_out_points(report);
  const std::string caption = (left_out.empty() ? "" : "Crosses mark the points left out. ") +
                              deviation_caption(report, residuals, scale);

  const auto [a, b] = report.scan.patches[0].lattice ? std::array<std::size_t, 2>{0, 1}
                                                     : widest_axes(residual_bounds(residuals));
  if (!faces_one_way(report, 3 - a - b)) {
    const auto seen = [&](const char* title, const View& view) {
      const Frame frame(residual_bounds(residuals, view), kHalfWidth * 5 / 4, 356 * 5 / 4, 14);
      return view_svg(title,
                      with_crosses(paint_residuals(residuals, view, frame, scale, true), left_out,
                                   view, frame),
                      view, kHalfWidth, 382) +
             color_bar(scale);
    };
    return {{seen("Signed deviation", oblique_view()), caption + "."},
            {seen("From the other side", opposite_view()), ""}};
  }

  const View view = plan_view(a, b);
  Box box = residual_bounds(residuals, view);
  const Point margin =
      0.01 * std::hypot(box.max.x - box.min.x, box.max.y - box.min.y) * Point{1, 1};
  plot::Chart chart(
      "Signed deviation",
      {fmt::format("{} ({})", "xyz"[a], scale.unit), box.min.x - margin.x, box.max.x + margin.x},
      {fmt::format("{} ({})", "xyz"[b], scale.unit), box.min.y - margin.y, box.max.y + margin.y},
      kHalfWidth, 382);
  chart.keep_proportions();
  const Frame frame(box, 640, 480, 0.5);
  const Point half = Point{0.5 * frame.width, 0.5 * frame.height} / frame.scale;
  chart.picture(
      with_crosses(paint_residuals(residuals, view, frame, scale, false), left_out, view, frame),
      {frame.middle - half, frame.middle + half});
  const std::vector<Point> spot{view(worst.point)};
  chart.dots(spot, {.color = plot::kInk, .width = 13});
  chart.dots(spot, {.color = "white", .width = 10});
  chart.dots(spot, {.color = plot::css_color(scale.color(worst.distance)), .width = 7});
  return {{chart.svg() + color_bar(scale), caption + ", in the ring."}};
}

}  // namespace splinecast::html
