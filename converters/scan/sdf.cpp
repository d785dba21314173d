// The surface data file of ISO 25178-71, and its forerunner BCR: a header, the heights profile by
// profile, and a trailer of free text. Its scales are in metres.
#include <fmt/core.h>

#include <map>
#include <utility>

#include "io/memory.hpp"
#include "scan/formats.hpp"
#include "scan/scalar.hpp"
#include "scan/text_grid.hpp"
#include "text/names.hpp"

namespace splinecast::reading {
namespace {

struct SdfHeader {
  /// The points of a profile run along x.
  std::size_t points = 0, profiles = 0;
  Point scale{};
  std::size_t compression = 0, data_type = 0, check_type = 0;
};

Scalar sdf_scalar(const Job& job, const SdfHeader& header) {
  constexpr std::array<Scalar, 8> kTypes{
      {{'u', 1}, {'u', 2}, {'u', 4}, {'f', 4}, {'i', 1}, {'i', 2}, {'i', 4}, {'f', 8}}};
  if (header.compression != 0 || header.check_type != 0) {
    job.fail(fmt::format("has Compression {} and CheckType {}; export it with both at 0 (none)",
                         header.compression, header.check_type));
  }
  if (header.data_type >= kTypes.size())
    job.fail(fmt::format("SDF has no DataType {}", header.data_type));
  return kTypes[header.data_type];
}

/// A point that was not measured has the lowest value of its type, or the highest if it has no
/// sign. BCR always takes the highest.
bool is_bad_point(double value, const Scalar& scalar, bool bcr) {
  if (scalar.type == 'f') return std::abs(value) >= 3.4e38;
  const double range = std::ldexp(1, 8 * static_cast<int>(scalar.size));
  if (scalar.type == 'u') return value == range - 1 && (scalar.size > 1 || bcr);
  return value == -range / 2 || (bcr && value == range / 2 - 1);
}

Array read_binary_sdf(const Job& job, std::string_view version, SdfHeader& header) {
  // After the version come the maker and two dates. Version 2 has longer counts.
  constexpr std::size_t kCountsAt = 42, kScalesAndCodes = 4 * 8 + 3;
  const Scalar counter{'u', version.starts_with("ISO-2") ? 4U : 2U};
  const std::size_t start = kCountsAt + 2 * counter.size + kScalesAndCodes;
  if (job.file.size() < start) job.fail("is cut short inside its header");
  const char* at = job.file.bytes().data() + kCountsAt;
  const auto next = [&](const Scalar& scalar) {
    return scalar.read(std::exchange(at, at + scalar.size));
  };
  for (std::size_t* count : {&header.points, &header.profiles})
    *count = static_cast<std::size_t>(next(counter));
  for (std::size_t k = 0; k < 3; ++k) header.scale[k] = next({});
  next({});
  for (std::size_t* code : {&header.compression, &header.data_type, &header.check_type})
    *code = static_cast<std::size_t>(next({'u', 1}));
  const Scalar scalar = sdf_scalar(job, header);
  const std::vector shape{header.profiles, header.points};
  const std::size_t count = job.promised(shape, scalar.size, job.file.size() - start);
  Array heights = io::reserve_array(shape, 1);
  const bool bcr = version.starts_with("BCR");
  for (std::size_t i = 0; i < count; ++i) {
    job.tick(i, count);
    const double z = next(scalar);
    heights.values.push_back(is_bad_point(z, scalar, bcr) ? kHole : z);
  }
  return heights;
}

/// Takes the text up to the star that ends a part.
std::string_view take_sdf_part(const text::Source& source, std::string_view& rest) {
  const std::size_t star = rest.find('*');
  if (star == std::string_view::npos) {
    source.fail(rest.substr(rest.size()), "the file ends without a \"*\"; it may be cut short");
  }
  return std::exchange(rest, rest.substr(star + 1)).substr(0, star);
}

Array read_text_sdf(Job& job, std::string_view version, SdfHeader& header) {
  const text::Source& source = job.source();
  std::string_view rest = source.text;
  std::map<std::string, std::string_view> settings;
  for (std::string_view line; !line.starts_with('*');) {
    if (rest.empty()) source.fail(rest, "the header has no closing \"*\"; it may be cut short");
    line = io::trim(io::take_line(rest));
    const std::optional<text::Setting> setting = text::setting_of(line);
    if (setting && !line.starts_with(';')) settings[setting->key] = setting->value;
  }
  const auto value = [&](const std::string& key) {
    if (settings[lower_case(key)].empty()) source.fail(rest, "the header has no " + key);
    return grid_tokens(job, settings[lower_case(key)]);
  };
  const auto code = [&](const std::string& key) {
    return settings.contains(lower_case(key)) ? value(key).count() : 0;
  };
  header = {value("NumPoints").count(),
            value("NumProfiles").count(),
            {value("Xscale").number(), value("Yscale").number(), value("Zscale").number()},
            code("Compression"),
            value("DataType").count(),
            code("CheckType")};
  const Scalar scalar = sdf_scalar(job, header);
  text::Tokens tokens = grid_tokens(job, take_sdf_part(source, rest));
  return read_grid_rows(
      job, tokens, header.profiles, header.points,
      [&, bcr = version.starts_with("BCR")](double z) { return is_bad_point(z, scalar, bcr); });
}

}  // namespace

bool read_sdf(Job& job) {
  const bool binary = job.file.head().starts_with('b');
  const std::string_view head = binary ? job.file.head() : io::trim(job.head());
  if (!binary && !head.starts_with('a')) return false;
  const std::string version(head.substr(1, 7));
  if (!version.starts_with("ISO-") && !version.starts_with("BCR-") && !version.starts_with("NIST-"))
    return false;
  job.scan.format = "SDF";
  job.frame.millimetres = {1000, 1000, 1000};
  SdfHeader header;
  Array heights =
      binary ? read_binary_sdf(job, version, header) : read_text_sdf(job, version, header);
  const Point& scale = header.scale;
  if (scale.x == 0 || !std::isnormal(scale.z))
    job.fail(fmt::format("its Xscale cannot be {} with a Zscale of {}", scale.x, scale.z));
  for (double& z : heights.values) z *= scale.z;
  if (header.profiles == 1) {
    job.add_profile(heights, scale.x);
  } else {
    job.add_heights(std::move(heights), 0, scale.x, 0, scale.y);
  }
  return true;
}

}  // namespace splinecast::reading
