#include <splinecast/scan/spectrum.hpp>

#include <utility>

#include "scan/closure.hpp"
#include "scan/fill.hpp"

namespace splinecast {

FilterInput prepare_for_filters(Samples samples, Closure closed, const Progress& progress) {
  validate(samples);
  if (samples.kind == Kind::cloud || samples.kind == Kind::list) {
    throw DataError(
        "a spectrum needs points in order, on a curve or a grid, and these are a cloud");
  }
  if (samples.kind == Kind::curve) samples = make_samples(Kind::curve, valid_points(samples));
  std::vector<bool> periodic;
  for (std::size_t a = 0; a < samples.values.shape.size(); ++a) {
    const bool named = closes(closed, a);
    const Seam seam = named || closed == Closure::automatic ? examine_seam(samples, a) : Seam{};
    periodic.push_back(named || seam.closed);
    if (seam.repeated) samples = merge_seam(samples, a);
  }
  FilterInput input{std::move(samples)};
  input.sites = choose_sites(input.samples, ParameterRule::automatic, periodic);
  input.holes = flag_holes(input.samples);
  if (!input.holes.empty()) fill_holes(input.samples.values, input.sites, input.holes, progress);
  return input;
}

}  // namespace splinecast
