#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <splinecast/progress.hpp>
#include <splinecast/spline/samples.hpp>

namespace splinecast {

/// How far a spike stands off from its neighbours at the least.
struct SpikeThreshold {
  double height = 0;
  /// In units of their scatter. Gaussian noise passes 4.5 at one point in 150,000.
  double sigmas = 4.5;
};

/// The cells of a curve, a grid or a cloud, in rising order, that stand off from their neighbours
/// by more than the threshold. Steps, ridges and creases are not spikes.
std::vector<std::size_t> find_spikes(const Samples& samples, const SpikeThreshold& threshold,
                                     const Progress& progress = {});

/// The same of any height, with a second, slower look at a grid's tight bends.
std::vector<std::size_t> find_all_spikes(const Samples& samples, const Progress& progress = {});

/// Turns cells into holes.
void blank_cells(Samples& samples, std::span<const std::size_t> cells);

}  // namespace splinecast
