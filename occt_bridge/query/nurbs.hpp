#pragma once

#include <optional>
#include <vector>

#include <TopoDS_Edge.hxx>

#include "shape/data.hpp"

namespace splinecast::occt {

struct NurbsFace {
  Spline surface;
  /// None if the face fills the surface's domain.
  std::vector<Loop> trim{};
  /// The face looks against du × dv.
  bool reversed = false;
  /// The surface has no exact NURBS form.
  bool approximated = false;
};

/// A B-spline surface is kept whole. Any other is converted over the face's parameters.
NurbsFace nurbs_of(const TopoDS_Face& face);

/// The curves of the edges that bound no face. Edges that were split off one spline are one again.
std::vector<Spline> free_curves(const TopoDS_Shape& shape);

}  // namespace splinecast::occt
