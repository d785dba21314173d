#include "placement.hpp"

#include <cmath>

#include <fmt/core.h>

#include <splinecast/spline/transform.hpp>

#include "text.hpp"

namespace splinecast::cli {
namespace {

double read_scale(const Arguments& arguments) {
  const std::string typed = arguments.text("scale").value_or("1");
  const std::vector<std::string_view> parts = split(typed, ":/");
  const double written = arguments.number_in("scale", parts.front());
  const double real = parts.size() == 2 ? arguments.number_in("scale", parts.back()) : 1;
  const double scale = written / real;
  if (parts.size() > 2 || real <= 0 || !(scale >= 1e-12 && scale <= 1e12)) {
    arguments.refuse("scale", "expected a ratio such as 1:1000 or 20:1, within 1e12 either way.");
  }
  return scale;
}

/// The middle of the box, rounded to a thousandth of its size or less so that it can be retyped.
Point round_center(const Box& box) {
  if (box.diagonal() == 0) return box.empty() ? Point{} : box.center();
  const double digits = 3 - std::floor(std::log10(box.diagonal()));
  const double power = std::pow(10, std::abs(digits));
  Point center = box.center();
  for (std::size_t i = 0; i < 3; ++i) {
    center[i] =
        digits > 0 ? std::round(center[i] * power) / power : std::round(center[i] / power) * power;
  }
  return center + Point{};  // Turns -0 into 0.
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

Placer::Placer(const Arguments& arguments)
    : placement_{.scale = read_scale(arguments),
                 .units = arguments.unit("output-units").value_or(Unit::mm)},
      recenter_(arguments.has("recenter")) {}

Placement Placer::place(Model& model) const {
  Placement placement = placement_;
  // Two steps, because scaling survey coordinates first would round away their last digits.
  if (recenter_) {
    placement.offset = round_center(bounds(model));
    model = transform(std::move(model), translation(-placement.offset));
  }
  const double factor = length_factor(placement, model.units);
  if (factor != 1) model = transform(std::move(model), scaling(factor));
  model.units = placement.units;
  return placement;
}

Placement Placer::place(CadModel& model) const {
  Placement placement = placement_;
  if (recenter_) placement.offset = round_center(bounds(model));
  if (recenter_ || placement.scale != 1 || placement.units != model.units()) {
    model = splinecast::place(model, -placement.offset, placement.scale, placement.units);
  }
  return placement;
}

double length_factor(const Placement& placement, Unit input) {
  return Length{placement.scale, input}.in(placement.units);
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
