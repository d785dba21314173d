#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <string>
#include <vector>

#include <splinecast/spline/measures.hpp>
#include <splinecast/spline/side.hpp>

#include "plot/markup.hpp"
#include "report/figures.hpp"
#include "report/raster.hpp"

namespace splinecast::html {
namespace {

/// With its colour bar, a curvature map is as high as the zebra stripes beside it.
constexpr int kCurvatureHeight = 382, kZebraHeight = 420;
/// The share of a surface that a scale leaves out at each end, so that a step does not wash out the
/// rest.
constexpr double kOuterShare = 0.1;
/// In degrees. A level sheet is seen from higher than in the shaded picture, where a step hides its
/// foot.
constexpr double kSheetRise = 60;
/// Curvature times the model's size. Less is rounding, and not a pattern worth colouring.
constexpr double kFlatCurvature = 1e-4;
/// Black and white stripes across the usual directions that the surface mirrors.
constexpr int kStripes = 16;
/// In radians, so that a plane's rounding errors make no stripes.
constexpr double kNarrowestStripe = 1e-4;

/// The range of the values within the trims, less the outermost.
std::pair<double, double> usual_range(const std::vector<Facets>& faces, const FacetValues& values) {
  std::vector<double> kept;
  for (std::size_t k = 0; k < faces.size(); ++k) {
    for (std::size_t i = 0; i < values[k].size(); ++i) {
      if (faces[k].on_face(i) && std::isfinite(values[k][i])) kept.push_back(values[k][i]);
    }
  }
  if (kept.empty()) return {};
  const auto outer = static_cast<std::ptrdiff_t>(kOuterShare * kept.size());
  const auto ranked = [&](auto place) {
    std::nth_element(kept.begin(), place, kept.end());
    return *place;
  };
  return {ranked(kept.begin() + outer), ranked(kept.end() - 1 - outer)};
}

/// Each surface's mean curvature, positive where it bulges towards its positive side.
FacetValues bulges(const Model& model, const std::vector<Facets>& faces, const Progress& progress) {
  const std::vector<PositiveSide> sides = positive_sides(model);
  const auto bulge = [&](const Facets& face, std::size_t i) {
    const double towards_normal = mean_curvature(model.items[face.item].spline, face.place(i));
    return sides[face.item].sense < 0 ? towards_normal : -towards_normal;
  };
  return facet_values(faces, bulge, progress);
}

ColorScale curvature_scale(const Model& model, const std::vector<Facets>& faces,
                           const FacetValues& values) {
  // Room beyond the range keeps all but a sharp bend off the dark end colours.
  constexpr double kRoom = 2;
  const auto [low, high] = usual_range(faces, values);
  const double least = kFlatCurvature / (bounds(model).diagonal() + 1e-30);
  return {round_limit(std::max(kRoom * std::max(-low, high), least)),
          "1/" + std::string(symbol(model.units))};
}

Figure zebra_figure(const std::string& title, const Model& model, const std::vector<Facets>& faces,
                    const View& view, const Progress& progress) {
  // Stretching a surface's heights shrinks those of its normals.
  const View of_normals{view.right, view.up, 1 / view.stretch};
  const auto mirrored = [&](const Facets& face, std::size_t i) {
    return mirrored_angle(of_normals(normal(model.items[face.item].spline, face.place(i))));
  };
  const FacetValues angles = facet_values(faces, mirrored, progress);
  const std::pair<double, double> range = usual_range(faces, angles);
  const double stripe = std::max((range.second - range.first) / kStripes, kNarrowestStripe);
  // Most of a plateau mirrors one direction, which must not be the edge of a stripe.
  const auto paint = [&](double angle) {
    const bool dark = std::lround((angle - range.first) / stripe) % 2 != 0;
    return dark ? kDarkStripe : kLightStripe;
  };
  const plot::Picture picture = draw_faces(faces, angles, paint, Lines::silhouettes, view,
                                           kHalfWidth, kZebraHeight - kTitleHeight, progress);
  return {
      view_svg(title, picture, view, kHalfWidth, kZebraHeight),
      fmt::format("The surface mirrors stripes {}° wide. They waver at a ripple, kink where the "
                  "curvature jumps, and break at a crease.",
                  plot::number(stripe * 180 / std::numbers::pi, 2))};
}

}  // namespace

std::vector<Figure> fairness_figures(const Report& report, const std::vector<Facets>& faces,
                                     bool both_sides, const Progress& progress) {
  const Model& model = report.result.model;
  const auto of_volume = [&](const Facets& face) {
    return model.items[face.item].spline.dimension() == 3;
  };
  if (faces.empty() || std::ranges::any_of(faces, of_volume)) return {};
  const FacetValues curvatures = bulges(model, faces, progress);
  const ColorScale scale = curvature_scale(model, faces, curvatures);
  const auto paint = [&](double curvature) {
    return scale.ink(std::isnan(curvature) ? 0 : curvature);
  };
  std::vector<Figure> figures;
  const auto add = [&](const std::string& ending, View view) {
    view.stretch = relief_stretch(report);
    const plot::Picture map = draw_faces(faces, curvatures, paint, Lines::silhouettes, view,
                                         kHalfWidth, kCurvatureHeight - kTitleHeight, progress);
    figures.push_back(
        {view_svg("Mean curvature" + ending, map, view, kHalfWidth, kCurvatureHeight) +
             color_bar(scale),
         fmt::format(
             "A bulge towards the positive side is warm, and a hollow cold. The scale ends at "
             "the curvature of a sphere of radius {} {}.",
             plot::number(1 / scale.limit, 3), symbol(model.units))});
    figures.push_back(zebra_figure("Zebra stripes" + ending, model, faces, view, progress));
  };
  const bool level_sheet = !both_sides && widest_axes(bounds(model))[1] == 1;
  add("", oblique_view(kUsualTurn, level_sheet ? kSheetRise : kUsualRise));
  if (both_sides) add(", from the other side", opposite_view());
  return figures;
}

}  // namespace splinecast::html
