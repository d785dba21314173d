#pragma once

#include <string>

#include "plot/picture.hpp"
#include "report/residuals.hpp"

namespace splinecast::html {

/// Equal steps of colour from -limit to limit, and one colour beyond each end.
struct ColorScale {
  static constexpr int kSteps = 11;
  double limit = 1;
  std::string unit;

  plot::Pixel color(double distance) const;
  /// The same as red, green and blue from 0 to 255, for shading.
  Point ink(double distance) const;
};

/// A positive size, rounded up so that it and its half have two digits.
double round_limit(double size);

/// The scale as an `svg` element, to stand under a map.
std::string color_bar(const ColorScale& scale);

/// The scale ends at the tolerance if a point passes it, else where only stray points do.
ColorScale choose_color_scale(const Report& report, const Residuals& residuals);

}  // namespace splinecast::html
