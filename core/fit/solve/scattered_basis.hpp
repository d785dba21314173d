#pragma once

#include <array>
#include <span>
#include <vector>

#include <splinecast/point.hpp>

#include "fit/solve/least_squares.hpp"

// Surfaces on two clamped axes over [0, 1] with simple knots, evaluated at millions of places.

namespace splinecast::engine {

/// (u, v).
using Place = std::array<double, 2>;

/// Each span's basis functions as polynomials about its middle.
class PowerBasis {
 public:
  explicit PowerBasis(const Axis& axis);

  std::size_t order() const { return order_; }
  /// Returns the first pole that acts. An `Order` of 0 stands for order().
  template <std::size_t Order, bool Slopes = false>
  std::size_t evaluate(double t, double* values, double* slopes = nullptr) const;

 private:
  std::size_t order_;
  std::vector<double> ends_, coefficients_;
  std::vector<std::size_t> lookup_;
};

/// A net of up to three channels, which come back as the x, y and z of points.
class NetSurface {
 public:
  NetSurface(const std::vector<Axis>& axes, Array net);

  /// The value, and its derivatives in u and v.
  std::array<Point, 3> operator()(const Place& place) const;

 private:
  PowerBasis u_, v_;
  Array net_;
};

class ScatteredBasis : public Basis {
 public:
  /// Keeps a reference to the places.
  ScatteredBasis(std::vector<Axis> axes, std::span<const Place> places);

  double sweep(const Array& net, const Visit& visit, Array* sums) const override;
  NetMatrix gram(const Array& weights) const override;
  std::vector<Axis> axes() const override { return axes_; }

 private:
  std::vector<Axis> axes_;
  std::span<const Place> places_;
  PowerBasis u_, v_;
};

}  // namespace splinecast::engine
