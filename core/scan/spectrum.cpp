#include <splinecast/scan/spectrum.hpp>

#include <utility>

#include "fit/curve/pieces.hpp"
#include "scan/closure.hpp"
#include "scan/fill.hpp"

namespace splinecast {
namespace {

/// Gives a curve the noise that a fit finds in its `points` and, unless the fit would merge or
/// close them in another way, the fit's sites.
void read_as_fitted(const std::vector<Point>& points, Closure closed, FilterInput& input) {
  Sites& sites = input.sites[0];
  if (closed != Closure::automatic) closed = sites.periodic ? Closure::u : Closure::none;
  std::vector<std::string> notes;
  const curve::Polyline line = curve::make_polyline(points, {.closed = closed}, notes);
  const curve::Scatter scatter = curve::estimate_scatter(line);
  if (scatter.sigma > 0 || !curve::is_profile(line)) input.noise_sigma = scatter.sigma;
  if (line.points.size() == input.samples.size() && line.closed == sites.periodic) {
    sites = curve::polyline_sites(line, ParameterRule::automatic, scatter);
  }
}

}  // namespace

FilterInput prepare_for_filters(Samples samples, Closure closed, const Progress& progress) {
  validate(samples);
  if (samples.kind == Kind::cloud || samples.kind == Kind::list) {
    throw DataError(
        "a spectrum needs points in order, on a curve or a grid, and these are a cloud");
  }
  std::vector<Point> points;
  if (samples.kind == Kind::curve) {
    points = valid_points(samples);
    samples = make_samples(Kind::curve, points);
  }
  std::vector<bool> periodic;
  for (std::size_t a = 0; a < samples.values.shape.size(); ++a) {
    const bool named = closes(closed, a);
    const Seam seam = named || closed == Closure::automatic ? examine_seam(samples, a) : Seam{};
    periodic.push_back(named || seam.closed);
    if (seam.repeated) samples = merge_seam(samples, a);
  }
  FilterInput input{std::move(samples)};
  input.sites = choose_sites(input.samples, ParameterRule::automatic, periodic);
  if (points.size() > 3 && bounds(input.samples).diagonal() > 0)
    read_as_fitted(points, closed, input);
  input.holes = flag_holes(input.samples);
  if (!input.holes.empty()) fill_holes(input.samples.values, input.sites, input.holes, progress);
  return input;
}

}  // namespace splinecast
