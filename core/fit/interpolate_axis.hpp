#pragma once

#include <cstddef>
#include <vector>

#include <splinecast/filter/options.hpp>
#include <splinecast/fit/interpolate.hpp>

namespace splinecast {

/// A derivative that the spline must have at its first and at its last site.
struct EndDerivative {
  int order = 1;
  /// A curve's, by its length, at the start and at the end.
  std::vector<Point> given{};
  /// If none is given, it is that of the polynomial through this many of the outermost samples.
  std::size_t samples = 0;
};

/// How one axis is interpolated. The degree is less than the number of sites, and `at_joints` is
/// set only for an even degree on even sites.
struct AxisRule {
  int degree = 3;
  Ends ends = Ends::automatic;
  bool at_joints = false;
  /// For `Ends::open`, by rising order.
  std::vector<EndDerivative> derivatives{};
  /// A curve's length for each unit of its parameter.
  double speed = 1;
};

/// Each replaces the samples along `axis` by distinct poles, and returns their axis. Its domain
/// holds the sites, and may reach past them.
///
/// For closed sites, and the rules that continue the samples past their ends. Adds the amplitude
/// of a lost frequency to `lost`.
Axis interpolate_cyclic(Array& net, std::size_t axis, const Sites& sites, const AxisRule& rule,
                        double& lost);
/// For the rules that add equations at the ends: automatic, floating, open and natural.
Axis interpolate_bounded(Array& net, std::size_t axis, const Sites& sites, const AxisRule& rule);

/// The same on given knots. For each pole more than there are sites `at`, the rule adds an equation
/// at an end, the odd one at the start.
void interpolate_on(const Axis& knots, Array& net, std::size_t axis, const std::vector<double>& at,
                    const AxisRule& rule);

}  // namespace splinecast
