#pragma once

#include <splinecast/jobs/place.hpp>

#include "arguments.hpp"
#include "console.hpp"

namespace splinecast::cli {

/// --output-units, --scale and --recenter.
const OptionGroup& placement_options();

/// Those options, checked.
PlaceOptions read_place_options(const Arguments& arguments);

/// Says in the summary what was done to a model that was in `input` units, if anything.
void summarize(const Placement& placement, Unit input, Console& console);

}  // namespace splinecast::cli
