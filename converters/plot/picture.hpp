#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace splinecast::plot {

/// Red, green, blue and opacity.
using Pixel = std::array<std::uint8_t, 4>;

/// Rows of pixels from the top, transparent until they are set.
struct Picture {
  int width = 0, height = 0;
  std::vector<Pixel> pixels;

  Picture(int columns, int rows)
      : width(columns), height(rows), pixels(static_cast<std::size_t>(columns) * rows) {}
};

/// "#rrggbb".
std::string css_color(const Pixel& pixel);

/// The picture as a PNG file inside a `data:` address.
std::string data_address(const Picture& picture);

}  // namespace splinecast::plot
