#pragma once

#include <span>
#include <string>
#include <vector>

#include <splinecast/point.hpp>

#include "plot/picture.hpp"

// SVG charts. Every text is escaped here, and the z of a point is ignored.
namespace splinecast::plot {

/// Colours that stay apart for colour-blind readers.
inline constexpr const char *kBlue = "#1f63b5", *kOrange = "#d9660a", *kGreen = "#0b8a66",
                            *kRed = "#b3202c", *kGrey = "#78828c", *kInk = "#1c242c";

/// One direction of a chart. An empty or unusable range is widened.
struct Scale {
  std::string title;
  double min = 0, max = 1;
  bool log = false;
};

/// About `count` round values within the scale's range.
std::vector<double> ticks(const Scale& scale, int count);

struct Style {
  std::string color = kBlue;
  /// The entry in the legend, if any.
  std::string label{};
  /// Of a line or a dot, in pixels.
  double width = 1.6;
  bool dashed = false;
  double opacity = 1;
};

/// Marks in a frame with axes, drawn in the order of the calls and cut off at the frame.
class Chart {
 public:
  Chart(std::string title, Scale x, Scale y, int width = 720, int height = 360);

  /// Widens one range so that a unit is as long along x as along y. Call it before any mark.
  void keep_proportions();

  /// A polyline. A point that is not finite, or not positive on a log scale, leaves a gap.
  void line(std::span<const Point> points, const Style& style);
  void dots(std::span<const Point> points, const Style& style);
  /// Filled polygons, parted by gaps as in line(), under the non-zero winding rule.
  void area(std::span<const Point> points, const Style& style);
  /// A picture stretched over a box, on linear scales.
  void picture(const Picture& picture, const Box& box);
  /// A line across the frame.
  void horizontal(double y, const Style& style);
  void vertical(double x, const Style& style);

  int width() const { return width_; }
  int height() const { return height_; }
  /// An `svg` element, to stand in a page or a file.
  std::string svg(int top = 0) const;

 private:
  enum class Mark { line, dots, area };
  void add(Mark mark, std::span<const Point> points, const Style& style);
  Point pixel(const Point& point) const;
  std::string axes() const;

  std::string title_;
  Scale x_, y_;
  int width_, height_;
  std::string marks_, legend_;
  double legend_width_ = 0;
};

/// An SVG file with the charts one below another.
std::string svg_file(std::span<const Chart> charts);

}  // namespace splinecast::plot
