#pragma once

#include <Geom_Curve.hxx>
#include <Geom_Surface.hxx>

#include "query/nurbs.hpp"

namespace splinecast::occt {

/// The spline with each periodic axis clamped whose seam knot is repeated. OpenCASCADE's readers
/// make such axes of closed, clamped ones.
Spline with_clamped_seams(Spline spline);

/// A part of a curve as NURBS. A B-spline keeps its parameters.
Spline curve_to_nurbs(Handle(Geom_Curve) curve, double first, double last);

/// The part of a plane, a revolved or an extruded surface over `range`, as exact NURBS with `trim`
/// carried over to its parameters. Empty for any other surface.
std::optional<NurbsFace> swept_to_nurbs(const Handle(Geom_Surface) & surface, const Box& range,
                                        const std::vector<Loop>& trim);

}  // namespace splinecast::occt
