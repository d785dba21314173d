#pragma once

#include <splinecast/filter/denoise.hpp>

#include "plot/chart.hpp"

namespace splinecast::plot {

/// The whole decades that hold the rings.
Scale frequency_scale(const PowerSpectrum& spectrum);

/// The power, the noise floor and what the filter keeps, on logarithmic scales.
Chart spectrum_chart(const PowerSpectrum& spectrum, int width = 720, int height = 360);

}  // namespace splinecast::plot
