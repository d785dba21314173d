#pragma once

#include <cstddef>
#include <filesystem>
#include <iosfwd>
#include <string>
#include <utility>
#include <vector>

#include <splinecast/spline/array.hpp>

// The files of an image warp. Readers throw FileError.
namespace splinecast {

struct Image {
  /// Rows from the top, from 0 to 2^bits - 1. The channels are grey, or red, green and blue; then
  /// opacity, if there is any.
  Array pixels;
  /// 8 or 16.
  int bits = 8;
  /// The names and the bytes of the PNG chunks that give the colour space.
  std::vector<std::pair<std::string, std::string>> color_chunks{};
};

/// Whether the path names a regular file that starts as a PNG does.
bool is_png(const std::filesystem::path& path);

/// Palettes, transparent colours and fewer than 8 bits are expanded.
Image read_png(const std::filesystem::path& path);

/// Values are rounded and held to the range, and NaN becomes 0.
void write_png(std::ostream& out, const Image& image);

/// A warp's nodes, row after row, from the first two columns of a table or a .npy file. Without a
/// `shape` of the caller's or the file's, the rows have the length that makes the smoothest grid.
Array read_warp_grid(const std::filesystem::path& path, std::vector<std::size_t> shape = {});

}  // namespace splinecast
