#include "geo/geo_keys.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "geo/crs.hpp"
#include "io/limits.hpp"
#include "scan/scalar.hpp"

namespace splinecast::reading {
namespace {

constexpr std::uint16_t kKeyDirectoryTag = 34735, kDoublesTag = 34736, kTextTag = 34737;
constexpr std::uint16_t kModelType = 1024, kGeographicCode = 2048, kProjectedCode = 3072,
                        kLinearUnit = 3076, kVerticalUnit = 4099;
constexpr std::uint16_t kProjectedModel = 1, kGeographicModel = 2, kUserDefined = 32767;

/// 0 for a key that is absent or has no code.
std::uint16_t code_of(const std::vector<GeoKey>& keys, std::uint16_t id) {
  const auto key = std::ranges::find(keys, id, &GeoKey::id);
  return key != keys.end() && key->location == 0 && key->value != kUserDefined ? key->value : 0;
}

void append_little_endian(std::string& bytes, std::size_t value, int size) {
  for (int k = 0; k < size; ++k) bytes += static_cast<char>(value >> (8 * k));
}

/// GDAL reads keys from a TIFF file only, so this makes one of a single pixel.
std::string tiff_with(const GeoKeys& keys) {
  constexpr std::size_t kHeader = 8, kAscii = 2, kShort = 3, kDouble = 12;
  std::string lists;
  for (const std::size_t word : {std::size_t{1}, std::size_t{1}, std::size_t{0}, keys.keys.size()})
    append_little_endian(lists, word, 2);
  for (const GeoKey& key : keys.keys) {
    for (const std::size_t word : {key.id, key.location, key.count, key.value})
      append_little_endian(lists, word, 2);
  }
  // Tag, type, count, and value or offset. The first five are the width, the height, the bits, and
  // the pixel's place and length.
  std::vector<std::array<std::size_t, 4>> tags{
      {256, kShort, 1, 1}, {257, kShort, 1, 1},
      {258, kShort, 1, 8}, {273, kShort, 1, kHeader},
      {279, kShort, 1, 1}, {kKeyDirectoryTag, kShort, lists.size() / 2, kHeader}};
  if (const std::size_t count = keys.doubles.size() / 8; count > 0) {
    tags.push_back({kDoublesTag, kDouble, count, kHeader + lists.size()});
    lists.append(keys.doubles, 0, 8 * count);
  }
  // Padding keeps a short text from counting as a value in the tag itself.
  std::string text = keys.text + std::string("    ") + '\0';
  std::replace(text.begin(), text.end() - 1, '\0', '|');
  tags.push_back({kTextTag, kAscii, text.size(), kHeader + lists.size()});
  lists += text;

  std::string tiff("II*\0", 4);
  append_little_endian(tiff, kHeader + lists.size(), 4);
  tiff += lists;
  append_little_endian(tiff, tags.size(), 2);
  for (const auto& tag : tags) {
    for (std::size_t k = 0; k < 4; ++k) append_little_endian(tiff, tag[k], k < 2 ? 2 : 4);
  }
  append_little_endian(tiff, 0, 4);
  return tiff;
}

Frame frame_of_keys(const Job& job, const Gdal& gdal, const GeoKeys& keys) {
  std::string tiff = tiff_with(keys);
  const std::string path = fmt::format("/vsimem/splinecast-{}/keys.tif", fmt::ptr(&tiff));
  gdal.close_file(gdal.file_from_memory(path.c_str(), tiff.data(), tiff.size(), 0));
  const Gdal::Owner dataset(
      gdal.open(path.c_str(), Gdal::kOpenRaster, gdal.drivers.data(), nullptr, nullptr),
      gdal.close);
  gdal.remove_file(path.c_str());
  Job trial(job.file, job.options, job.progress);
  if (Gdal::Handle system = dataset ? gdal.system(dataset.get()) : nullptr)
    take_coordinate_system(trial, gdal, system);
  return trial.frame;
}

/// GDAL drops all keys if one is out of range, and needs the model type that LAS files may lack.
GeoKeys mended(GeoKeys keys) {
  std::erase_if(keys.keys, [&](const GeoKey& key) {
    if (key.location == 0) return key.id == 0 || key.count != 1;
    const std::size_t room = key.location == kDoublesTag
                                 ? keys.doubles.size() / 8
                                 : (key.location == kTextTag ? keys.text.size() : 0);
    return key.count == 0 || std::size_t{key.value} + key.count > room;
  });
  if (code_of(keys.keys, kModelType) == 0) {
    const bool geographic = code_of(keys.keys, kGeographicCode) != 0 &&
                            code_of(keys.keys, kProjectedCode) == 0 &&
                            code_of(keys.keys, kLinearUnit) == 0;
    std::erase_if(keys.keys, [](const GeoKey& key) { return key.id == kModelType; });
    keys.keys.push_back({kModelType, 0, 1, geographic ? kGeographicModel : kProjectedModel});
  }
  std::ranges::stable_sort(keys.keys, {}, &GeoKey::id);
  return keys;
}

}  // namespace

std::vector<GeoKey> read_key_directory(std::string_view bytes, bool big_endian) {
  std::vector<GeoKey> keys;
  const auto word = [&](std::size_t at) { return load<std::uint16_t>(&bytes[at], big_endian); };
  for (std::size_t at = 8; at + 8 <= bytes.size() && keys.size() < word(6); at += 8)
    keys.push_back({word(at), word(at + 2), word(at + 4), word(at + 6)});
  return keys;
}

std::vector<GeoKey> read_tiff_keys(const io::InputFile& file) {
  const bool big_endian = file.head().starts_with('M');
  // NaN past the end of the file.
  const auto number = [&](double at, std::size_t size) {
    if (!(at + static_cast<double>(size) <= static_cast<double>(file.size()))) return kHole;
    std::array<char, 8> bytes{};
    file.copy(static_cast<std::size_t>(at), size, bytes.data());
    return Scalar{'u', size, big_endian}.read(bytes.data());
  };
  constexpr int kBigTiff = 43;
  const bool big = number(2, 2) == kBigTiff;
  const int offset_size = big ? 8 : 4, count_size = big ? 8 : 2;
  const double directory = number(offset_size, offset_size), tags = number(directory, count_size);
  for (int i = 0; i < tags && i <= UINT16_MAX; ++i) {
    const double entry = directory + count_size + i * (4 + 2 * offset_size);
    if (number(entry, 2) != kKeyDirectoryTag) continue;
    const double size = 2 * number(entry + 4, offset_size),
                 start = number(entry + 4 + offset_size, offset_size);
    if (!(size <= io::kMaxCoordinateSystem && start + size <= static_cast<double>(file.size())))
      break;
    std::string bytes(static_cast<std::size_t>(size), '\0');
    file.copy(static_cast<std::size_t>(start), bytes.size(), bytes.data());
    return read_key_directory(bytes, big_endian);
  }
  return {};
}

void take_unit_keys(Job& job, const Gdal& gdal, const std::vector<GeoKey>& keys) {
  const auto length = [&](std::uint16_t id) -> std::optional<double> {
    const std::uint16_t unit = code_of(keys, id);
    if (unit == 0) return std::nullopt;
    return frame_of_keys(job, gdal, {{{kLinearUnit, 0, 1, unit}}}).millimetres[0];
  };
  Frame& frame = job.frame;
  if (!frame.degrees && frame.projection.empty()) {
    if (const std::optional<double> unit = length(kLinearUnit))
      frame.millimetres[0] = frame.millimetres[1] = unit;
  }
  const std::optional<double> unit = length(kVerticalUnit);
  if (!unit) return;
  if (frame.millimetres[2] && !same_length(*frame.millimetres[2], *unit)) {
    job.warn(fmt::format(
        "the vertical system has a unit of {:.9g} m, but the file names one of {:.9g} m for its "
        "heights, which was used",
        *frame.millimetres[2] / 1000, *unit / 1000));
  }
  frame.millimetres[2] = unit;
}

void take_geo_keys(Job& job, const GeoKeys& keys) {
  if (keys.keys.empty() || !can_read_coordinate_system(job)) return;
  const GeoKeys whole = mended(keys);
  with_gdal({}, [&](const Gdal& gdal, const Progress&) {
    Frame& frame = job.frame = frame_of_keys(job, gdal, whole);
    // For a projection that it does not know, GDAL makes up a plane in metres.
    if (code_of(whole.keys, kModelType) == kProjectedModel && frame.projection.empty())
      frame.millimetres[0] = frame.millimetres[1] = std::nullopt;
    take_unit_keys(job, gdal, whole.keys);
  });
  if (const int code = code_of(whole.keys, kProjectedCode);
      code != 0 && !job.frame.degrees && !job.frame.millimetres[0]) {
    job.warn(fmt::format("PROJ does not know the coordinate system EPSG:{}, nor its unit", code));
  }
}

}  // namespace splinecast::reading
