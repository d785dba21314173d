#pragma once

#include <optional>
#include <string>

#include <splinecast/occt_bridge/cad_model.hpp>
#include <splinecast/spline/model.hpp>
#include <splinecast/spline/samples.hpp>

#include "arguments.hpp"
#include "console.hpp"

// Each loader prints the reader's warnings, and calls Console::working_on().
namespace splinecast::cli {

/// How a scan is to be read: --as, --grid, --columns, --spacing, --z-scale, --nodata, --units.
const OptionGroup& input_options();

/// --units alone, for the commands that read only models.
const OptionGroup& model_input_options();

/// Throws OptionError for a wrong input option, as load_scan() would.
void check_input_options(const Arguments& arguments);

Scan load_scan(const std::string& path, const Arguments& arguments, Console& console);

/// Whether the file holds splines (STEP, IGES, BREP, the spline file, free-form OBJ), not a scan.
bool holds_model(const std::string& path);

/// Whether the file is STEP, IGES or BREP: by content, or else by name, so that a damaged file gets
/// its own reader's message.
bool holds_cad(const std::string& path);

/// Reads such a file, and warns that `units` are ignored if they are given.
CadModel load_shapes(const std::string& path, Console& console, std::optional<Unit> units = {});

/// to_model(), with its warnings printed.
Model splines_of(const CadModel& shapes, const SplineOptions& options, Console& console);

/// `units`, if given, replace the file's own word; the numbers stay.
Model load_model(const std::string& path, Console& console, std::optional<Unit> units = {});

}  // namespace splinecast::cli
