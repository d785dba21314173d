#include <splinecast/fit/warp.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include <splinecast/filter/cardinal.hpp>
#include <splinecast/parallel.hpp>
#include <splinecast/spline/stencil.hpp>

#include "filter/channels.hpp"
#include "fit/interpolate_axis.hpp"
#include "spline/blend.hpp"

namespace splinecast {
namespace {

/// The spline through evenly spaced cells of any channels, over the unit square.
struct Interpolant {
  Array net;
  /// Its axes alone.
  Spline spline;

  Interpolant(Array cells, int degree) : net(std::move(cells)) {
    for (std::size_t a = 0; a < 2; ++a) {
      const Sites sites{layout_sites(net, {}, a)};
      const auto carried = std::min<std::size_t>(degree, sites.at.size() - 1);
      spline.axes.push_back(interpolate_bounded(net, a, sites, {static_cast<int>(carried)}));
    }
  }
};

/// A position along an axis whose last pixel is `last`, brought into the image; NaN if it is blank.
double into_image(double position, double last, Outside outside) {
  if (outside == Outside::mirror) return std::abs(std::remainder(position, 2 * last));
  if (outside == Outside::blank && (position < -0.5 || position > last + 0.5)) return NAN;
  return std::clamp(position, 0.0, last);
}

void validate_warp(const Array& image, const Array& grid, const WarpOptions& options) {
  taps({options.degree});
  if (!options.shape.empty() &&
      (options.shape.size() != 2 || std::ranges::min(options.shape) < 2)) {
    throw OptionError("the result's size must be two numbers, each 2 or more");
  }
  if (image.shape.size() != 2 || std::ranges::min(image.shape) < 2) {
    throw DataError("the image must have at least 2 x 2 pixels");
  }
  if (grid.shape.size() != 2 || std::ranges::min(grid.shape) < 2 || grid.channels < 2 ||
      !std::ranges::all_of(grid.values, [](double value) { return std::isfinite(value); })) {
    throw DataError("the warp grid must have at least 2 x 2 nodes, each with a finite x and y");
  }
  validate_layout(image, {});
  validate_layout(grid, {});
}

}  // namespace

Array warp(const Array& image, const Array& grid, const WarpOptions& options,
           const Progress& progress) {
  validate_warp(image, grid, options);
  Array result(options.shape.empty() ? image.shape : options.shape, image.channels);
  const Interpolant map(grid, options.degree);
  const std::vector<double> down = layout_sites(result, {}, 0);
  const Array across =
      multiply(collocation(map.spline.axes[1], layout_sites(result, {}, 1)), map.net, 1);
  Array filled = image;
  bridge_holes(filled);
  const Interpolant colours(std::move(filled), options.degree);

  const std::size_t rows = result.shape[0], columns = result.shape[1];
  const std::array last{static_cast<double>(image.shape[0] - 1),
                        static_cast<double>(image.shape[1] - 1)};
  const auto fill_row = [&](std::size_t i) {
    const std::vector<double> sources =
        multiply(collocation(map.spline.axes[0], std::array{down[i]}), across, 0).values;
    std::vector<PoleShare> shares;
    for (std::size_t j = 0; j < columns; ++j) {
      const double y = into_image(sources[j * grid.channels + 1], last[0], options.outside);
      const double x = into_image(sources[j * grid.channels], last[1], options.outside);
      double* pixel = result.cell(i * columns + j);
      if (std::isnan(x + y) ||
          !is_measured(image, {}, std::lround(y) * image.shape[1] + std::lround(x))) {
        std::fill_n(pixel, image.channels, std::numeric_limits<double>::quiet_NaN());
      } else {
        pole_shares(colours.spline, {y / last[0], x / last[1]}, shares);
        for (std::size_t c = 0; c < image.channels; ++c) {
          for (const auto& [pole, share] : shares) pixel[c] += share * colours.net.cell(pole)[c];
        }
      }
    }
  };
  parallel_for(rows, (1 << 14) / columns, progress, "warping",
               [&](std::size_t begin, std::size_t end) {
                 for (std::size_t i = begin; i < end; ++i) fill_row(i);
               });
  return result;
}

}  // namespace splinecast
