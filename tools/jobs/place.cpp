#include <splinecast/jobs/place.hpp>

#include <cmath>
#include <utility>

#include <fmt/core.h>

#include <splinecast/option_name.hpp>
#include <splinecast/spline/transform.hpp>

namespace splinecast {
namespace {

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

void validate(const PlaceOptions& options) {
  if (options.scale >= 1 / kLargestScale && options.scale <= kLargestScale) return;
  throw OptionError(fmt::format("{}: must be between {:g} and {:g}.",
                                option_name("scale", fmt::format("{}", options.scale)),
                                1 / kLargestScale, kLargestScale));
}

Placement apply_placement(Model& model, const PlaceOptions& options) {
  validate(options);
  Placement placement{.scale = options.scale, .units = options.output_units};
  // Two steps, because scaling survey coordinates first would round away their last digits.
  if (options.recenter) {
    placement.offset = round_center(bounds(model));
    model = transform(std::move(model), translation(-placement.offset));
  }
  const double factor = length_factor(placement, model.units);
  if (factor != 1) model = transform(std::move(model), scaling(factor));
  model.units = placement.units;
  return placement;
}

Placement apply_placement(CadModel& model, const PlaceOptions& options) {
  validate(options);
  const Placement placement{options.recenter ? round_center(bounds(model)) : Point{}, options.scale,
                            options.output_units};
  model = place(model, -placement.offset, placement.scale, placement.units);
  return placement;
}

double length_factor(const Placement& placement, Unit input) {
  if (input == placement.units) return placement.scale;
  return placement.scale * millimetres(input) / millimetres(placement.units);
}

}  // namespace splinecast
