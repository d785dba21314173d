#include <algorithm>
#include <cmath>

#include <splinecast/fit/least_squares.hpp>

#include "scan/fill.hpp"
#include "scan/spikes.hpp"

namespace splinecast {
namespace {

/// A spline with a pole for six cells follows a bend but not a spike. Five poles make the least
/// that is worth taking off.
constexpr std::size_t kCellsPerPole = 6, kFewestStiffPoles = 5, kMostStiffPoles = 120;

/// On a tight bend a local quadratic misses by more than a small spike stands off. Such a spike
/// shows once a stiff spline is taken off the grid.
std::vector<std::size_t> find_spikes_on_bends(Samples grid, const Progress& progress) {
  const double least = 1e-6 * bounds(grid).diagonal();
  const std::vector<Sites> sites = choose_sites(grid, ParameterRule::automatic);
  const std::vector<std::uint8_t> holes = flag_holes(grid);
  fill_holes(grid.values, sites, holes, progress);
  FitOptions stiff;
  for (const std::size_t extent : grid.values.shape) {
    stiff.poles.push_back(std::min(extent / kCellsPerPole, kMostStiffPoles));
  }
  const std::vector<Axis> axes = choose_axes(grid.values, sites, stiff, progress);
  const Array smooth = evaluate_net(least_squares(grid.values, sites, axes), sites, axes);
  for (std::size_t k = 0; k < smooth.values.size(); ++k) {
    const bool hole = !holes.empty() && holes[k / smooth.channels] != 0;
    grid.values.values[k] = hole ? NAN : grid.values.values[k] - smooth.values[k];
  }
  return find_spikes(grid, {least}, progress);
}

}  // namespace

void blank_cells(Samples& samples, std::span<const std::size_t> cells) {
  for (const std::size_t cell : cells) {
    std::fill_n(samples.values.cell(cell), samples.values.channels, NAN);
  }
}

std::vector<std::size_t> find_all_spikes(const Samples& samples, const Progress& progress) {
  std::vector<std::size_t> spikes = find_spikes(samples, {}, progress);
  if (samples.kind != Kind::grid ||
      std::ranges::min(samples.values.shape) < kFewestStiffPoles * kCellsPerPole)
    return spikes;
  Samples rest = samples;
  blank_cells(rest, spikes);
  const std::vector<std::size_t> more = find_spikes_on_bends(std::move(rest), progress);
  spikes.insert(spikes.end(), more.begin(), more.end());
  std::ranges::sort(spikes);
  return spikes;
}

}  // namespace splinecast
