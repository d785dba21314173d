#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/refine.hpp>
#include <splinecast/spline/trim.hpp>

#include "plot/chart.hpp"
#include "plot/markup.hpp"
#include "report/figures.hpp"

namespace splinecast::html {
namespace {

/// More knot lines than this along an axis would hide the shading.
constexpr std::size_t kMostKnotLines = 48;

/// A face as a lattice of points in a view.
struct Facets {
  TrimTest trim;
  std::vector<std::vector<double>> parameters{};
  std::vector<Point> points{};
  /// The knots that get a line.
  std::array<std::vector<double>, 2> knots{};
  bool thinned = false;

  Facets(const Spline& surface, const std::vector<Loop>& loops, const View& view, std::size_t side)
      : trim(loops) {
    const Box box = loops.empty() ? bounds(domain_loop(surface)) : trim.box();
    for (std::size_t a = 0; a < 2; ++a) {
      parameters.push_back(
          even_parameters({1, {box.min[a], box.min[a], box.max[a], box.max[a]}}, side));
      const std::vector<double> ends = breaks(surface.axes[a]);
      const std::size_t step = 1 + (ends.size() - 2) / kMostKnotLines;
      thinned = thinned || step > 1;
      for (std::size_t k = step; k + 1 < ends.size(); k += step) knots[a].push_back(ends[k]);
    }
    points = evaluate_grid(surface, parameters);
    for (Point& point : points) point = view(point);
  }

  std::size_t side() const { return parameters[0].size(); }
  Point place(std::size_t i) const {
    return {parameters[0][i / side()], parameters[1][i % side()]};
  }

  /// The brightness under a lamp above the viewer's left shoulder, on whichever side shows.
  double light(std::size_t i) const {
    const std::size_t n = side(), row = i / n, column = i % n;
    const Point normal = cross(points[row + 1 < n ? i + n : i] - points[row > 0 ? i - n : i],
                               points[column + 1 < n ? i + 1 : i] - points[column > 0 ? i - 1 : i]);
    if (!(norm(normal) > 0)) return 0.7;
    const Point unit = std::copysign(1 / norm(normal), normal.z) * normal;
    return 0.3 + 0.62 * std::max(dot(unit, {-0.62, 0.55, 0.56}), 0.0) + 0.2 * unit.z;
  }

  /// A number that changes across each knot line.
  int patch(const Point& at) const {
    const auto count = [&](std::size_t a) {
      return std::upper_bound(knots[a].begin(), knots[a].end(), at[a]) - knots[a].begin();
    };
    return static_cast<int>(count(0) * (kMostKnotLines + 1) + count(1));
  }
};

struct Fragment {
  float depth = -HUGE_VALF, light = 0;
  int face = -1, patch = 0;
};

void draw_facets(const Facets& facets, int face, const Frame& frame,
                 std::vector<Fragment>& canvas) {
  const auto triangle = [&](const std::array<std::size_t, 3>& corners) {
    std::array<Point, 3> p, values;
    Box box;
    for (std::size_t k = 0; k < 3; ++k) {
      box.add(p[k] = frame(facets.points[corners[k]]));
      values[k] = facets.place(corners[k]) + Point{0, 0, facets.light(corners[k])};
    }
    const double area = cross(p[1] - p[0], p[2] - p[0]).z;
    if (!(std::abs(area) > 0)) return;
    const auto first = [](double at) {
      return static_cast<int>(std::clamp(std::ceil(at), 0.0, 1e6));
    };
    for (int y = first(box.min.y); y <= box.max.y && y < frame.height; ++y) {
      for (int x = first(box.min.x); x <= box.max.x && x < frame.width; ++x) {
        const Point at{1.0 * x, 1.0 * y};
        const double a = cross(p[1] - at, p[2] - at).z / area;
        const double b = cross(p[2] - at, p[0] - at).z / area, c = 1 - a - b;
        if (std::min({a, b, c}) < -1e-9) continue;
        Fragment& fragment = canvas[y * frame.width + x];
        const auto depth = static_cast<float>(a * p[0].z + b * p[1].z + c * p[2].z);
        const Point value = a * values[0] + b * values[1] + c * values[2];
        if (depth <= fragment.depth || !facets.trim.contains(value.x, value.y)) continue;
        fragment = {depth, static_cast<float>(value.z), face, facets.patch(value)};
      }
    }
  };
  const std::size_t n = facets.side();
  for (std::size_t i = 0; i + n < facets.points.size(); ++i) {
    if (i % n + 1 == n) continue;
    triangle({i, i + 1, i + n});
    triangle({i + 1, i + n + 1, i + n});
  }
}

/// Colours the fragments, darkens edges and knot lines, and averages two by two.
plot::Picture develop(const std::vector<Fragment>& canvas, const Frame& frame) {
  const auto color = [&](int x, int y) {
    const Fragment& own = canvas[y * frame.width + x];
    Point paint = own.face < 0 ? Point{255, 255, 255} : own.light * Point{196, 212, 230};
    for (const auto& [i, j] : {std::pair{1, 0}, {0, 1}, {-1, 0}, {0, -1}}) {
      const Fragment& next = canvas[std::clamp(y + j, 0, frame.height - 1) * frame.width +
                                    std::clamp(x + i, 0, frame.width - 1)];
      if (next.face != own.face) return Point{40, 52, 66};
      if (next.patch != own.patch) return 0.55 * paint;
    }
    return paint;
  };
  plot::Picture picture(frame.width / 2, frame.height / 2);
  for (int y = 0; y < picture.height; ++y) {
    for (int x = 0; x < picture.width; ++x) {
      const Point sum = color(2 * x, 2 * y) + color(2 * x + 1, 2 * y) + color(2 * x, 2 * y + 1) +
                        color(2 * x + 1, 2 * y + 1);
      plot::Pixel& pixel = picture.pixels[y * picture.width + x];
      for (std::size_t c = 0; c < 3; ++c) pixel[c] = std::lround(std::min(sum[c] / 4, 255.0));
      pixel[3] = 255;
    }
  }
  return picture;
}

/// A round factor that makes the relief of a nearly flat height field show.
double relief_stretch(const Report& report) {
  if (!report.scan.patches[0].lattice) return 1;
  const Box box = bounds(report.result.model);
  const double relief = (box.max.z - box.min.z) / box.diagonal();
  if (!(relief > 1e-9 && relief < 0.03)) return 1;
  return plot::ticks({"", 0, 0.8 / relief}, 10)[1];
}

}  // namespace

std::string view_svg(const std::string& title, const plot::Picture& picture, const View& view,
                     int width, int height) {
  std::string triad;
  const Point origin{30, height - 26.0};
  for (std::size_t c = 0; c < 3; ++c) {
    const Point along{view.right[c], -view.up[c]};
    const Point label = origin + (22 + 7 / std::max(norm(along), 0.3)) * along;
    triad += fmt::format(R"(<path stroke="{}" d="M{} {}l{:.1f} {:.1f}"/>)"
                         R"(<text x="{:.1f}" y="{:.1f}" text-anchor="middle">{}</text>)",
                         plot::kInk, origin.x, origin.y, 22 * along.x, 22 * along.y, label.x,
                         label.y + 4, "xyz"[c]);
  }
  return fmt::format(
      R"(<svg role="img" aria-label="{0}" viewBox="0 0 {1} {2}" font-family="sans-serif" )"
      R"(font-size="12" fill="{3}"><image y="26" width="{1}" height="{4}" href="{5}"/>)"
      R"(<text y="18" font-size="14" font-weight="bold">{0}</text>{6}</svg>)",
      plot::escape(title), width, height, plot::kInk, height - 26, plot::data_address(picture),
      triad);
}

Figure shaded_figure(const Report& report, const Progress& progress) {
  const std::vector<Item>& items = report.result.model.items;
  View view = oblique_view();
  view.stretch = relief_stretch(report);
  const auto side = static_cast<std::size_t>(std::max(400 / std::sqrt(items.size()), 24.0));
  std::vector<Facets> faces;
  for (const Item& item : items) {
    advance(progress, "report", 1);
    const Spline& spline = item.spline;
    if (spline.dimension() == 2) faces.emplace_back(spline, item.trim, view, side);
    for (std::size_t a = 0; a < 3 && spline.dimension() == 3; ++a) {
      for (const double t : {spline.axes[a].start(), spline.axes[a].end()}) {
        faces.emplace_back(slice(spline, a, t), std::vector<Loop>{}, view, side / 2);
      }
    }
  }
  Box box;
  bool thinned = false;
  for (const Facets& face : faces) {
    thinned = thinned || face.thinned;
    for (std::size_t i = 0; i < face.points.size(); ++i) {
      if (face.trim.contains(face.place(i).x, face.place(i).y)) box.add(face.points[i]);
    }
  }
  if (box.empty()) return {};

  // Half as many pixels again as the page shows, for print, and each of four fragments.
  constexpr int kHeight = 420;
  const Frame frame(box, 3 * kHalfWidth, 3 * (kHeight - 26), 30);
  std::vector<Fragment> canvas(static_cast<std::size_t>(frame.width) * frame.height);
  for (std::size_t k = 0; k < faces.size(); ++k) {
    advance(progress, "report", 1);
    draw_facets(faces[k], static_cast<int>(k), frame, canvas);
  }
  std::string caption = thinned ? "The lines are some of the knot lines, evenly picked."
                                : "The lines are the knot lines.";
  if (view.stretch != 1) {
    caption += " Heights are drawn " + plot::number(view.stretch) + " times too large.";
  }
  return {view_svg("Surface", develop(canvas, frame), view, kHalfWidth, kHeight), caption};
}

}  // namespace splinecast::html
