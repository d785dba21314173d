#pragma once

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <cstdlib>
#include <vector>

#include <splinecast/spline/spline.hpp>
#include <splinecast/spline/transform.hpp>

// Each `pick` draws from RapidCheck's current case, so a failure shrinks and repeats.
namespace splinecast::properties {

/// Checks a property on the same 60 cases in every run. RC_PARAMS="seed=7 max_success=5000" in the
/// environment tries others.
template <class Property>
void check(const Property& property) {
  setenv("RC_PARAMS", "seed=1 max_success=60", 0);
  EXPECT_TRUE(rc::check(property));
}

/// From `low` to `high`, both included.
inline int pick(int low, int high) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(low, high + 1));
}
inline bool pick_flag() { return pick(0, 1) == 1; }
inline double pick_real(double low, double high) {
  return low + (high - low) * pick(0, 999'983) / 999'983;
}
inline Point pick_point(double size) {
  return {pick_real(-size, size), pick_real(-size, size), pick_real(-size, size)};
}

inline Affine pick_motion() {
  const Point offset = pick_point(500), axis = pick_point(1) + Point{0, 0, 1.5};
  return translation(offset) * rotation(axis, pick_real(0, 6));
}

inline Axis pick_axis() {
  const int degree = pick(1, 4);
  std::vector<double> ends{pick_real(-2, 2)};
  for (int spans = degree + pick(1, 3); spans > 0; --spans) {
    ends.push_back(ends.back() + pick_real(0.1, 1));
  }
  return make_axis(degree, ends, pick_flag() && ends.size() > 3);
}

/// A number for each stored pole, `count` times over, repeated as periodic axes need.
inline std::vector<double> pick_net(const std::vector<Axis>& axes, std::size_t count, double low,
                                    double high) {
  std::vector<std::size_t> shape;
  shape.reserve(axes.size());
  for (const Axis& axis : axes) shape.push_back(axis.free_size());
  Array net(shape, count);
  for (double& value : net.values) value = pick_real(low, high);
  return unroll(axes, net).values;
}

/// A curve or a surface, open or closed, plain or rational, without a band.
inline Spline pick_spline() {
  Spline spline{{pick_axis()}, {}};
  if (pick_flag()) spline.axes.push_back(pick_axis());
  const std::vector<double> net = pick_net(spline.axes, 3, -10, 10);
  for (std::size_t i = 0; i < net.size(); i += 3) {
    spline.poles.push_back({net[i], net[i + 1], net[i + 2]});
  }
  if (pick_flag()) spline.weights = pick_net(spline.axes, 1, 0.3, 3);
  return spline;
}

inline Spline pick_interval_spline() {
  Spline spline = pick_spline();
  Band band{pick_flag() ? BandKind::box : BandKind::ball, {}};
  band.radii = pick_net(spline.axes, band.radii_per_pole(), 0, 1);
  spline.band = band;
  return spline;
}

inline Parameter pick_parameter(const Spline& spline) {
  Parameter at{};
  for (std::size_t a = 0; a < spline.dimension(); ++a) {
    at[a] = pick_real(spline.axes[a].start(), spline.axes[a].end());
  }
  return at;
}

}  // namespace splinecast::properties
