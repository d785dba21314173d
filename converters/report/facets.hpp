#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <vector>

#include <splinecast/progress.hpp>
#include <splinecast/spline/model.hpp>
#include <splinecast/spline/trim.hpp>

#include "plot/picture.hpp"
#include "report/view.hpp"

// Draws a model's faces, within their trims and with hidden parts removed.
namespace splinecast::html {

/// A face as a square lattice of points.
struct Facets {
  /// The model's item that it is, or is a side of.
  std::size_t item;
  TrimTest trim;
  std::vector<std::vector<double>> parameters{};
  std::vector<Point> points{};
  /// The knots that get a line, and whether some are left out.
  std::array<std::vector<double>, 2> knots{};
  bool thinned = false;

  Facets(std::size_t index, const Spline& surface, const std::vector<Loop>& loops,
         std::size_t side);

  std::size_t side() const { return parameters[0].size(); }
  Parameter place(std::size_t i) const {
    return {parameters[0][i / side()], parameters[1][i % side()]};
  }
  bool on_face(std::size_t i) const { return trim.contains(place(i)[0], place(i)[1]); }
  /// A number that changes across each knot line.
  int patch(const Point& at) const;
};

/// The surfaces, and the sides of the volumes. Empty if none has a point inside its trim.
std::vector<Facets> facets_of(const Model& model, const Progress& progress);

/// A number at each point of each face, which is blended across the facets.
using FacetValues = std::vector<std::vector<double>>;
FacetValues facet_values(const std::vector<Facets>& faces,
                         const std::function<double(const Facets&, std::size_t)>& value,
                         const Progress& progress);

/// What is drawn over the colours, beside the faces' borders.
enum class Lines { knots, silhouettes };

/// A picture for a box of `width` by `height` on the page. `paint` gives a value's red, green and
/// blue, from 0 to 255.
plot::Picture draw_faces(const std::vector<Facets>& faces, const FacetValues& values,
                         const std::function<Point(double)>& paint, Lines lines, const View& view,
                         int width, int height, const Progress& progress);

}  // namespace splinecast::html
