#include "geo/crs.hpp"

#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>
#include <numbers>

#include <splinecast/option_name.hpp>

#include "io/limits.hpp"
#include "text/names.hpp"

namespace splinecast::reading {
namespace {

using Json = nlohmann::json;

struct SystemAxis {
  std::string direction;
  /// Empty for an angle, and for a unit that is not known.
  std::optional<double> millimetres;
};

std::optional<double> axis_unit(const Json& unit) {
  if (unit.is_string()) return text::length_unit(unit.get<std::string>());
  if (!unit.is_object() || unit.value("type", "") != "LinearUnit") return std::nullopt;
  const Json metres = unit.value("conversion_factor", Json());
  const std::string name = lower_case(unit.value("name", ""));
  // Some programs write a factor of 1 for every unit.
  if (metres == 1) return text::length_unit(name).value_or(name == "unknown" ? 0 : 1000);
  return metres.is_number() ? 1000 * metres.get<double>() : 0;
}

/// The axes of a system in PROJJSON, and of all its parts.
void gather_axes(const Json& system, std::vector<SystemAxis>& axes) {
  if (system.contains("source_crs")) return gather_axes(system["source_crs"], axes);
  for (const Json& part : system.value("components", Json::array())) gather_axes(part, axes);
  for (const Json& axis :
       system.value("coordinate_system", Json::object()).value("axis", Json::array())) {
    constexpr double kShortest = 1e-9, kLongest = 1e15;
    std::optional<double> unit = axis_unit(axis.value("unit", Json()));
    if (unit && !(*unit > kShortest && *unit < kLongest)) unit.reset();
    axes.push_back({axis.value("direction", ""), unit});
  }
}

std::string exported(const Gdal& gdal, Gdal::Handle system,
                     int (*write)(Gdal::Handle, char**, Gdal::Names), Gdal::Names options) {
  char* text = nullptr;
  const bool written = write(system, &text, options) == 0;
  const Gdal::Owner owner(text, gdal.free);
  return written && text != nullptr ? to_utf8(text) : "";
}

/// In the order of the file's numbers.
std::vector<SystemAxis> axes_of(const Gdal& gdal, Gdal::Handle system) {
  const Json json =
      Json::parse(exported(gdal, system, gdal.system_to_json, nullptr), nullptr, false);
  std::vector<SystemAxis> axes;
  if (json.is_object()) gather_axes(json, axes);
  int count = 0;
  const int* order = gdal.axis_order(system, &count);
  if (count >= 2 && axes.size() >= 2 && order[0] == 2) std::swap(axes[0], axes[1]);
  return axes;
}

bool is_vertical(const SystemAxis& axis) { return io::is_one_of(axis.direction, {"up", "down"}); }

void take_directions(Frame& frame, const std::string& x, const std::string& y) {
  const auto is_eastward = [](const std::string& d) { return d == "east" || d == "west"; };
  const auto is_northward = [](const std::string& d) { return d == "north" || d == "south"; };
  if (frame.degrees) {
    frame.reversed[0] = x == "west" || y == "west";
    return;
  }
  frame.swapped = is_northward(x) && is_eastward(y);
  // Both axes of a polar map point south, or north, along their meridians.
  if (!frame.swapped && !(is_eastward(x) && is_northward(y))) return;
  frame.reversed[0] = io::is_one_of(x, {"west", "south"});
  frame.reversed[1] = io::is_one_of(y, {"west", "south"});
}

Ellipsoid ellipsoid_of(const Gdal& gdal, Gdal::Handle system) {
  const double major = gdal.semi_major_axis(system, nullptr);
  return {major, 1 - gdal.semi_minor_axis(system, nullptr) / major};
}

double degrees_per_unit(const Gdal& gdal, Gdal::Handle system) {
  const double degrees = gdal.radians_per_unit(system, nullptr) * 180 / std::numbers::pi;
  // Files round the length of a degree, some to seven digits.
  return std::abs(degrees - 1) < 1e-6 ? 1 : degrees;
}

/// Null if PROJ cannot read the text.
Gdal::Owner system_from(const Gdal& gdal, std::string_view text) {
  Gdal::Owner system(gdal.new_system(nullptr), gdal.delete_system);
  std::vector<std::string> lines;
  if (io::contains(text, "[") || io::contains(text, "(")) {
    lines.emplace_back(text);
    const char* rest = lines[0].c_str();
    if (gdal.system_from_wkt(system.get(), &rest) != 0) system.reset();
  } else {
    while (!text.empty()) lines.emplace_back(io::take_line(text));
    std::vector<const char*> pointers(lines.size() + 1);
    std::ranges::transform(lines, pointers.begin(), [](const auto& line) { return line.c_str(); });
    if (gdal.system_from_esri(system.get(), pointers.data()) != 0) system.reset();
  }
  if (system) gdal.set_axis_order(system.get(), Gdal::kTraditionalOrder);
  return system;
}

/// GDAL passes over the unit of the heights, over seconds of arc, and over a unit without a
/// projection. Returns whether the text names a unit.
bool take_arcinfo_units(Frame& frame, std::string_view text) {
  bool named = false;
  while (!text.empty()) {
    const std::string line = lower_case(io::take_line(text));
    const std::vector<std::string_view> words = io::words_of(line);
    if (words.size() != 2 || !io::is_one_of(words[0], {"units", "zunits"})) continue;
    named = true;
    if (words[0] == "zunits") {
      frame.millimetres[2] = text::length_unit(words[1]);
    } else if (words[1] == "dd" || words[1] == "ds") {
      frame.degrees = words[1] == "dd" ? 1 : 1.0 / 3600;
    } else if (frame.projection.empty()) {
      frame.millimetres[0] = frame.millimetres[1] = text::length_unit(words[1]);
    }
  }
  return named;
}

/// The ratios of lengths on the map to those on the ground, along x and along y; NaN where the
/// projection has no inverse. `step` is a metre in the map's units.
std::array<double, 2> map_scales(const Gdal& gdal, Gdal::Handle inverse, Gdal::Handle globe,
                                 const Point& at, double step) {
  std::array x{at.x, at.x + step, at.x}, y{at.y, at.y, at.y + step};
  if (gdal.transform(inverse, 3, x.data(), y.data(), nullptr) == 0) return {kHole, kHole};
  const Ellipsoid ellipsoid = ellipsoid_of(gdal, globe);
  const double degrees = degrees_per_unit(gdal, globe);
  const auto ground = [&](std::size_t i) {
    return surface_point(ellipsoid, degrees * x[i], degrees * y[i]);
  };
  return {1 / distance(ground(0), ground(1)), 1 / distance(ground(0), ground(2))};
}

}  // namespace

void take_coordinate_system(Job& job, const Gdal& gdal, Gdal::Handle system) {
  Frame& frame = job.frame;
  const std::vector<SystemAxis> axes = axes_of(gdal, system);
  if (axes.size() >= 2 && !is_vertical(axes[0])) {
    if (gdal.is_geographic(system) != 0) {
      frame.degrees = degrees_per_unit(gdal, system);
      frame.ellipsoid = ellipsoid_of(gdal, system);
    } else if (gdal.is_projected(system) != 0) {
      constexpr std::array<const char*, 2> kLossless{"FORMAT=WKT2_2018", nullptr};
      frame.projection = exported(gdal, system, gdal.system_to_wkt, kLossless.data());
    }
    frame.millimetres[0] = axes[0].millimetres;
    frame.millimetres[1] = axes[1].millimetres;
    take_directions(frame, axes[0].direction, axes[1].direction);
  }
  if (const auto up = std::ranges::find_if(axes, is_vertical); up != axes.end()) {
    frame.millimetres[2] = up->millimetres;
    frame.reversed[2] = up->direction == "down";
  }
}

bool can_read_coordinate_system(Job& job) {
  if (!has_gdal()) {
    job.warn("the coordinate system was not read, because GDAL is not installed; " +
             option_name("units") + " names the unit");
  }
  return has_gdal();
}

void take_coordinate_system(Job& job, std::string_view text) {
  text = io::trim(text);
  if (text.size() > io::kMaxCoordinateSystem) {
    job.fail(fmt::format("its coordinate system is longer than the limit of {} KiB",
                         io::kMaxCoordinateSystem >> 10));
  }
  if (text.empty() || !can_read_coordinate_system(job)) return;
  bool known = false;
  with_gdal({}, [&](const Gdal& gdal, const Progress&) {
    if (const Gdal::Owner system = system_from(gdal, text)) {
      take_coordinate_system(job, gdal, system.get());
      known = true;
    }
    // Some LAS writers put the vertical system inside the horizontal one, where PROJ skips it.
    const std::size_t vertical = std::min(text.find("VERTCS["), text.find("VERT_CS["));
    if (job.frame.millimetres[2] || vertical == std::string_view::npos) return;
    if (const Gdal::Owner system = system_from(gdal, text.substr(vertical)))
      take_coordinate_system(job, gdal, system.get());
  });
  if (take_arcinfo_units(job.frame, text) || known) return;
  job.warn(fmt::format("PROJ cannot read the coordinate system {}; {} names the unit",
                       io::quote(text), option_name("units")));
}

void report_map_scale(Job& job, const Box& box) {
  // National grids and UTM zones stay within 0.1%, and within twice that where they are extended.
  constexpr double kUsualScaleError = 2e-3, kNegligible = 1e-5;
  const Frame& frame = job.frame;
  if (frame.projection.empty() || !frame.millimetres[0]) return;
  const double metre = 1000 / *frame.millimetres[0];
  double least = Box::kFar, most = 0;
  with_gdal({}, [&](const Gdal& gdal, const Progress&) {
    const Gdal::Owner map = system_from(gdal, frame.projection);
    const Gdal::Owner globe(map ? gdal.geographic_system(map.get()) : nullptr, gdal.delete_system);
    if (!globe) return;
    gdal.set_axis_order(globe.get(), Gdal::kTraditionalOrder);
    const Gdal::Owner inverse(gdal.new_transformation(map.get(), globe.get()),
                              gdal.delete_transformation);
    if (!inverse) return;
    for (const Point& at : {box.center(), box.min, box.max, Point{box.min.x, box.max.y},
                            Point{box.max.x, box.min.y}}) {
      for (const double scale : map_scales(gdal, inverse.get(), globe.get(), at, metre)) {
        if (!std::isfinite(scale)) continue;
        least = std::min(least, scale);
        most = std::max(most, scale);
      }
    }
  });
  const double error = std::max(most - 1, 1 - least);
  if (error < kNegligible) return;
  const std::string scale = most - least < error / 100
                                ? fmt::format("{:.6g}", (least + most) / 2)
                                : fmt::format("{:.6g} to {:.6g}", least, most);
  if (error < kUsualScaleError) {
    job.note("Lengths on this map are " + scale + " times those on the ground.");
  } else {
    job.warn("the map projection's scale makes x and y " + scale +
             " times their length on the ground, and they were left so; for true lengths, "
             "reproject the file to a local system such as UTM");
  }
}

}  // namespace splinecast::reading
