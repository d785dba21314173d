#include "plot/picture.hpp"

#include <fmt/core.h>
#include <png.h>

#include <string_view>

#include <splinecast/error.hpp>

namespace splinecast::plot {

std::string css_color(const Pixel& pixel) {
  return fmt::format("#{:02x}{:02x}{:02x}", pixel[0], pixel[1], pixel[2]);
}

std::string data_address(const Picture& picture) {
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = picture.width;
  image.height = picture.height;
  image.format = PNG_FORMAT_RGBA;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::vector<std::uint8_t> bytes(size + 2, 0);
  if (png_image_write_to_memory(&image, bytes.data(), &size, 0, picture.pixels.data(), 0,
                                nullptr) == 0) {
    throw Error(std::string("cannot encode a picture: ") + image.message);
  }

  constexpr std::string_view kDigits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string address = "data:image/png;base64,";
  for (std::size_t i = 0; i < size; i += 3) {
    const std::uint32_t group = bytes[i] << 16 | bytes[i + 1] << 8 | bytes[i + 2];
    for (std::size_t k = 0; k < 4; ++k) {
      address += i + k <= size ? kDigits[group >> (18 - 6 * k) & 63] : '=';
    }
  }
  return address;
}

}  // namespace splinecast::plot
