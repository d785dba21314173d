#include "query/analytic.hpp"

#include <cmath>
#include <utility>

#include <GeomConvert.hxx>
#include <Geom_BSplineCurve.hxx>
#include <Geom_Circle.hxx>
#include <Geom_ElementarySurface.hxx>
#include <Geom_Plane.hxx>
#include <Geom_SurfaceOfLinearExtrusion.hxx>
#include <Geom_SurfaceOfRevolution.hxx>
#include <Geom_TrimmedCurve.hxx>

#include <splinecast/occt_bridge/geometry.hpp>
#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/hermite.hpp>
#include <splinecast/spline/project.hpp>
#include <splinecast/spline/refine.hpp>

#include "layout/patch.hpp"

// Each of these surfaces is a product of two curves, one for each parameter. So is its NURBS form,
// and so each parameter changes on its own, as its curve's does.
namespace splinecast::occt {
namespace {

/// A curve and its NURBS form over [0, 1].
struct Generator {
  Handle(Geom_Curve) curve;
  double first, last;
  Spline nurbs;

  Generator(Handle(Geom_Curve) source, double from, double to)
      : curve(std::move(source)), first(from), last(to), nurbs(curve_to_nurbs(curve, from, to)) {
    const double start = nurbs.axes[0].start(), end = nurbs.axes[0].end();
    nurbs = clamp(nurbs);
    for (double& t : nurbs.axes[0].knots) t = (t - start) / (end - start);
  }

  /// The NURBS parameter for one of the curve's, and its rate of change.
  std::pair<double, double> map(double t) const {
    const double share = (t - first) / (last - first), even = 1 / (last - first);
    if (nurbs.poles.size() == 2 || share <= 0 || share >= 1 || !nurbs.rational()) {
      return {share, nurbs.rational() ? rate(t, share) : even};
    }
    const double at = closest_point_from(nurbs, to_point(curve->Value(t)), {share}).at[0];
    return {at, rate(t, at)};
  }

  double rate(double t, double at) const {
    const double speed = norm(jet(nurbs, {at}).du);
    return speed > 0 ? curve->DN(t, 1).Magnitude() / speed : 1 / (last - first);
  }

  double weight(std::size_t i) const { return nurbs.rational() ? nurbs.weights[i] : 1; }
};

Spline mapped_pcurve(const Spline& pcurve, const Generator& u, const Generator& v) {
  const Point extent = pcurve.poles.back() - pcurve.poles.front();
  const bool affine = !u.nurbs.rational() && !v.nurbs.rational();
  if (affine || (pcurve.poles.size() == 2 && (extent.x == 0 || extent.y == 0))) {
    Spline result = pcurve;
    for (Point& pole : result.poles) pole = {u.map(pole.x).first, v.map(pole.y).first};
    return result;
  }
  const auto path = [&](double t) {
    const Jet j = jet(pcurve, {t});
    const auto [x, dx] = u.map(j.point.x);
    const auto [y, dy] = v.map(j.point.y);
    return std::vector<PathPoint>{{{x, y}, {dx * j.du.x, dy * j.du.y}}};
  };
  // In the unit square of the new parameters: the share of its size to which any edge is made.
  constexpr double kTolerance = 1e-7;
  return approximate_paths(path, breaks(pcurve.axes[0]), kTolerance).front();
}

template <class Pole>
NurbsFace product_face(const Generator& u, const Generator& v, const std::vector<Loop>& trim,
                       const Pole& pole) {
  NurbsFace face{{{u.nurbs.axes[0], v.nurbs.axes[0]}, {}}, trim};
  for (std::size_t i = 0; i < u.nurbs.poles.size(); ++i) {
    for (std::size_t j = 0; j < v.nurbs.poles.size(); ++j) {
      face.surface.poles.push_back(pole(u.nurbs.poles[i], v.nurbs.poles[j]));
      if (u.nurbs.rational() || v.nurbs.rational()) {
        face.surface.weights.push_back(u.weight(i) * v.weight(j));
      }
    }
  }
  for (Loop& loop : face.trim) {
    for (Spline& piece : loop) piece = mapped_pcurve(piece, u, v);
  }
  return face;
}

std::optional<gp_Ax1> axis_of_revolution(const Handle(Geom_Surface) & surface) {
  if (const auto revolved = Handle(Geom_SurfaceOfRevolution)::DownCast(surface))
    return revolved->Axis();
  const auto elementary = Handle(Geom_ElementarySurface)::DownCast(surface);
  if (elementary.IsNull()) return std::nullopt;
  const gp_Ax3& frame = elementary->Position();
  return gp_Ax1(frame.Location(), frame.XDirection().Crossed(frame.YDirection()));
}

}  // namespace

Spline with_clamped_seams(Spline spline) {
  for (std::size_t a = 0; a < spline.dimension(); ++a) {
    const Axis axis = spline.axes[a];
    if (axis.periodic && axis.knots[axis.degree - 1] == axis.start()) {
      spline = segment(spline, a, axis.start(), axis.end());
    }
  }
  return spline;
}

Spline curve_to_nurbs(Handle(Geom_Curve) curve, double first, double last) {
  while (const auto trimmed = Handle(Geom_TrimmedCurve)::DownCast(curve))
    curve = trimmed->BasisCurve();
  if (const auto spline = Handle(Geom_BSplineCurve)::DownCast(curve)) {
    Spline whole = to_spline(*spline);
    const double start = whole.axes[0].start(), end = whole.axes[0].end();
    // As a share of the domain, what rounding leaves between an edge's ends and its curve's.
    constexpr double kSameEnd = 1e-12;
    const double slack = kSameEnd * (end - start);
    if (std::abs(first - start) <= slack && std::abs(last - end) <= slack) return whole;
    if (!spline->IsPeriodic() || (first >= start && last <= end)) {
      return segment(whole, 0, std::max(first, start), std::min(last, end));
    }
  }
  return to_spline(*GeomConvert::CurveToBSplineCurve(new Geom_TrimmedCurve(curve, first, last)));
}

std::optional<NurbsFace> swept_to_nurbs(const Handle(Geom_Surface) & surface, const Box& range,
                                        const std::vector<Loop>& trim) {
  const Point &low = range.min, &high = range.max;
  if (surface->IsKind(STANDARD_TYPE(Geom_Plane)) ||
      surface->IsKind(STANDARD_TYPE(Geom_SurfaceOfLinearExtrusion))) {
    const Generator u(surface->VIso(low.y), low.x, high.x), v(surface->UIso(low.x), low.y, high.y);
    return product_face(u, v, trim, [&](const Point& a, const Point& b) {
      return a + (b - v.nurbs.poles.front());
    });
  }
  const std::optional<gp_Ax1> axis = axis_of_revolution(surface);
  if (!axis) return std::nullopt;
  const Generator turn(new Geom_Circle(gp::XOY(), 1), low.x, high.x);
  const Generator profile(surface->UIso(0), low.y, high.y);
  const Point origin = to_point(axis->Location()), up = to_point(axis->Direction().XYZ());
  return product_face(turn, profile, trim, [&](const Point& unit, const Point& p) {
    const Point centre = origin + dot(p - origin, up) * up, arm = p - centre;
    return centre + unit.x * arm + unit.y * cross(up, arm);
  });
}

}  // namespace splinecast::occt
