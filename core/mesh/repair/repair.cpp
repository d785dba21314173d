#include <splinecast/mesh/repair.hpp>

#include <tuple>
#include <utility>

#include <splinecast/error.hpp>

#include "mesh/repair/steps.hpp"
#include "spline/wording.hpp"

namespace splinecast {
namespace repairing {
namespace {

void check_indices(const Polygons& polygons) {
  const std::vector<Index>& starts = polygons.starts;
  if (starts.empty() || starts.front() != 0 || starts.back() != polygons.corners.size() ||
      !std::ranges::is_sorted(starts)) {
    throw DataError("the faces' starts must rise from 0 to the number of corners");
  }
  const auto check = [&](const char* what, std::size_t number, std::span<const Index> vertices) {
    for (const Index v : vertices) {
      if (v < polygons.vertices.size()) continue;
      throw DataError(what + std::to_string(number) + " names vertex " + std::to_string(v) +
                      ", but there are " + std::to_string(polygons.vertices.size()));
    }
  };
  for (std::size_t f = 0; f < polygons.size(); ++f) check("face ", f, polygons.face(f));
  for (std::size_t c = 0; c < polygons.creases.size(); ++c)
    check("crease ", c, polygons.creases[c].vertices);
}

/// Past this, a volume would overflow.
constexpr double kLargestCoordinate = 1e60;

std::size_t count_unused(const Polygons& polygons) {
  std::vector<bool> used(polygons.vertices.size());
  for (const Index v : polygons.corners) used[v] = true;
  return static_cast<std::size_t>(std::count(used.begin(), used.end(), false));
}

void check_cage_faces(const Polygons& cage) {
  std::vector<std::size_t> last_face(cage.vertices.size(), cage.size());
  for (std::size_t f = 0; f < cage.size(); ++f) {
    const auto refuse = [&](const std::string& fault) {
      throw DataError("face " + std::to_string(f + 1) + " of the cage " + fault);
    };
    if (cage.face(f).size() < 3) refuse("has fewer than three vertices");
    for (const Index v : cage.face(f)) {
      if (!(norm(cage.vertices[v]) < kLargestCoordinate))
        refuse("has vertex " + std::to_string(v + 1) + ", which is not finite or far too large");
      if (std::exchange(last_face[v], f) == f)
        refuse("has vertex " + std::to_string(v + 1) + " twice");
    }
  }
}

/// Sharpens the edges of more than two faces, and the vertices where fans of faces meet, but for
/// those that a line of such edges passes through.
void sharpen_non_manifold(Polygons& cage) {
  const Sides sides(cage);
  DisjointSets fans(sides.size());
  std::vector<Index> crowded(cage.vertices.size()), fan_count(crowded.size());
  for (std::size_t e = 0; e < sides.edge_count(); ++e) {
    const std::span<const Index> edge = sides.on_edge(e);
    const Index s = edge.front(), t = edge.back();
    if (edge.size() > 2) {
      cage.creases.push_back({{sides.from(s), sides.to(s)}});
      ++crowded[sides.from(s)];
      ++crowded[sides.to(s)];
      continue;
    }
    sides.join_corners(s, t, fans);
  }
  for (Index s = 0; s < sides.size(); ++s) {
    const Index v = sides.from(s);
    if (fans.find(s) == s && ++fan_count[v] == 2 && crowded[v] != 2)
      cage.creases.push_back({{v, v}});
  }
}

/// The steps that come before any triangulation.
Rounding join_faces(Polygons& polygons, Repairs& repairs, const Progress& progress) {
  check_indices(polygons);
  advance(progress, "repairing", 0);
  repairs.unused_vertices = count_unused(polygons);
  std::vector<bool> invalid(polygons.size());
  for (std::size_t f = 0; f < polygons.size(); ++f) {
    invalid[f] = !std::ranges::all_of(
        polygons.face(f), [&](Index v) { return norm(polygons.vertices[v]) < kLargestCoordinate; });
  }
  repairs.invalid_faces = drop_faces(polygons, invalid);
  const Rounding rounding = rounding_of(polygons);
  weld(polygons, rounding, repairs);
  advance(progress, "repairing", 0.3);
  return rounding;
}

/// Makes fans of the faces that gained a side.
void fan_out(Polygons& polygons) {
  std::vector<bool> gained(polygons.size());
  for (std::size_t f = 0; f < gained.size(); ++f) {
    gained[f] = polygons.face(f).size() > 3;
    if (gained[f]) add_fan(std::vector(polygons.face(f).begin(), polygons.face(f).end()), polygons);
  }
  gained.resize(polygons.size());
  drop_faces(polygons, gained);
}

}  // namespace
}  // namespace repairing

RepairedMesh repair(Polygons polygons, double fill_holes, const Progress& progress) {
  RepairedMesh result;
  Repairs& repairs = result.repairs;
  const repairing::Rounding rounding = repairing::join_faces(polygons, repairs, progress);
  repairing::triangulate(polygons, repairs, progress);
  repairing::remove_caps(polygons, rounding.flat, repairs);
  repairing::drop_duplicates(polygons, repairs);
  advance(progress, "repairing", 0.5);
  repairing::make_manifold(polygons, repairs, progress);
  repairing::fan_out(polygons);
  advance(progress, "repairing", 0.9);
  repairing::close_holes(polygons, fill_holes, result);
  // A piece that is closed only now may face inwards.
  if (Repairs again; repairs.filled_holes > 0) repairing::make_manifold(polygons, again, {});

  result.mesh.vertices = std::move(polygons.vertices);
  result.mesh.triangles.resize(polygons.size());
  for (std::size_t f = 0; f < polygons.size(); ++f)
    std::ranges::copy(polygons.face(f), result.mesh.triangles[f].begin());
  for (const auto& [ends, sharpness] : polygons.creases) {
    if (ends[0] != ends[1] && sharpness > 0) result.sharp.push_back(ends);
  }
  advance(progress, "repairing", 1);
  return result;
}

Repairs repair_cage(Polygons& cage, const Progress& progress) {
  repairing::check_indices(cage);
  repairing::check_cage_faces(cage);
  Repairs repairs{.unused_vertices = repairing::count_unused(cage)};
  repairing::drop_duplicates(cage, repairs);
  repairing::sharpen_non_manifold(cage);
  repairing::make_manifold(cage, repairs, progress);
  return repairs;
}

void warn_of_cavities(const Repairs& repairs, std::vector<std::string>& warnings) {
  if (repairs.cavities == 0) return;
  warnings.push_back("What seems the wall of a cavity became a solid of its own (" +
                     std::to_string(repairs.cavities) +
                     " in all); subtract it in CAD to make the part hollow.");
}

std::string describe(const Repairs& repairs) {
  std::string text;
  for (const auto& [count, verb, one, many] :
       {std::tuple{repairs.welded_vertices, "welded", "vertex", "vertices"},
        {repairs.unused_vertices, "dropped", "unused vertex", "unused vertices"},
        {repairs.invalid_faces, "dropped", "face with a missing vertex",
         "faces with a missing vertex"},
        {repairs.degenerate_faces, "removed", "degenerate face", "degenerate faces"},
        {repairs.duplicate_faces, "dropped", "duplicate face", "duplicate faces"},
        {repairs.flipped_faces, "turned", "flipped face", "flipped faces"},
        {repairs.split_edges, "split", "non-manifold edge", "non-manifold edges"},
        {repairs.split_vertices, "split", "non-manifold vertex", "non-manifold vertices"},
        {repairs.cut_edges, "cut", "edge of a one-sided piece", "edges of a one-sided piece"},
        {repairs.filled_holes, "filled", "hole", "holes"}}) {
    if (count == 0) continue;
    text.append(text.empty() ? "The mesh was repaired: " : ", ").append(verb).append(" ");
    text += count_of(count, one, many);
  }
  return text.empty() ? text : text + ".";
}

}  // namespace splinecast
