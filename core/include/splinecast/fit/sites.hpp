#pragma once

#include <vector>

#include <splinecast/fit/options.hpp>
#include <splinecast/spline/samples.hpp>
#include <splinecast/spline/spline.hpp>

namespace splinecast {

/// The parameters of the samples along one axis. They rise strictly from 0 to 1; on a periodic
/// axis, whose seam is not repeated, they stop short of 1.
struct Sites {
  std::vector<double> at;
  bool periodic = false;
};

/// Sites that lie apart in proportion to `steps`. On a periodic axis the last step crosses the
/// seam.
Sites sites_from_steps(const std::vector<double>& steps, bool periodic);

/// One Sites an axis of a curve, grid or volume, holes allowed. `periodic` has an entry an axis, or
/// none. A height field's parameters follow its lattice whatever the rule, so that x and y are
/// linear in them.
std::vector<Sites> choose_sites(const Samples& samples, ParameterRule rule,
                                const std::vector<bool>& periodic = {});

/// Whether the sites are evenly spaced, to rounding.
bool is_even(const Sites& sites);

/// The spline on a net of distinct poles that has the samples' channels. A height field's net gets
/// its x and y from the lattice.
Spline make_spline(std::vector<Axis> axes, Array net, const Samples& samples);

}  // namespace splinecast
