#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include <splinecast/point.hpp>
#include <splinecast/spline/array.hpp>
#include <splinecast/spline/axis.hpp>

namespace splinecast {

/// (u, v, w); the entries past a spline's axes are ignored.
using Parameter = std::array<double, 3>;

enum class BandKind { box, ball };

/// The intervals round the poles of an interval spline: one radius a pole for balls, and three
/// (x, y, z) for boxes.
struct Band {
  BandKind kind = BandKind::ball;
  std::vector<double> radii;

  std::size_t radii_per_pole() const { return kind == BandKind::box ? 3 : 1; }
  bool operator==(const Band&) const = default;
};

/// A curve (one axis), a surface (two) or a volume (three). Poles are flat, last axis fastest, and
/// not multiplied by their weights. No weights means a polynomial spline.
struct Spline {
  std::vector<Axis> axes;
  std::vector<Point> poles;
  std::vector<double> weights{};
  std::optional<Band> band{};

  std::size_t dimension() const { return axes.size(); }
  bool rational() const { return !weights.empty(); }
  /// Stored poles along each axis.
  std::vector<std::size_t> shape() const;
  /// The distance between stored poles that are neighbours along an axis.
  std::size_t stride(std::size_t axis) const;
  bool operator==(const Spline&) const = default;
};

/// Throws DataError unless the axes are valid, the counts agree, all numbers are finite, weights
/// are positive, radii are not negative, and periodic axes repeat their poles.
void validate(const Spline& spline);

/// The box of the poles, which holds the spline.
Box bounds(const Spline& spline);

/// Repeats the first `degree` cells of each periodic axis at its end: distinct poles to stored.
Array unroll(const std::vector<Axis>& axes, Array net);

/// The polynomial spline on a three-channel net of distinct poles.
Spline make_spline(std::vector<Axis> axes, Array net);

/// The stored poles in the form on which refinement is linear. The channels are x y z and the
/// band's radii, each times the weight, and then, if the spline is rational, the weight.
Array homogeneous(const Spline& spline);

/// The reverse of homogeneous(), on new axes. `like` tells which channels `net` has.
Spline from_homogeneous(std::vector<Axis> axes, const Array& net, const Spline& like);

}  // namespace splinecast
