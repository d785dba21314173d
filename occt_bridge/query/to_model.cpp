#include <algorithm>
#include <iterator>
#include <string>
#include <utility>

#include <splinecast/occt_bridge/cad_model.hpp>
#include <splinecast/spline/height_field.hpp>
#include <splinecast/spline/refine.hpp>

#include "query/mesh.hpp"
#include "query/nurbs.hpp"

namespace splinecast {
namespace {

/// Runs u backwards, so that du × dv points the other way.
void turn_over(occt::NurbsFace& face) {
  const double ends = face.surface.axes[0].start() + face.surface.axes[0].end();
  face.surface = reverse(face.surface, 0);
  for (Loop& loop : face.trim) {
    std::ranges::reverse(loop);
    for (Spline& piece : loop) {
      piece = reverse(piece, 0);
      for (Point& pole : piece.poles) pole.x = ends - pole.x;
    }
  }
}

/// Gives the trimmed items their meshes. `faces` are those of the first items.
void add_meshes(std::vector<Item>& items, const std::vector<TopoDS_Face>& faces, const Box& extent,
                double fineness, const Progress& progress) {
  std::vector<TopoDS_Shape> trimmed;
  for (std::size_t i = 0; i < faces.size(); ++i) {
    if (!items[i].trim.empty()) trimmed.push_back(faces[i]);
  }
  if (trimmed.empty()) return;
  std::vector<Mesh> meshes = occt::mesh_faces(occt::gather(trimmed), extent, fineness, progress);
  auto next = meshes.begin();
  for (Item& item : items) {
    if (!item.trim.empty()) item.mesh = std::move(*next++);
  }
}

std::vector<Item> body_items(const occt::Body& body, const CadModel& model,
                             const SplineOptions& options, std::vector<std::string>& warnings,
                             const Progress& progress) {
  std::vector<Item> items;
  std::vector<TopoDS_Face> kept;
  const std::vector<TopoDS_Face> faces = occt::faces_of(body.shape);
  for (std::size_t i = 0; i < faces.size(); ++i) {
    advance(progress, "converting", static_cast<double>(i) / static_cast<double>(faces.size()));
    const std::string which = "face " + std::to_string(i + 1) + " of " + occt::called(body.name);
    try {
      occt::NurbsFace face = occt::guarded("convert it", [&] { return occt::nurbs_of(faces[i]); });
      // A lone height field looks up whichever way it runs, so it keeps its parameters.
      if (face.reversed &&
          (faces.size() > 1 || height_field_sense(face.surface, TrimTest(face.trim)) >= 0)) {
        turn_over(face);
      }
      if (face.approximated)
        warnings.push_back(which + " has no exact NURBS form, and is approximated");
      const bool own_color = !body.face_colors.empty() && body.face_colors[i];
      items.push_back({body.name, std::move(face.surface),
                       own_color ? body.face_colors[i] : body.color, std::move(face.trim)});
      kept.push_back(faces[i]);
    } catch (const DataError& error) {
      warnings.push_back(which + " is left out: " + error.what());
    }
  }
  if (options.tessellate) add_meshes(items, kept, bounds(model), *options.tessellate, progress);
  for (Spline& curve : occt::free_curves(body.shape)) {
    items.push_back({body.name, std::move(curve), body.color});
  }
  return items;
}

}  // namespace

Model to_model(const CadModel& model, const SplineOptions& options,
               std::vector<std::string>& warnings, const Progress& progress) {
  if (options.tessellate) occt::check_fineness(*options.tessellate);
  Model result{model.name(), model.units()};
  for (const occt::Body& body : model.data().bodies) {
    std::vector<Item> items = occt::guarded("convert " + occt::called(body.name), [&] {
      return body_items(body, model, options, warnings, progress);
    });
    std::ranges::move(items, std::back_inserter(result.items));
  }
  if (result.items.empty()) throw DataError("none of the faces and curves has a spline form");
  return result;
}

}  // namespace splinecast
