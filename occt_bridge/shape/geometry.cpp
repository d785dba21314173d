#include <splinecast/occt_bridge/geometry.hpp>
#include <splinecast/option_name.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <vector>

#include <Geom_BSplineCurve.hxx>
#include <Geom_BSplineSurface.hxx>
#include <NCollection_Array1.hxx>
#include <NCollection_Array2.hxx>

#include <splinecast/spline/refine.hpp>

#include "shape/data.hpp"
#include "shape/pcurve.hpp"

namespace splinecast {
namespace {

/// An axis as OpenCASCADE holds it: distinct knots with their multiplicities and, if it is
/// periodic, each pole once.
struct KernelAxis {
  NCollection_Array1<double> knots;
  NCollection_Array1<int> repeats;
  int poles;
  /// The stored pole that comes first.
  std::size_t first = 0;

  explicit KernelAxis(const Axis& axis) : poles(static_cast<int>(axis.free_size())) {
    const std::vector<double> ends = breaks(axis);
    const int count = static_cast<int>(ends.size());
    knots.Resize(1, count, false);
    repeats.Resize(1, count, false);
    for (int i = 1; i <= count; ++i) {
      knots(i) = ends[i - 1];
      const auto [from, to] = std::equal_range(axis.knots.begin(), axis.knots.end(), knots(i));
      repeats(i) = static_cast<int>(to - from);
    }
    if (!axis.periodic) return;
    // Copies of the seam knot may fall outside the stored knots at either end.
    repeats(1) = poles;
    for (int i = 2; i < count; ++i) repeats(1) -= repeats(i);
    repeats(count) = repeats(1);
    first = find_span(axis, axis.start()) + 1 - axis.order();
  }

  std::size_t stored(int pole) const { return (first + pole - 1) % poles; }
};

/// A cut that misses a knot by rounding leaves a span at the end that OpenCASCADE refuses. The
/// neighbouring span is stretched over it.
Spline clamped_without_slivers(const Spline& spline, std::size_t a) {
  const std::vector<double> ends = breaks(spline.axes[a]);
  // The rounding of a cut, as a share of the domain, and that of the knots themselves.
  constexpr double kCutRounding = 1e-12, kKnotRounding = 1e-15;
  const double sliver = kCutRounding * (ends.back() - ends.front()) +
                        kKnotRounding * std::max(std::abs(ends.front()), std::abs(ends.back()));
  const std::size_t first = ends.size() > 2 && ends[1] - ends[0] < sliver ? 1 : 0;
  std::size_t last = ends.size() - 1;
  if (last > first + 1 && ends[last] - ends[last - 1] < sliver) --last;
  Spline result = segment(spline, a, ends[first], ends[last]);
  Axis& axis = result.axes[a];
  std::fill_n(axis.knots.begin(), axis.order(), ends.front());
  std::fill_n(axis.knots.rbegin(), axis.order(), ends.back());
  return result;
}

/// The spline with its open axes clamped, and those periodic ones that OpenCASCADE cannot hold.
Spline for_kernel(const Spline& spline, std::size_t dimension) {
  validate(spline);
  if (spline.dimension() != dimension) {
    throw DataError("a spline with " + std::to_string(spline.dimension()) + " axes is not a " +
                    (dimension == 1 ? "curve" : "surface"));
  }
  Spline result{spline.axes, spline.poles, spline.weights};
  for (std::size_t a = 0; a < dimension; ++a) {
    const Axis& axis = spline.axes[a];
    if (axis.periodic && axis.free_size() >= axis.order() &&
        KernelAxis(axis).repeats(1) <= axis.degree)
      continue;
    result = clamped_without_slivers(result, a);
  }
  return result;
}

template <class Curve, class Pole, class Convert>
Handle(Curve) kernel_curve(const Spline& source, const Convert& convert) {
  const Spline curve = for_kernel(source, 1);
  const Axis& axis = curve.axes[0];
  const KernelAxis t(axis);
  NCollection_Array1<Pole> poles(1, t.poles);
  NCollection_Array1<double> weights(1, t.poles);
  for (int i = 1; i <= t.poles; ++i) {
    poles(i) = convert(curve.poles[t.stored(i)]);
    weights(i) = curve.rational() ? curve.weights[t.stored(i)] : 1;
  }
  return occt::guarded("make a curve", [&] {
    return Handle(Curve)(new Curve(poles, weights, t.knots, t.repeats, axis.degree, axis.periodic));
  });
}

Axis axis_from_kernel(int degree, const NCollection_Array1<double>& flat, int poles,
                      bool periodic) {
  Axis axis{degree, {flat.begin(), flat.end()}, periodic};
  // A repeated seam knot leaves OpenCASCADE's flat knots short of the unrolled ones.
  std::vector<double>& t = axis.knots;
  while (axis.free_size() < static_cast<std::size_t>(poles)) {
    t.push_back(t[poles + degree] + (t[t.size() - poles] - t[degree]));
  }
  return axis;
}

template <class Curve, class Convert>
Spline curve_from_kernel(const Curve& curve, const Convert& convert) {
  Spline result{
      {axis_from_kernel(curve.Degree(), curve.KnotSequence(), curve.NbPoles(), curve.IsPeriodic())},
      {}};
  for (std::size_t i = 0; i < result.axes[0].size(); ++i) {
    const int pole = static_cast<int>(i) % curve.NbPoles() + 1;
    result.poles.push_back(convert(curve.Pole(pole)));
    if (curve.IsRational()) result.weights.push_back(curve.Weight(pole));
  }
  return result;
}

/// Makes one point of each border whose poles differ by rounding alone. At such an apex the normal
/// would be rounding too, and OpenCASCADE's search for self-intersections may abort.
void sharpen_apexes(NCollection_Array2<gp_Pnt>& poles) {
  constexpr double kRounding = 16 * std::numeric_limits<double>::epsilon();
  double reach = 0;
  for (int i = 1; i <= poles.NbRows(); ++i) {
    for (int j = 1; j <= poles.NbColumns(); ++j)
      reach = std::max(reach, poles(i, j).XYZ().Modulus());
  }
  for (const bool row : {true, false}) {
    const int length = row ? poles.NbColumns() : poles.NbRows();
    for (const int line : {1, row ? poles.NbRows() : poles.NbColumns()}) {
      const auto pole = [&](int k) -> gp_Pnt& { return row ? poles(line, k) : poles(k, line); };
      int same = 1;
      while (same < length && pole(same + 1).Distance(pole(1)) <= kRounding * reach) ++same;
      for (int k = 2; same == length && k <= length; ++k) pole(k) = pole(1);
    }
  }
}

}  // namespace

Handle(Geom_BSplineCurve) to_geom_curve(const Spline& curve) {
  return kernel_curve<Geom_BSplineCurve, gp_Pnt>(curve, occt::to_pnt);
}

Handle(Geom2d_BSplineCurve) occt::to_geom_pcurve(const Spline& curve) {
  return kernel_curve<Geom2d_BSplineCurve, gp_Pnt2d>(
      curve, [](const Point& p) { return gp_Pnt2d(p.x, p.y); });
}

Handle(Geom_BSplineSurface) to_geom_surface(const Spline& surface) {
  const Spline net = for_kernel(surface, 2);
  const Axis &along_u = net.axes[0], &along_v = net.axes[1];
  const KernelAxis u(along_u), v(along_v);
  NCollection_Array2<gp_Pnt> poles(1, u.poles, 1, v.poles);
  NCollection_Array2<double> weights(1, u.poles, 1, v.poles);
  for (int i = 1; i <= u.poles; ++i) {
    for (int j = 1; j <= v.poles; ++j) {
      const std::size_t index = u.stored(i) * along_v.size() + v.stored(j);
      poles(i, j) = occt::to_pnt(net.poles[index]);
      weights(i, j) = net.rational() ? net.weights[index] : 1;
    }
  }
  sharpen_apexes(poles);
  return occt::guarded("make a surface", [&] {
    return Handle(Geom_BSplineSurface)(new Geom_BSplineSurface(
        poles, weights, u.knots, v.knots, u.repeats, v.repeats, along_u.degree, along_v.degree,
        along_u.periodic, along_v.periodic));
  });
}

Spline to_spline(const Geom_BSplineCurve& curve) {
  return curve_from_kernel(curve, [](const gp_Pnt& p) { return occt::to_point(p); });
}

Spline occt::pcurve_to_spline(const Geom2d_BSplineCurve& curve) {
  return curve_from_kernel(curve, [](const gp_Pnt2d& p) { return Point{p.X(), p.Y()}; });
}

Spline to_spline(const Geom_BSplineSurface& surface) {
  Spline result{{axis_from_kernel(surface.UDegree(), surface.UKnotSequence(), surface.NbUPoles(),
                                  surface.IsUPeriodic()),
                 axis_from_kernel(surface.VDegree(), surface.VKnotSequence(), surface.NbVPoles(),
                                  surface.IsVPeriodic())},
                {}};
  const bool rational = surface.IsURational() || surface.IsVRational();
  for (std::size_t i = 0; i < result.axes[0].size(); ++i) {
    for (std::size_t j = 0; j < result.axes[1].size(); ++j) {
      const int row = static_cast<int>(i) % surface.NbUPoles() + 1;
      const int column = static_cast<int>(j) % surface.NbVPoles() + 1;
      result.poles.push_back(occt::to_point(surface.Pole(row, column)));
      if (rational) result.weights.push_back(surface.Weight(row, column));
    }
  }
  return result;
}

}  // namespace splinecast
