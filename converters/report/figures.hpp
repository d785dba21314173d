#pragma once

#include <string>
#include <vector>

#include <splinecast/converters/report.hpp>
#include <splinecast/progress.hpp>

#include "plot/picture.hpp"
#include "report/color_scale.hpp"
#include "report/facets.hpp"
#include "report/residuals.hpp"
#include "report/view.hpp"

// The pictures of the HTML report.
namespace splinecast::html {

/// The widths of a figure across the page and across half of it, in pixels.
inline constexpr int kPageWidth = 1000, kHalfWidth = 490;
/// The room for a title above a picture.
inline constexpr int kTitleHeight = 26;

/// SVG elements, and the plain text under them.
struct Figure {
  std::string svg, caption;
  bool wide = false;
};

/// The model's surfaces, shaded, with their knot lines and trims.
Figure shaded_figure(const Report& report, const std::vector<Facets>& faces,
                     const Progress& progress);

/// A map of the surfaces' mean curvature, and their zebra stripes. A volume has neither.
std::vector<Figure> fairness_figures(const Report& report, const std::vector<Facets>& faces,
                                     bool both_sides, const Progress& progress);

/// A round factor that makes the relief of a nearly flat height field show.
double relief_stretch(const Report& report);

/// All the figures of a model that is made of networks: its faces, their deviation and their zebra
/// stripes from two sides, and the histogram.
std::vector<Figure> network_figures(const Report& report, const Residuals& residuals,
                                    const Progress& progress);

/// The deviation of each section of a loft.
Figure section_figure(const Report& report, const std::string& unit);

/// What the colours of a map mean, and where the worst point is. It lacks its last full stop.
std::string deviation_caption(const Report& report, const Residuals& residuals,
                              const ColorScale& scale);

/// One map along an axis if that shows every point, else two from opposite sides.
std::vector<Figure> deviation_maps(const Report& report, const Residuals& residuals,
                                   const ColorScale& scale);
Figure histogram_figure(const Report& report, const Residuals& residuals, const ColorScale& scale);
Figure spectrum_figure(const Report& report, const Residuals& residuals, bool wide,
                       const Progress& progress);

/// The points, with the model's curves, their control polygons, curvature combs and bands.
Figure curve_figure(const Report& report, const Residuals& residuals, const std::string& unit);
/// The deviation of a curve's points in their order.
Figure profile_figure(const Report& report, const Residuals& residuals, const std::string& unit);

/// A picture under a title, with the directions of x, y and z in its corner.
std::string view_svg(const std::string& title, const plot::Picture& picture, const View& view,
                     int width, int height);

}  // namespace splinecast::html
