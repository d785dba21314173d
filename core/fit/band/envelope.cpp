#include <algorithm>
#include <string>
#include <utility>

#include <splinecast/fit/band.hpp>
#include <splinecast/spline/band.hpp>

#include "fit/band/footprint.hpp"
#include "fit/band/offset.hpp"
#include "spline/net.hpp"

namespace splinecast {
namespace {

constexpr Color kLowerColor{0.12, 0.39, 0.71}, kUpperColor{0.85, 0.25, 0.12},
    kTubeColor{0.9, 0.62, 0.1};

/// Whether the band is upright segments on a height field, so that its boundaries are splines.
bool is_upright_band(const Spline& spline) {
  const double rounding = 100 * rounding_length(spline);
  for (std::size_t i = 0; i < spline.poles.size(); ++i) {
    const Interval pole = pole_interval(spline, i);
    if (std::max(pole.radii.x, pole.radii.y) > rounding) return false;
  }
  return is_height_field(spline);
}

Offset upright_side(const Spline& spline, double side) {
  Offset result{{spline.axes, spline.poles}, false, true};
  for (std::size_t i = 0; i < spline.poles.size(); ++i) {
    result.spline.poles[i].z += side * pole_interval(spline, i).radii.z;
  }
  return result;
}

/// Moves the poles along their normals or, if the offset then folds, along ever smoother ones.
Offset clear_side(const Spline& band, const PositiveSide& positive, double side, bool lengthen,
                  const Progress& progress) {
  for (const int smoothing : {0, 4, 24, kStraightOffset, 200}) {
    Offset offset =
        enclosing_offset(side_setup(band, positive, side, lengthen, smoothing), true, progress);
    if ((!offset.folded && offset.verified) || is_height_field(band)) return offset;
  }
  return enclosing_offset(side_setup(band, positive, side, lengthen, 0), false, progress);
}

/// The curve with the balls that hold its intervals.
Spline with_enclosing_balls(Spline curve) {
  Band balls;
  // A tube without width has no normal, and CAD systems refuse it.
  const double least = 1e-6 * bounds(curve).diagonal();
  for (std::size_t i = 0; i < curve.poles.size(); ++i) {
    const Interval pole = pole_interval(curve, i);
    const double radius = pole.kind == BandKind::box ? norm(pole.radii) : pole.radii.x;
    balls.radii.push_back(std::max(radius, least));
  }
  curve.band = std::move(balls);
  return curve;
}

}  // namespace

Envelope envelope(const Item& item, const Progress& progress) {
  const Spline& spline = item.spline;
  validate(spline);
  Envelope result;
  if (!spline.band || spline.dimension() == 3) return result;
  const auto add = [&](const std::string& name, const Color& color, Offset offset) {
    result.items.push_back({name, std::move(offset.spline), color, item.trim});
    if (offset.folded) {
      result.warnings.push_back("the band is wider than a bend of the shape, so its envelope '" +
                                name + "' crosses itself and the band there");
    } else if (!offset.verified) {
      result.warnings.push_back("the envelope '" + name + "' could not be moved clear of the " +
                                "band everywhere; the spline file (.json) holds the exact band");
    }
  };

  const std::optional<Point> plane = spline.dimension() == 1 ? band_plane(spline) : Point{};
  if (!plane) {
    add("tube", kTubeColor,
        enclosing_offset(tube_setup(refine_for_offset(with_enclosing_balls(spline))), false,
                         progress));
  } else if (is_upright_band(spline)) {
    add("lower", kLowerColor, upright_side(spline, -1));
    add("upper", kUpperColor, upright_side(spline, 1));
  } else {
    const Spline refined = refine_for_offset(spline);
    Model model;
    model.items = {item};
    const PositiveSide positive =
        spline.dimension() == 1 ? positive_side(spline, *plane) : positive_sides(model)[0];
    const bool lengthen = item.trim.empty();
    add("lower", kLowerColor, clear_side(refined, positive, -1, lengthen, progress));
    add("upper", kUpperColor, clear_side(refined, positive, 1, lengthen, progress));
  }
  return result;
}

}  // namespace splinecast
