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

void append_little_endian(std::string& out, std::uint32_t word) {
  for (int shift = 0; shift < 32; shift += 8) out += static_cast<char>(word >> shift & 0xFF);
}

constexpr std::size_t kFacetBytes = 50;

void append_facets(std::string& out, const Mesh& mesh) {
  for (const auto& [i, j, k] : mesh.triangles) {
    const Point &a = mesh.vertices[i], &b = mesh.vertices[j], &c = mesh.vertices[k];
    const Point normal = cross(b - a, c - a);
    const std::array facet{stl_point(unit_or_zero(normal)), stl_point(a), stl_point(b),
                           stl_point(c)};
    if (facet[1] == facet[2] || facet[2] == facet[3] || facet[3] == facet[1]) continue;
    for (const StlPoint& point : facet) {
      for (const float value : point)
        append_little_endian(out, std::bit_cast<std::uint32_t>(value));
    }
    out.append(2, '\0');
  }
}

}  // namespace

std::vector<std::string> write_stl(std::ostream& out, const CadModel& model, double fineness,
                                   const Progress& progress) {
  check_fineness(fineness);
  const ShapeCounts counts = count_shapes(model);
  if (counts.faces == 0) throw DataError("STL holds surfaces, and there are only curves");
  const Box box = bounds(model);
  std::string facets;
  std::size_t missed = 0;
  for (const Body& body : model.data().bodies) {
    for (const Mesh& mesh : mesh_faces(body.shape, box, fineness, progress)) {
      missed += mesh.triangles.empty() ? 1 : 0;
      append_facets(facets, mesh);
    }
  }
  if (facets.empty()) throw DataError("no face could be turned into triangles");
  std::string header = "splinecast UNITS=" + std::string(symbol(model.units()));
  header.resize(80, ' ');
  append_little_endian(header, facets.size() / kFacetBytes);
  out << header << facets;

  std::vector<std::string> warnings;
  if (missed > 0) {
    warnings.push_back("STL leaves out " + std::to_string(missed) +
                       " faces that could not be meshed");
  }
  if (counts.curves > 0) warnings.emplace_back("STL leaves out the curves");
  if (counts.solids == 0) {
    warnings.push_back("the STL file is not of a solid, which a printer needs: use " +
                       option_name("solid"));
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
