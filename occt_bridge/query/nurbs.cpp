#include "query/nurbs.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <BRep_Tool.hxx>
#include <Geom2dConvert.hxx>
#include <Geom2d_TrimmedCurve.hxx>
#include <GeomConvert.hxx>
#include <GeomConvert_ApproxSurface.hxx>
#include <Geom_BSplineSurface.hxx>
#include <Geom_BezierSurface.hxx>
#include <Geom_OffsetSurface.hxx>
#include <Geom_RectangularTrimmedSurface.hxx>
#include <Precision.hxx>
#include <TopoDS.hxx>

#include <splinecast/occt_bridge/geometry.hpp>
#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/refine.hpp>

#include "layout/patch.hpp"
#include "query/analytic.hpp"
#include "shape/pcurve.hpp"

namespace splinecast::occt {
namespace {

// As shares of a face's parameter range.
/// A pcurve this thin is a parameter line but for rounding.
constexpr double kStraightPcurve = 1e-9;
/// A wider gap between pcurves is a degenerate edge that the file leaves out.
constexpr double kMissingEdge = 1e-3;
/// A trim this near to a seam or a border is on it: files have as few as seven digits.
constexpr double kOnSeam = 1e-7, kOnBorder = 1e-6;
/// Pieces that were split off one curve meet to this share of its size and its domain.
constexpr double kSplitRounding = 1e-12;

/// The pcurves of a wire, each running with the face on its left, in no particular order.
Loop pcurves_of(const TopoDS_Shape& wire, const TopoDS_Face& face) {
  Loop pieces;
  for (const TopoDS_Shape& edge : subshapes(wire, TopAbs_EDGE)) {
    if (edge.Orientation() != TopAbs_FORWARD && edge.Orientation() != TopAbs_REVERSED) continue;
    double first = 0, last = 0;
    const Handle(Geom2d_Curve) curve =
        BRep_Tool::CurveOnSurface(TopoDS::Edge(edge), face, first, last);
    if (curve.IsNull() || last - first <= Precision::PConfusion()) continue;
    if (!curve->IsPeriodic()) {
      first = std::max(first, curve->FirstParameter());
      last = std::min(last, curve->LastParameter());
    }
    Spline piece = clamp(pcurve_to_spline(
        *Geom2dConvert::CurveToBSplineCurve(new Geom2d_TrimmedCurve(curve, first, last))));
    pieces.push_back(edge.Orientation() == TopAbs_REVERSED ? reverse(piece, 0) : std::move(piece));
  }
  return pieces;
}

/// Puts the pieces in order, bridges wide gaps, and makes lines of those on a parameter line.
void chain_pieces(Loop& pieces, const Point& extent) {
  const auto gap = [&](const Spline& a, const Spline& b) {
    const Point step = b.poles.front() - a.poles.back();
    return std::hypot(step.x / extent.x, step.y / extent.y);
  };
  for (Spline& piece : pieces) {
    const Box box = bounds(piece);
    Point from = piece.poles.front(), to = piece.poles.back();
    for (std::size_t a = 0; a < 2; ++a) {
      if (box.max[a] - box.min[a] > kStraightPcurve * extent[a] || from[1 - a] == to[1 - a])
        continue;
      to[a] = from[a];
      piece = {{Axis{1, {0, 0, 1, 1}}}, {from, to}};
    }
  }
  for (auto it = pieces.begin(); it + 1 < pieces.end(); ++it) {
    const auto reach = [&](const Spline& next) { return gap(*it, next); };
    std::iter_swap(it + 1, std::ranges::min_element(it + 1, pieces.end(), {}, reach));
  }
  for (std::size_t i = pieces.size(); i-- > 0;) {
    const Spline& next = pieces[(i + 1) % pieces.size()];
    if (gap(pieces[i], next) <= kMissingEdge) continue;
    pieces.insert(pieces.begin() + static_cast<std::ptrdiff_t>(i) + 1,
                  straight_line(pieces[i].poles.back(), next.poles.front()));
  }
}

/// The parameters that a face needs of its surface.
Box parameter_range(const Geom_Surface& surface, const std::vector<Loop>& loops) {
  Box natural;
  surface.Bounds(natural.min.x, natural.max.x, natural.min.y, natural.max.y);
  natural.min.z = natural.max.z = 0;
  if (loops.empty()) return natural;
  Box hull, close;
  for (const Loop& loop : loops) {
    for (const Spline& piece : loop) {
      for (const Point& pole : piece.poles) hull.add(pole);
      for (const Point& p : evaluate_grid(piece, {span_parameters(piece.axes[0], 4, 4)}))
        close.add(p);
    }
  }
  for (std::size_t a = 0; a < 2; ++a) {
    const double period = natural.max[a] - natural.min[a];
    if (!(a == 0 ? surface.IsUPeriodic() : surface.IsVPeriodic())) {
      hull.min[a] = std::max(hull.min[a], natural.min[a]);
      hull.max[a] = std::min(hull.max[a], natural.max[a]);
    } else if (hull.max[a] - hull.min[a] > period) {
      hull.min[a] = close.center()[a] - period / 2;
      hull.max[a] = hull.min[a] + period;
    }
  }
  return hull;
}

/// The whole surface, with the seam of a periodic axis moved if the face lies across it.
Spline covering_spline(const Geom_BSplineSurface& surface, const Box& range) {
  Spline whole = to_spline(surface);
  for (std::size_t a = 0; a < 2; ++a) {
    const Axis axis = whole.axes[a];
    const double period = axis.end() - axis.start(), slack = kOnSeam * period;
    if (!axis.periodic) continue;
    if (range.min[a] >= axis.start() - slack && range.max[a] <= axis.end() + slack) continue;
    const Handle(Geom_BSplineSurface) moved = to_geom_surface(whole);
    Box part{{whole.axes[0].start(), whole.axes[1].start()},
             {whole.axes[0].end(), whole.axes[1].end()}};
    part.min[a] = range.min[a];
    part.max[a] = range.min[a] + period;
    moved->Segment(part.min.x, part.max.x, part.min.y, part.max.y);
    whole = to_spline(*moved);
    const double shift = range.min[a] - whole.axes[a].start();
    for (double& t : whole.axes[a].knots) t += period * std::round(shift / period);
  }
  return whole;
}

bool fills_domain(const NurbsFace& face) {
  if (face.trim.size() != 1) return false;
  return std::ranges::all_of(face.trim[0], [&](const Spline& piece) {
    const Box box = bounds(piece);
    for (std::size_t a = 0; a < 2; ++a) {
      const Axis& axis = face.surface.axes[a];
      const double slack = kOnBorder * (axis.end() - axis.start());
      if (box.max[a] <= axis.start() + slack || box.min[a] >= axis.end() - slack) return true;
    }
    return false;
  });
}

NurbsFace surface_to_nurbs(Handle(Geom_Surface) surface, const Box& range,
                           const std::vector<Loop>& trim) {
  while (const auto trimmed = Handle(Geom_RectangularTrimmedSurface)::DownCast(surface)) {
    surface = trimmed->BasisSurface();
  }
  if (surface->IsKind(STANDARD_TYPE(Geom_BezierSurface))) {
    surface = GeomConvert::SurfaceToBSplineSurface(surface);
  }
  if (const auto spline = Handle(Geom_BSplineSurface)::DownCast(surface)) {
    return {covering_spline(*spline, range), trim};
  }
  if (const auto offset = Handle(Geom_OffsetSurface)::DownCast(surface);
      offset && offset->Surface()) {
    return surface_to_nurbs(offset->Surface(), range, trim);
  }
  if (std::optional<NurbsFace> face = swept_to_nurbs(surface, range, trim)) return std::move(*face);
  const Handle(Geom_Surface) part = new Geom_RectangularTrimmedSurface(
      surface, range.min.x, range.max.x, range.min.y, range.max.y);
  // In millimetres, Parasolid's resolution. The degree and the spans bound the effort.
  constexpr double kTolerance = 1e-5;
  constexpr int kDegree = 9, kMostSpans = 200;
  const GeomConvert_ApproxSurface fit(part, kTolerance, GeomAbs_C1, GeomAbs_C1, kDegree, kDegree,
                                      kMostSpans, 1);
  if (!fit.HasResult()) throw DataError("its surface has no NURBS form");
  return {to_spline(*fit.Surface()), trim, false, true};
}

/// Appends `next` if it goes on where `curve` ends, in space and in its parameters.
bool extend_curve(Spline& curve, const Spline& next) {
  Axis& axis = curve.axes[0];
  const Axis& more = next.axes[0];
  const double size = bounds(curve).diagonal() + bounds(next).diagonal();
  if (axis.periodic || more.periodic || axis.degree != more.degree ||
      std::abs(axis.end() - more.start()) > kSplitRounding * (more.end() - axis.start()) ||
      distance(curve.poles.back(), next.poles.front()) > kSplitRounding * size) {
    return false;
  }
  if (curve.rational() || next.rational()) {
    const auto weight = [&](std::size_t i) { return next.rational() ? next.weights[i] : 1; };
    curve.weights.resize(curve.poles.size(), 1);
    const double factor = curve.weights.back() / weight(0);
    for (std::size_t i = 1; i < next.poles.size(); ++i) curve.weights.push_back(factor * weight(i));
  }
  axis.knots.pop_back();
  axis.knots.insert(axis.knots.end(), more.knots.begin() + more.degree + 1, more.knots.end());
  curve.poles.insert(curve.poles.end(), next.poles.begin() + 1, next.poles.end());
  return true;
}

}  // namespace

NurbsFace nurbs_of(const TopoDS_Face& face) {
  const TopoDS_Face forward = TopoDS::Face(face.Oriented(TopAbs_FORWARD));
  const Handle(Geom_Surface) surface = BRep_Tool::Surface(forward);
  if (surface.IsNull()) throw DataError("it has no surface");
  std::vector<Loop> loops;
  for (const TopoDS_Shape& wire : subshapes(forward, TopAbs_WIRE)) {
    if (Loop pieces = pcurves_of(wire, forward); !pieces.empty())
      loops.push_back(std::move(pieces));
  }
  const Box range = parameter_range(*surface, loops);
  const Point extent = range.max - range.min;
  if (!(extent.x > 0 && extent.y > 0 && !Precision::IsInfinite(norm(extent))))
    throw DataError("it has no bounded area");
  for (Loop& loop : loops) chain_pieces(loop, extent);
  std::erase_if(loops, [](const Loop& loop) { return signed_area(loop) == 0; });
  const auto area = [](const Loop& loop) { return std::abs(signed_area(loop)); };
  if (loops.size() > 1) std::iter_swap(loops.begin(), std::ranges::max_element(loops, {}, area));
  NurbsFace result = surface_to_nurbs(surface, range, loops);
  result.surface = with_clamped_seams(std::move(result.surface));
  validate(result.surface);
  if (fills_domain(result)) result.trim.clear();
  result.reversed = face.Orientation() == TopAbs_REVERSED;
  return result;
}

std::vector<Spline> free_curves(const TopoDS_Shape& shape) {
  std::vector<Spline> curves;
  for (const TopoDS_Shape& edge : subshapes(shape, TopAbs_EDGE, TopAbs_FACE)) {
    double first = 0, last = 0;
    const Handle(Geom_Curve) curve = BRep_Tool::Curve(TopoDS::Edge(edge), first, last);
    if (curve.IsNull() || !(last > first) || Precision::IsInfinite(last - first)) continue;
    Spline piece = with_clamped_seams(curve_to_nurbs(curve, first, last));
    validate(piece);
    if (edge.Orientation() == TopAbs_REVERSED) piece = reverse(piece, 0);
    if (curves.empty() || !extend_curve(curves.back(), piece)) curves.push_back(std::move(piece));
  }
  return curves;
}

}  // namespace splinecast::occt
