#pragma once

#include <splinecast/jobs/write.hpp>

#include "arguments.hpp"

namespace splinecast::cli {

/// --solid, --max-poles, --name, --color, --step-schema, --fineness.
const OptionGroup& model_options();

/// Those options, placement_options() and convert's own, checked, with lengths in the input's
/// `units`.
SaveOptions read_save_options(const Arguments& arguments, Unit units);

}  // namespace splinecast::cli
