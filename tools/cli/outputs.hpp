#pragma once

#include <string>
#include <vector>

#include <splinecast/jobs/outputs.hpp>

#include "console.hpp"

namespace splinecast::cli {

/// Files that a signal leaves as they were.
OutputSet open_outputs(const std::vector<std::string>& paths,
                       const std::vector<std::string>& inputs);

/// Puts all the files in place, and names them in the summary.
void commit(OutputSet& outputs, Console& console);

}  // namespace splinecast::cli
