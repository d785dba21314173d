#include "scan/faces.hpp"

#include <fmt/core.h>

#include <algorithm>

#include <splinecast/option_name.hpp>

#include "io/limits.hpp"

namespace splinecast::reading {
namespace {

[[noreturn]] void refuse_large_mesh(const Job& job, const std::string& claim, std::size_t limit) {
  job.fail(fmt::format("{}, more than the limit of {}; {} reads the vertices alone", claim, limit,
                       option_name("as", "cloud")));
}

}  // namespace

Faces::Faces(Job& job)
    : job_(job),
      wanted_(job.options.structure.form
                  ? job.options.structure.form != Form::points
                  : !job.options.structure.kind && job.options.structure.shape.empty()) {}

void Faces::expect(std::size_t count) const {
  if (wanted_ && count > io::kMaxTriangles)
    refuse_large_mesh(job_, fmt::format("its header claims {} faces", count), io::kMaxTriangles);
}

void Faces::check(std::size_t triangles) const {
  if (wanted_ && triangles > io::kMaxTriangles)
    refuse_large_mesh(job_, fmt::format("it holds at least {} triangles", triangles),
                      io::kMaxTriangles);
}

void Faces::add(std::span<const std::uint32_t> face) {
  if (!wanted_) return;
  if (face.size() > io::kMaxSides)
    refuse_large_mesh(job_, fmt::format("a face has {} sides", face.size()), io::kMaxSides);
  triangles_ += std::max<std::size_t>(face.size(), 3) - 2;
  check(triangles_);
  polygons().add_face(face);
}

void Faces::add_crease(std::uint32_t from, std::uint32_t to, double sharpness) {
  polygons().creases.push_back(
      {{from, to}, std::clamp(sharpness, 0.0, Polygons::Crease().sharpness)});
}

Polygons& Faces::polygons() {
  std::optional<Polygons>& polygons = job_.scan.polygons;
  return polygons ? *polygons : polygons.emplace();
}

std::string no_such_vertex(double index, std::size_t count, int first) {
  return fmt::format("names vertex {}, but the file has {}, numbered from {}", index, count, first);
}

void place_vertices(Scan& scan) {
  if (!scan.polygons) return;
  const Samples& patch = scan.patches[0];
  std::vector<Point>& vertices = scan.polygons->vertices;
  vertices.resize(patch.size());
  for (std::size_t i = 0; i < patch.size(); ++i) vertices[i] = patch.point(i);
}

}  // namespace splinecast::reading
