#include "placement.hpp"

#include <fmt/core.h>

#include "text.hpp"

namespace splinecast::cli {
namespace {

double read_scale(const Arguments& arguments) {
  const std::string typed = arguments.text("scale").value_or("1");
  const std::vector<std::string_view> parts = split(typed, ":/");
  const double written = arguments.number_in("scale", parts.front());
  const double real = parts.size() == 2 ? arguments.number_in("scale", parts.back()) : 1;
  const double scale = written / real;
  if (parts.size() > 2 || real <= 0 || !(scale >= 1 / kLargestScale && scale <= kLargestScale)) {
    arguments.refuse("scale", "expected a ratio such as 1:1000 or 20:1, within 1e12 either way.");
  }
  return scale;
}

}  // namespace

const OptionGroup& placement_options() {
  static const OptionGroup group{
      "Size and position",
      {{"output-units", "nm|um|mm|cm|m|in|ft", "The units of the written files (default: mm)."},
       {"scale", "1:N",
        "Shrink by N, or enlarge with N:1. Other lengths, such as a tolerance or a thickness, are "
        "measured before scaling."},
       {"recenter", "",
        "Move the middle of the model to the origin. The summary gives the offset that was "
        "subtracted."}}};
  return group;
}

PlaceOptions read_place_options(const Arguments& arguments) {
  return {.output_units = arguments.unit("output-units").value_or(Unit::mm),
          .scale = read_scale(arguments),
          .recenter = arguments.has("recenter")};
}

void summarize(const Placement& placement, Unit input, Console& console) {
  const Point& offset = placement.offset;
  if (offset != Point{}) {
    console.summary("Offset", fmt::format("{}, {}, {} {} subtracted", offset.x, offset.y, offset.z,
                                          symbol(input)));
  }
  if (placement.scale < 1) console.summary("Scale", fmt::format("1:{:.9g}", 1 / placement.scale));
  if (placement.scale > 1) console.summary("Scale", fmt::format("{:.9g}:1", placement.scale));
  if (placement.units != input) {
    console.summary("Converted",
                    fmt::format("from {} to {}", symbol(input), symbol(placement.units)));
  }
}

}  // namespace splinecast::cli
