#pragma once

#include <cstddef>
#include <vector>

#include <splinecast/filter/options.hpp>
#include <splinecast/fit/sites.hpp>

namespace splinecast {

/// A derivative by the parameter that a curve must have at its start and at its end.
struct EndDerivative {
  int order = 1;
  Point start, end;
};

/// How one axis is interpolated. The degree is less than the number of sites, and `at_joints` is
/// set only for an even degree on even sites.
struct AxisRule {
  int degree = 3;
  Ends ends = Ends::automatic;
  bool at_joints = false;
  std::vector<EndDerivative> derivatives{};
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

}  // namespace splinecast
