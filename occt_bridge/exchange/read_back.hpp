#pragma once

#include <functional>
#include <iosfwd>
#include <string>
#include <vector>

#include "exchange/formats.hpp"

namespace splinecast::occt {

/// Writes a model in some format.
using ModelPrinter = std::function<void(std::ostream&, const CadModel&, Pcurves)>;

/// Prints a model. One that is too far from the origin or too small for OpenCASCADE's fixed
/// resolution is read back first, and DataError names the cure if no form of it opens.
void print_checked(std::ostream& out, const CadModel& model, CadFormat format,
                   const ModelPrinter& print, std::vector<std::string>& warnings,
                   const Progress& progress);

}  // namespace splinecast::occt
