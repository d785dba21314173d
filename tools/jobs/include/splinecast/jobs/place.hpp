#pragma once

#include <splinecast/converters/report.hpp>
#include <splinecast/occt_bridge/cad_model.hpp>

namespace splinecast {

/// A scale lies between this and its inverse.
inline constexpr double kLargestScale = 1e12;

struct PlaceOptions {
  Unit output_units = Unit::mm;
  /// Below 1 it shrinks.
  double scale = 1;
  /// Moves the middle of the model to the origin, by an offset round enough to be retyped.
  bool recenter = false;
};

/// Throws OptionError.
void validate(const PlaceOptions& options);

/// Moves and scales the model, converts it to the output's units, and returns what was done.
Placement apply_placement(Model& model, const PlaceOptions& options);
Placement apply_placement(CadModel& model, const PlaceOptions& options);

/// What a length in `input` units is multiplied by.
double length_factor(const Placement& placement, Unit input);

}  // namespace splinecast
