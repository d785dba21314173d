#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "fit/cloud/sheet.hpp"

namespace splinecast::cloud {

/// Where a sheet needs knots. A span of degree p errs by its length times the density, to the power
/// p + 1 (de Boor, "A Practical Guide to Splines", chapter XII).
class KnotDensity {
 public:
  /// The same everywhere, so that spans are square.
  KnotDensity(const Sheet& sheet, const std::array<int, 2>& degree);

  enum class Aim { worst_error, mean_error };
  /// From the jumps in a fitted surface's highest derivatives, where it has points, less the
  /// jumps in `echo`, the net that noise alone would give.
  KnotDensity(const Sheet& sheet, const SheetSurface& surface, Aim aim, const Net& echo = {});

  /// Draws knots to the spans whose error passes 1, given in units of the tolerance for each point.
  void favour(const Sheet& sheet, const std::vector<double>& errors);

  /// Axes with these numbers of poles, whose spans err alike.
  std::vector<Axis> axes(const std::array<std::size_t, 2>& poles) const;
  /// The numbers of poles, about `total` in all, with which both axes err alike. Each axis has two
  /// spans or more, so that its fit shows a jump.
  std::array<std::size_t, 2> share(double total) const;

 private:
  std::array<int, 2> degree_;
  /// The ends of the pieces, and the density's integral over each.
  std::array<std::vector<double>, 2> ends_, mass_;
};

}  // namespace splinecast::cloud
