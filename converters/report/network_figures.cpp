#include <fmt/core.h>

#include <cmath>
#include <numbers>
#include <vector>

#include <splinecast/fit/deviation.hpp>

#include "report/figures.hpp"
#include "report/network_scene.hpp"

namespace splinecast::html {
namespace {

constexpr int kNetworkHeight = 420;
/// Points over a mesh's triangles, about two pixels apart.
constexpr double kMeshSamples = 50000;
/// In mean spacings: a disc this wide round each of some random points leaves hardly a gap.
constexpr double kResidualReach = 1.8;
/// In degrees.
constexpr int kNetworkStripe = 12;

/// Even points over a mesh's faces, whose vertices alone can be far apart.
std::vector<Point> points_over(const Polygons& mesh) {
  const auto each_triangle = [&](const auto& visit) {
    for (std::size_t f = 0; f < mesh.size(); ++f) {
      const std::span<const std::uint32_t> face = mesh.face(f);
      for (std::size_t k = 2; k < face.size(); ++k) {
        const Point& a = mesh.vertices[face[0]];
        const Point b = mesh.vertices[face[k - 1]] - a, c = mesh.vertices[face[k]] - a;
        if (const double area = norm(cross(b, c)); std::isfinite(area)) visit(a, b, c, area);
      }
    }
  };
  double total = 0, passed = 0;
  each_triangle([&](const Point&, const Point&, const Point&, double area) { total += area; });
  std::vector<Point> points;
  each_triangle([&](const Point& a, const Point& b, const Point& c, double area) {
    // The steps of the plastic number's low-discrepancy sequence.
    constexpr double kFirst = 0.7548776662466927, kSecond = kFirst * kFirst;
    passed += area;
    for (auto n = static_cast<double>(points.size()); n * total < passed * kMeshSamples; ++n) {
      const double s = std::fmod(n * kFirst, 1), t = std::fmod(n * kSecond, 1);
      points.push_back(s + t <= 1 ? a + s * b + t * c : a + (1 - s) * b + (1 - t) * c);
    }
  });
  return points;
}

/// Adds points between the vertices of a fitted mesh, and says whether it is one.
bool add_mesh_residuals(const Report& report, Residuals& residuals, const Progress& progress) {
  const Scan& scan = report.scan;
  if (!scan.polygons || scan.form == Form::cage || !report.distances.empty()) return false;
  const std::vector<Point> points = points_over(*scan.polygons);
  const std::vector<double> distances = signed_distances(report.result.model, points, progress);
  for (std::size_t i = 0; i < points.size(); ++i) {
    residuals.points.push_back({points[i], static_cast<float>(distances[i])});
  }
  return true;
}

}  // namespace

std::vector<Figure> network_figures(const Report& report, const Residuals& residuals,
                                    const Progress& progress) {
  Residuals shown = residuals;
  const bool mesh = add_mesh_residuals(report, shown, progress);
  const ColorScale scale = choose_color_scale(report, shown);
  NetworkScene scene(report.result.model, progress);
  const bool loft = !report.result.sections.empty();
  for (std::size_t r = 0; loft && r < report.scan.patches.size(); ++r) {
    scene.lines.insert(scene.lines.begin(),
                       {NetworkScene::Line::Kind::seam, valid_points(report.scan.patches[r])});
  }
  const double spacing =
      std::sqrt(scene.area / (mesh ? kMeshSamples : static_cast<double>(shown.points.size())));
  std::vector<Figure> figures(6);
  for (const std::size_t side : {0U, 1U}) {
    advance(progress, "report", 1);
    const View view = side == 0 ? oblique_view() : opposite_view();
    const NetworkView seen(scene, view, kHalfWidth, kNetworkHeight - kTitleHeight);
    const auto titled = [&](const std::string& title, const auto& paint, double lines) {
      return view_svg(side == 0 ? title : title + ", from the other side",
                      seen.picture(paint, lines), view, kHalfWidth, kNetworkHeight);
    };
    const auto shade = [](std::size_t, const Point& n) {
      return (0.25 + 0.8 * lamp_brightness(n)) * kPlainFace;
    };
    const std::vector<float> distances = seen.spread(shown.points, kResidualReach * spacing);
    const auto deviation = [&](std::size_t i, const Point& n) {
      const Point ink = std::isnan(distances[i]) ? Point{170, 170, 170} : scale.ink(distances[i]);
      // Faint shading leaves the colours as the scale has them.
      return (0.66 + 0.34 * lamp_brightness(n)) * ink;
    };
    const auto stripes = [](std::size_t, const Point& n) {
      const double degrees = mirrored_angle(n) * 180 / std::numbers::pi;
      return std::lround(degrees / kNetworkStripe) % 2 != 0 ? kDarkStripe : kLightStripe;
    };
    figures[side].svg = titled("Faces", shade, 1);
    figures[2 + side].svg = titled("Signed deviation", deviation, 0.3) + color_bar(scale);
    figures[4 + side].svg = titled("Zebra stripes", stripes, 0);
  }
  figures[0].caption = "Smooth seams are dark, creases red and open borders green.";
  if (loft) figures[0].caption += " The sections are dark too.";
  figures[2].caption = deviation_caption(report, shown, scale) + ".";
  figures[3].caption =
      mesh ? "The points are the mesh's vertices, and more over its triangles." : "";
  figures[3].caption += " Grey is where no point is near.";
  figures[4].caption = fmt::format(
      "The faces mirror stripes {}° wide. They run on across a smooth seam, and break at a crease.",
      kNetworkStripe);
  figures.push_back(histogram_figure(report, residuals, scale));
  return figures;
}

}  // namespace splinecast::html
