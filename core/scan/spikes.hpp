#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <splinecast/progress.hpp>
#include <splinecast/spline/samples.hpp>

#include "fit/cloud/local_fit.hpp"

namespace splinecast {

/// The cells of a curve, a grid or a cloud, in rising order, that stand off from their neighbours
/// by more than the bar. Steps, ridges and creases are not spikes.
std::vector<std::size_t> find_spikes(const Samples& samples, const cloud::SpikeBar& bar,
                                     const Progress& progress = {});

/// The same of any height, with a second, slower look at a grid's tight bends.
std::vector<std::size_t> find_all_spikes(const Samples& samples, const Progress& progress = {});

/// Turns cells into holes.
void blank_cells(Samples& samples, std::span<const std::size_t> cells);

}  // namespace splinecast
