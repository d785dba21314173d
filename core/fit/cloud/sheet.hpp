#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include <splinecast/progress.hpp>
#include <splinecast/spline/spline.hpp>

#include "fit/cloud/net.hpp"

namespace splinecast::cloud {

using Place = std::array<double, 2>;
/// A value a point, for each channel.
using Channels = std::vector<std::vector<double>>;

/// Scattered points with parameters (u, v) in the unit square. Point i is
/// origin + u edges[0] + v edges[1] + Σ values[c][i] directions[c], with one channel over a base
/// plane and three over a curved base.
struct Sheet {
  Point origin;
  std::array<Point, 2> edges{};
  std::vector<Point> directions;
  /// The lengths that u and v cover, and the diagonal of the points' box.
  Place lengths{};
  double diagonal = 0;
  /// Neighbours in this list lie close together.
  std::vector<Place> at;
  Channels values;

  std::size_t size() const { return at.size(); }
  /// How far rounding may move a point or a pole on its way between the sheet and space.
  double rounding() const { return 2e-15 * (norm(origin) + diagonal); }
  /// The point, measured from the origin.
  Point offset(std::size_t index) const;
  Sheet subset(std::span<const std::size_t> indices) const;
};

/// A spline with a net for each of a sheet's channels, on two clamped axes over [0, 1].
struct SheetSurface {
  std::vector<Axis> axes;
  std::vector<Net> nets;

  std::size_t poles() const { return axes[0].size() * axes[1].size(); }
};

Spline sheet_spline(const SheetSurface& surface, const Sheet& sheet);

/// The basis functions of two clamped axes over [0, 1], ready for millions of places. B is the
/// matrix that takes a net to its values at the places.
class SheetBasis {
 public:
  explicit SheetBasis(std::vector<Axis> axes);

  /// Bᵀ B.
  NetMatrix gram(std::span<const Place> places, const Progress& progress) const;
  /// Bᵀ `values`.
  Net gather(std::span<const Place> places, std::span<const double> values) const;
  /// B `net`.
  std::vector<double> evaluate(std::span<const Place> places, const Net& net) const;
  /// The surface's values less the points'.
  Channels misses(const Sheet& sheet, const std::vector<Net>& nets) const;
  /// The span along each axis, counted from 0.
  std::array<std::size_t, 2> cell(const Place& place) const;

  /// The distance from a sheet's point to a point of the surface that is nearest or nearly so.
  double distance(const Sheet& sheet, const std::vector<Net>& nets, std::size_t index) const;

 private:
  /// Each span's basis functions as polynomials about its middle.
  struct Spans {
    std::size_t order;
    std::vector<double> ends, coefficients;
    std::vector<std::size_t> lookup;

    explicit Spans(const Axis& axis);
    std::size_t find(double t) const;
    /// Returns the span. An `Order` of 0 stands for `order`.
    template <std::size_t Order, bool Slopes = false>
    std::size_t evaluate(double t, double* values, double* slopes = nullptr) const;
  };
  /// Calls `work` with the axes' order as a constant if both are cubic, and else with 0.
  template <class Work>
  auto with_order(const Work& work) const;
  template <std::size_t Order>
  std::array<Point, 3> tangents(const Sheet& sheet, const std::vector<Net>& nets,
                                const Place& place) const;

  std::vector<Axis> axes_;
  Spans u_, v_;
};

}  // namespace splinecast::cloud
