#pragma once

#include <splinecast/spline/spline.hpp>

class Geom_BSplineCurve;
class Geom_BSplineSurface;
namespace opencascade {
template <class T>
class handle;
}

// Exact conversions, for programs that use OpenCASCADE themselves. Parameters, weights and
// periodic axes are kept. An open axis that is not clamped comes back clamped to its domain.
namespace splinecast {

/// Each throws DataError for an invalid spline, or one of another dimension.
opencascade::handle<Geom_BSplineCurve> to_geom_curve(const Spline& curve);
opencascade::handle<Geom_BSplineSurface> to_geom_surface(const Spline& surface);

Spline to_spline(const Geom_BSplineCurve& curve);
Spline to_spline(const Geom_BSplineSurface& surface);

}  // namespace splinecast
