#pragma once

#include <Geom2d_BSplineCurve.hxx>

#include <splinecast/spline/spline.hpp>

// The conversions of geometry.hpp for curves in a face's parameters, where x is u and y is v.
namespace splinecast::occt {

Handle(Geom2d_BSplineCurve) to_geom_pcurve(const Spline& curve);
Spline pcurve_to_spline(const Geom2d_BSplineCurve& curve);

}  // namespace splinecast::occt
