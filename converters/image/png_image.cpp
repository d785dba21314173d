#include <png.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <csetjmp>
#include <cstring>
#include <memory>
#include <ostream>

#include <splinecast/converters/image_file.hpp>
#include <splinecast/error.hpp>

#include "io/input_file.hpp"
#include "io/limits.hpp"
#include "io/memory.hpp"

namespace splinecast {
namespace {

constexpr std::string_view kPngSignature = "\x89PNG\r\n\x1a\n";
/// libpng's form of a list of chunk names.
constexpr std::array<png_byte, 20> kColorChunks{"gAMA\0cHRM\0sRGB\0iCCP"};

/// One libpng reader or writer.
class PngSession {
 public:
  explicit PngSession(bool writing) : writing_(writing) {
    const auto create = writing ? png_create_write_struct : png_create_read_struct;
    png = create(PNG_LIBPNG_VER_STRING, this, fail, [](png_structp, png_const_charp) {});
    info = png_create_info_struct(png);
    if (info == nullptr) throw std::bad_alloc();
  }
  PngSession(const PngSession&) = delete;
  PngSession& operator=(const PngSession&) = delete;
  ~PngSession() {
    if (writing_) png_destroy_write_struct(&png, &info);
    if (!writing_) png_destroy_read_struct(&png, &info, nullptr);
  }

  /// Runs calls to libpng, and throws DataError if one fails. libpng leaves by a long jump, so
  /// `calls` must hold nothing that has a destructor.
  template <class Calls>
  void guard(const Calls& calls) {
    if (setjmp(png_jmpbuf(png)) != 0) throw DataError(message_.data());
    calls();
  }

  png_structp png = nullptr;
  png_infop info = nullptr;

 private:
  static void fail(png_structp png, png_const_charp message) {
    auto& text = static_cast<PngSession*>(png_get_error_ptr(png))->message_;
    std::string_view(message).copy(text.data(), text.size() - 1);
    png_longjmp(png, 1);
  }

  bool writing_;
  std::array<char, 200> message_{};
};

void take_png_bytes(png_structp png, png_bytep target, std::size_t count) {
  auto& rest = *static_cast<std::string_view*>(png_get_io_ptr(png));
  if (rest.size() < count) png_error(png, "the file ends early");
  std::memcpy(target, rest.data(), count);
  rest.remove_prefix(count);
}

Image decode_png(std::string_view rest) {
  PngSession session(false);
  png_structp png = session.png;
  png_infop info = session.info;
  int passes = 1;
  session.guard([&] {
    png_set_read_fn(png, &rest, take_png_bytes);
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_ALWAYS, kColorChunks.data(), 4);
    png_read_info(png, info);
    png_set_expand(png);
    passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
  });
  const std::size_t rows = png_get_image_height(png, info),
                    columns = png_get_image_width(png, info);
  if (rows * columns > io::kMaxPoints) throw DataError("it has more than 2^30 pixels");
  Image image{io::reserve_array({rows, columns}, png_get_channels(png, info)),
              png_get_bit_depth(png, info)};
  png_unknown_chunkp chunks = nullptr;
  for (int k = 0, count = png_get_unknown_chunks(png, info, &chunks); k < count; ++k) {
    image.color_chunks.emplace_back(std::string(chunks[k].name, chunks[k].name + 4),
                                    std::string(chunks[k].data, chunks[k].data + chunks[k].size));
  }

  const std::size_t pitch = png_get_rowbytes(png, info);
  const auto bytes = std::make_unique_for_overwrite<png_byte[]>(rows * pitch);
  session.guard([&] {
    for (std::size_t i = 0; i < passes * rows; ++i)
      png_read_row(png, &bytes[i % rows * pitch], nullptr);
  });
  for (std::size_t i = 0; i < rows * pitch; i += image.bits / 8) {
    image.pixels.values.push_back(image.bits == 8 ? bytes[i] : 256 * bytes[i] + bytes[i + 1]);
  }
  return image;
}

}  // namespace

bool is_png(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(path, ignored) &&
         io::InputFile(path).head().starts_with(kPngSignature);
}

Image read_png(const std::filesystem::path& path) {
  const io::InputFile file(path);
  try {
    return decode_png(file.bytes());
  } catch (const DataError& error) {
    throw FileError(file.name(), std::string("cannot be read as a PNG image: ") + error.what());
  }
}

void write_png(std::ostream& out, const Image& image) {
  const Array& pixels = image.pixels;
  if (pixels.shape.size() != 2 || pixels.channels < 1 || pixels.channels > 4 ||
      (image.bits != 8 && image.bits != 16)) {
    throw DataError("a PNG image has two axes, one to four channels, and 8 or 16 bits");
  }
  constexpr std::array kTypes{PNG_COLOR_TYPE_GRAY, PNG_COLOR_TYPE_GRAY_ALPHA, PNG_COLOR_TYPE_RGB,
                              PNG_COLOR_TYPE_RGB_ALPHA};
  PngSession session(true);
  png_structp png = session.png;
  const std::size_t width = pixels.shape[1] * pixels.channels;
  const double top = (1 << image.bits) - 1;
  std::vector<png_byte> row(width * image.bits / 8);
  session.guard([&] {
    const auto put = [](png_structp writer, png_bytep bytes, std::size_t count) {
      static_cast<std::ostream*>(png_get_io_ptr(writer))
          ->write(reinterpret_cast<const char*>(bytes), static_cast<std::streamsize>(count));
    };
    png_set_write_fn(png, &out, put, [](png_structp) {});
    png_set_IHDR(png, session.info, pixels.shape[1], pixels.shape[0], image.bits,
                 kTypes[pixels.channels - 1], PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT,
                 PNG_FILTER_TYPE_DEFAULT);
    png_write_info(png, session.info);
    for (const auto& [name, bytes] : image.color_chunks) {
      if (name.size() != 4) png_error(png, "a chunk's name has four letters");
      png_write_chunk(png, reinterpret_cast<png_const_bytep>(name.data()),
                      reinterpret_cast<png_const_bytep>(bytes.data()), bytes.size());
    }
    for (std::size_t i = 0; i < pixels.shape[0]; ++i) {
      png_byte* byte = row.data();
      for (std::size_t k = 0; k < width; ++k) {
        const double value = pixels.values[i * width + k];
        const long level = value > 0 ? std::lround(std::min(value, top)) : 0;
        if (image.bits == 16) *byte++ = static_cast<png_byte>(level / 256);
        *byte++ = static_cast<png_byte>(level % 256);
      }
      png_write_row(png, row.data());
    }
    png_write_end(png, nullptr);
  });
}

}  // namespace splinecast
