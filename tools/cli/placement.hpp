#pragma once

#include <splinecast/converters/report.hpp>
#include <splinecast/occt_bridge/cad_model.hpp>
#include <splinecast/spline/model.hpp>

#include "arguments.hpp"
#include "console.hpp"

namespace splinecast::cli {

/// --output-units, --scale and --recenter.
const OptionGroup& placement_options();

/// Those options, checked. The offset is known only once there is a model.
class Placer {
 public:
  explicit Placer(const Arguments& arguments);

  /// Moves and scales the model, and converts it to the output's units.
  Placement place(Model& model) const;
  Placement place(CadModel& model) const;

 private:
  Placement placement_;
  bool recenter_;
};

/// What a length in `input` units is multiplied by.
double length_factor(const Placement& placement, Unit input);

/// Says in the summary what was done to a model that was in `input` units, if anything.
void summarize(const Placement& placement, Unit input, Console& console);

}  // namespace splinecast::cli
