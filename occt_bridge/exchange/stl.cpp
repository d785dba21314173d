#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <limits>
#include <ostream>

#include <splinecast/option_name.hpp>

#include "exchange/formats.hpp"
#include "query/mesh.hpp"

namespace splinecast::occt {
namespace {

using StlPoint = std::array<float, 3>;

StlPoint stl_point(const Point& p) {
  // Adding zero turns -0 into 0, for the readers that match vertices by their bytes.
  return {static_cast<float>(p.x) + 0.0F, static_cast<float>(p.y) + 0.0F,
          static_cast<float>(p.z) + 0.0F};
}

char* put_little_endian(char* out, std::uint32_t word) {
  for (int shift = 0; shift < 32; shift += 8) *out++ = static_cast<char>(word >> shift & 0xFF);
  return out;
}

/// Drops the triangles that single precision flattens.
void keep_open_triangles(Mesh& mesh) {
  std::vector<StlPoint> points(mesh.vertices.size());
  std::ranges::transform(mesh.vertices, points.begin(), stl_point);
  std::erase_if(mesh.triangles, [&](const std::array<std::uint32_t, 3>& t) {
    return points[t[0]] == points[t[1]] || points[t[1]] == points[t[2]] ||
           points[t[2]] == points[t[0]];
  });
}

void write_facets(std::ostream& out, const Mesh& mesh, const Progress& progress) {
  constexpr std::size_t kFacetBytes = 50, kFacetsAtOnce = 1 << 14;
  std::string bytes;
  for (std::size_t first = 0; first < mesh.triangles.size(); first += kFacetsAtOnce) {
    advance(progress, "writing",
            static_cast<double>(first) / static_cast<double>(mesh.triangles.size()));
    const std::size_t count = std::min(kFacetsAtOnce, mesh.triangles.size() - first);
    bytes.resize(count * kFacetBytes);
    for (std::size_t t = 0; t < count; ++t) {
      const auto& [i, j, k] = mesh.triangles[first + t];
      const Point &a = mesh.vertices[i], &b = mesh.vertices[j], &c = mesh.vertices[k];
      char* next = &bytes[t * kFacetBytes];
      for (const Point& point : {unit_or_zero(cross(b - a, c - a)), a, b, c}) {
        for (const float value : stl_point(point)) {
          next = put_little_endian(next, std::bit_cast<std::uint32_t>(value));
        }
      }
    }
    out << bytes;
  }
}

}  // namespace

std::vector<std::string> write_stl(std::ostream& out, const CadModel& model, double fineness,
                                   const Progress& progress) {
  check_fineness(fineness);
  const ShapeCounts counts = count_shapes(model);
  if (counts.faces == 0) throw DataError("STL holds surfaces, and there are only curves");
  const Box box = bounds(model);
  std::vector<Mesh> meshes;
  std::size_t missed = 0, facets = 0;
  for (const Body& body : model.data().bodies) {
    for (Mesh& mesh : mesh_body(body, box, fineness, false, progress)) {
      missed += mesh.triangles.empty() ? 1 : 0;
      keep_open_triangles(mesh);
      facets += mesh.triangles.size();
      meshes.push_back(std::move(mesh));
    }
  }
  if (facets == 0) throw DataError("no face could be turned into triangles");
  std::string header = "splinecast UNITS=" + std::string(symbol(model.units()));
  header.resize(84, ' ');
  put_little_endian(&header[80], facets);
  out << header;
  for (const Mesh& mesh : meshes) write_facets(out, mesh, progress);

  std::vector<std::string> warnings;
  if (missed > 0) {
    warnings.push_back("STL leaves out " + std::to_string(missed) +
                       (missed == 1 ? " face" : " faces") + " that could not be meshed");
  }
  if (counts.curves > 0) warnings.emplace_back("STL leaves out the curves");
  if (counts.solids == 0) {
    warnings.push_back("the STL file is not of a solid, which a printer needs: use " +
                       option_name("solid") + ", or " + option_name("caps") + " in a loft");
  }
  // The share of the fineness that rounding to single precision may take.
  constexpr double kRoundingShare = 0.2;
  const double reach = std::max(norm(box.min), norm(box.max));
  if (reach * std::numeric_limits<float>::epsilon() > kRoundingShare * fineness * box.diagonal()) {
    warnings.push_back("STL has too few digits for a model this far from the origin: use " +
                       option_name("recenter"));
  }
  return warnings;
}

}  // namespace splinecast::occt
