#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include <splinecast/converters/report.hpp>
#include <splinecast/progress.hpp>

#include "report/view.hpp"

namespace splinecast::html {

struct Residual {
  Point point;
  float distance = 0;
  /// The distance to the next point shown along a grid; 0 in a list.
  float spacing = 0;
};

/// The points that the pictures show, with their signed distances from the model.
struct Residuals {
  std::vector<Residual> points;
  /// Each stands for about this many of the scan's.
  std::size_t thinning = 1;
  /// What the sign means, as a sentence.
  std::string sign;
};

/// All valid points but the spikes, or about a million of them. Of the distances in a comparison
/// the largest of each block is kept; those of a fit are measured here.
Residuals gather_residuals(const Report& report, const Progress& progress);

/// Of the points in a view's image.
Box residual_bounds(const Residuals& residuals, const View& view = {});

/// The points that a coverage left beyond the tolerance.
std::vector<Point> left_out_points(const Report& report);

}  // namespace splinecast::html
