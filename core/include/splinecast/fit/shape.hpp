#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include <splinecast/filter/denoise.hpp>
#include <splinecast/fit/result.hpp>
#include <splinecast/fit/sites.hpp>
#include <splinecast/progress.hpp>

namespace splinecast {

/// The sites in the form that denoise(), estimate_noise() and power_spectrum() take.
Layout layout_of(const std::vector<Sites>& sites, std::span<const std::uint8_t> holes = {});

/// The fit without a goal, on a curve, grid or volume: the best estimate of the true shape under
/// the noise, on a net no larger than that needs. Every cell must hold a value; those flagged in
/// `holes` (a flag a cell, or empty) hold a smooth fill, which has no noise. It applies
/// `options.denoise` itself, and sets the noise and the notes.
Fit fit_shape(const Samples& samples, const std::vector<Sites>& sites, const FitOptions& options,
              std::span<const std::uint8_t> holes = {}, const Progress& progress = {});

}  // namespace splinecast
