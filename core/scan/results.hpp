#pragma once

#include <splinecast/scan/fit.hpp>

// What every entry point does before and after its fit.
namespace splinecast {

/// The options with their tolerance as a length.
FitOptions in_lengths(FitOptions options, const Scan& scan);

/// Adds a part's items, networks, figures and sentences to those of others. Each sentence gets the
/// `prefix`. The cells that were left out stay for the caller to number.
void add_result(FitResult& whole, FitResult part, const std::string& prefix = {});

/// Sets the model's units, and whether the tolerance was met.
void conclude(FitResult& result, const Scan& scan);

}  // namespace splinecast
