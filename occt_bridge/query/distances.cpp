#include <string>
#include <utility>

#include <TopoDS.hxx>

#include <splinecast/fit/deviation.hpp>
#include <splinecast/occt_bridge/cad_model.hpp>

#include "query/nurbs.hpp"

namespace splinecast {
namespace {

/// The faces of a model or, if it has none, its curves.
struct Targets {
  Model model;
  std::vector<PositiveSide> sides;
};

Targets targets_of(const CadModel& model, const Progress& progress) {
  Targets targets;
  const auto add = [&](const TopoDS_Shape& face, const std::string& name) {
    advance(progress, "measuring", 0);
    occt::NurbsFace nurbs = occt::nurbs_of(TopoDS::Face(face));
    targets.model.items.push_back({name, std::move(nurbs.surface), {}, std::move(nurbs.trim)});
    return nurbs.reversed;
  };
  std::vector<bool> reversed;
  for (const occt::Body& body : model.data().bodies) {
    // The loose faces of a file that names nothing are one shape too.
    const std::string name = body.name.empty() ? "unnamed" : body.name;
    for (const TopoDS_Shape& face : occt::subshapes(body.shape, TopAbs_FACE, TopAbs_SOLID)) {
      reversed.push_back(add(face, name));
    }
  }
  targets.sides = positive_sides(targets.model, reversed);
  // A solid says itself where its outside is, however thin it may be.
  for (const occt::Body& body : model.data().bodies) {
    for (const TopoDS_Shape& solid : occt::subshapes(body.shape, TopAbs_SOLID)) {
      for (const TopoDS_Face& face : occt::faces_of(solid)) {
        targets.sides.push_back({Facing::outward, add(face, body.name) ? -1.0 : 1.0});
      }
    }
  }
  if (!targets.sides.empty()) return targets;
  for (const occt::Body& body : model.data().bodies) {
    for (Spline& curve : occt::free_curves(body.shape)) {
      targets.model.items.push_back({body.name, std::move(curve)});
      targets.sides.emplace_back();
    }
  }
  return targets;
}

}  // namespace

std::vector<double> signed_distances(const CadModel& model, std::span<const Point> points,
                                     const Progress& progress) {
  const Targets targets =
      occt::guarded("measure the model", [&] { return targets_of(model, progress); });
  return signed_distances(targets.model, targets.sides, points, progress);
}

}  // namespace splinecast
