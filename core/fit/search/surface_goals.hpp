#pragma once

#include <optional>

#include "fit/search/point_candidate.hpp"

// The goals on a patch, where knot lines may follow its features.

namespace splinecast::engine {

struct PatchResult {
  Fit fit;
  /// Set if the knot lines moved: takes a place on the patch to the spline's parameters.
  std::optional<InverseShift> inverse{};
};

/// `first` is the first rung with fixed parameters. If `may_shift`, they move where that pays.
PatchResult fit_to_tolerance(const Patch& patch, const Candidate::Ptr& first, double tolerance,
                             bool may_shift);

}  // namespace splinecast::engine
