#include <splinecast/scan/parts.hpp>

#include <algorithm>
#include <iterator>
#include <utility>

#include <splinecast/error.hpp>
#include <splinecast/fit/deviation.hpp>
#include <splinecast/mesh/repair.hpp>
#include <splinecast/option_name.hpp>
#include <splinecast/scan/form.hpp>
#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/project.hpp>
#include <splinecast/spline/turn_over.hpp>

#include "mesh/sides.hpp"
#include "scan/results.hpp"
#include "scan/vertex_grid.hpp"
#include "spline/extent.hpp"
#include "spline/statistics.hpp"

namespace splinecast {
namespace loose_parts {
namespace {

using connections::Index;
using connections::kNoIndex;

/// Of the diagonal: less than a picture shows.
constexpr double kDefaultShare = 1e-3;
/// More parts than this are a mesh whose faces have come apart, which a repair welds again.
constexpr std::size_t kMostSurfaces = 256;

/// Connected faces, or connected edges, on vertices of their own.
struct Part {
  Polygons polygons;
  /// Each vertex's number in the whole mesh.
  std::vector<Index> sources;

  bool is_wire() const { return polygons.face(0).size() == 2; }
};

/// Adds the connected parts of either the edges or the faces.
void add_parts(const Polygons& mesh, bool edges, std::vector<Part>& parts) {
  const auto wanted = [&](std::size_t f) {
    return edges ? mesh.face(f).size() == 2 : mesh.face(f).size() > 2;
  };
  DisjointSets sets(mesh.vertices.size());
  for (std::size_t f = 0; f < mesh.size(); ++f) {
    if (!wanted(f)) continue;
    for (const Index v : mesh.face(f)) sets.join(v, mesh.face(f)[0]);
  }
  std::vector<Index> part_of(mesh.vertices.size(), kNoIndex), local = part_of, face;
  for (std::size_t f = 0; f < mesh.size(); ++f) {
    if (!wanted(f)) continue;
    Index& number = part_of[sets.find(mesh.face(f)[0])];
    if (number == kNoIndex) {
      number = static_cast<Index>(parts.size());
      parts.emplace_back();
    }
    Part& part = parts[number];
    face.clear();
    for (const Index v : mesh.face(f)) {
      if (local[v] == kNoIndex) {
        local[v] = static_cast<Index>(part.sources.size());
        part.sources.push_back(v);
        part.polygons.vertices.push_back(mesh.vertices[v]);
      }
      face.push_back(local[v]);
    }
    part.polygons.add_face(face);
  }
  for (const auto& [ends, sharpness] : mesh.creases) {
    const auto [a, b] = ends;
    if (sharpness > 0 && local[a] != kNoIndex && sets.find(a) == sets.find(b))
      parts[part_of[sets.find(a)]].polygons.creases.push_back({{local[a], local[b]}, sharpness});
  }
}

/// Appends a part's faces and creases, on the whole mesh's vertices.
void put_back(const Part& part, Polygons& mesh) {
  const auto first = static_cast<Index>(mesh.corners.size());
  for (const Index v : part.polygons.corners) mesh.corners.push_back(part.sources[v]);
  for (std::size_t f = 1; f <= part.polygons.size(); ++f)
    mesh.starts.push_back(first + part.polygons.starts[f]);
  for (const auto& [ends, sharpness] : part.polygons.creases)
    mesh.creases.push_back({{part.sources[ends[0]], part.sources[ends[1]]}, sharpness});
}

/// Whether the grid turns sharply along most of one of its lines, as a rough terrain does not.
bool has_crease(const VertexGrid& grid, const std::vector<Point>& at) {
  // Of 50 degrees: a ring of eight vertices still stands for a circle.
  constexpr double kCreaseCosine = 0.64;
  const std::array counts{grid.rows.size(), grid.rows[0].size()};
  for (std::size_t axis = 0; axis < 2; ++axis) {
    const std::size_t count = counts[axis], length = counts[1 - axis];
    const std::size_t ends = grid.closed[axis] ? 0 : 1;
    for (std::size_t line = ends; line + ends < count; ++line) {
      std::size_t sharp = 0;
      for (std::size_t k = 0; k < length; ++k) {
        const auto point = [&](std::size_t i) {
          return at[axis == 0 ? grid.rows[i % count][k] : grid.rows[k][i % count]];
        };
        const Point in = point(line) - point(line + count - 1), out = point(line + 1) - point(line);
        sharp += dot(in, out) < kCreaseCosine * norm(in) * norm(out);
      }
      if (2 * sharp > length) return true;
    }
  }
  return false;
}

bool is_flat(const Polygons& polygons) {
  // Of the size: the rounding of 32-bit coordinates.
  constexpr double kFlat = 1e-6;
  Point area;
  for (std::size_t f = 0; f < polygons.size(); ++f)
    area += connections::vector_area(polygons.vertices, polygons.face(f));
  const Box box = bounds(polygons.vertices);
  return std::ranges::all_of(polygons.vertices, [&](const Point& p) {
    return std::abs(dot(p - polygons.vertices[0], area)) < kFlat * box.diagonal() * norm(area);
  });
}

bool has_border(const VertexGrid& grid) {
  const auto collapsed = [](const std::vector<Index>& row) { return row[0] == row[1]; };
  return !grid.closed[1] ||
         (!grid.closed[0] && !(collapsed(grid.rows.front()) && collapsed(grid.rows.back())));
}

/// Whether most of the faces look against the surface's normal.
bool looks_against(const Polygons& polygons, const Spline& surface) {
  constexpr std::size_t kVotes = 51;
  const Projector projector(surface);
  int votes = 0;
  for (const std::size_t f : sample_indices(polygons.size(), kVotes)) {
    const Point middle = connections::middle_of(polygons.vertices, polygons.face(f));
    const Jet there = jet(surface, projector.closest(middle).at);
    const Point area = connections::vector_area(polygons.vertices, polygons.face(f));
    votes += dot(area, cross(there.du, there.dv)) < 0 ? 1 : -1;
  }
  return votes > 0;
}

class PartFitter {
 public:
  PartFitter(const Scan& scan, const Polygons& mesh, PartRule rule, const FitOptions& options,
             const Progress& progress)
      : scan_(scan),
        mesh_(mesh),
        rule_(rule),
        options_(in_lengths(options, scan)),
        for_points_(options_),
        progress_(progress) {
    const Denoise denoise = options.denoise.method;
    if (!options.has_goal() && denoise != Denoise::wiener && denoise != Denoise::cutoff)
      for_points_.tolerance = length_of_share(kDefaultShare, scan);
  }

  FitResult run() {
    std::vector<Part> parts;
    add_parts(mesh_, false, parts);
    const bool few = parts.size() <= kMostSurfaces;
    add_parts(mesh_, true, parts);
    if (parts.empty()) throw DataError("the mesh has no faces and no edges");
    if (rule_ == PartRule::bodies) find_touching();
    Polygons rest{.vertices = mesh_.vertices};
    for (const Part& part : parts) {
      if (part.is_wire()) {
        fit_wire(part);
      } else if (!few || !fit_surface(part)) {
        put_back(part, rest);
      }
    }
    if (rest.size() > 0) fit_networks(std::move(rest));
    if (branching_ > 0) {
      const std::string advice = "split them into plain chains, or fill them with faces";
      if (whole_.model.items.empty()) throw DataError("its edges branch; " + advice);
      whole_.warnings.push_back("Loose edges that branch are left out; " + advice + ".");
    }
    std::ranges::sort(whole_.spikes[0]);
    std::ranges::sort(whole_.left_out[0]);
    return std::move(whole_);
  }

 private:
  void find_touching() {
    const std::vector<Index> firsts = first_occurrences(mesh_.vertices);
    touching_.resize(firsts.size());
    for (Index v = 0; v < firsts.size(); ++v) {
      if (firsts[v] != v) touching_[v] = touching_[firsts[v]] = true;
    }
  }

  void fit_wire(const Part& part) {
    const std::optional<VertexGrid> chain = find_vertex_chain(part.polygons);
    if (chain) fit_rows(part, *chain);
    branching_ += !chain;
  }

  /// False if the part is left for a network.
  bool fit_surface(const Part& part) {
    const bool insists = option_for_points(options_).has_value();
    const std::optional<VertexGrid> grid = find_vertex_grid(part.polygons);
    if (grid && (insists || suits_one_surface(part, *grid))) {
      fit_rows(part, *grid);
      return true;
    }
    if (grid || (!insists && rule_ == PartRule::bodies)) return false;
    const Scan cloud{{make_samples(Kind::cloud, part.polygons.vertices)}, scan_.units};
    Scan sheet = cloud;
    sheet.polygons = part.polygons;
    if (insists ? repair(part.polygons).topology.closed_pieces > 0
                : detect(std::move(sheet)).form != Form::points)
      return false;
    try {
      add_points(part, part.sources, fit(cloud, for_points_, progress_));
      return true;
    } catch (const DataError&) {
      // It wraps round, or has too few vertices.
      return false;
    }
  }

  bool suits_one_surface(const Part& part, const VertexGrid& grid) const {
    if (!part.polygons.creases.empty() || has_crease(grid, part.polygons.vertices)) return false;
    return rule_ == PartRule::surfaces ||
           (has_border(grid) && !is_flat(part.polygons) &&
            std::ranges::none_of(part.sources, [&](Index v) { return touching_[v]; }));
  }

  void fit_rows(const Part& part, const VertexGrid& grid) {
    std::vector<Point> points;
    std::vector<Index> sources;
    for (const std::vector<Index>& row : grid.rows) {
      for (const Index v : row) {
        points.push_back(part.polygons.vertices[v]);
        sources.push_back(part.sources[v]);
      }
    }
    std::vector shape{grid.rows.size(), grid.rows[0].size()};
    FitOptions own = for_points_;
    using enum Closure;
    own.closed = grid.closed[0] ? (grid.closed[1] ? uv : u) : (grid.closed[1] ? v : none);
    if (part.is_wire()) {
      shape.erase(shape.begin());
      own.closed = grid.closed[1] ? u : none;
    }
    own.trim = false;
    own.degree.resize(shape.size());
    for (std::size_t a = 0; a < shape.size(); ++a)
      own.degree[a] = std::min(options_.degree_of(a), static_cast<int>(shape[a]) - 1);
    const Kind kind = part.is_wire() ? Kind::curve : Kind::grid;
    const Scan scan{{make_samples(kind, points, shape)}, scan_.units};
    add_points(part, sources, fit(scan, own, progress_));
  }

  void add_points(const Part& part, const std::vector<Index>& sources, FitResult result) {
    if (!part.is_wire() && looks_against(part.polygons, result.model.items[0].spline))
      result.model = turn_over(std::move(result.model));
    for (const std::size_t cell : result.spikes[0]) whole_.spikes[0].push_back(sources[cell]);
    for (const std::size_t cell : result.left_out[0]) whole_.left_out[0].push_back(sources[cell]);
    add_result(whole_, std::move(result));
  }

  void fit_networks(Polygons rest) {
    Scan scan{scan_.patches, scan_.units};
    scan.polygons = std::move(rest);
    scan.form = Form::mesh;
    FitOptions own;
    own.tolerance = options_.tolerance;
    own.crease = options_.crease;
    own.fill_holes = options_.fill_holes;
    add_result(whole_, fit(scan, own, progress_));
    if (const std::optional<std::string> option = option_for_points(options_)) {
      whole_.warnings.push_back(option_name(*option) +
                                " has no effect on a part that one surface " +
                                "cannot cover, which became a network of cubic faces.");
    }
  }

  const Scan& scan_;
  const Polygons& mesh_;
  PartRule rule_;
  FitOptions options_, for_points_;
  const Progress& progress_;
  /// Flags the vertices that stand where another does.
  std::vector<bool> touching_;
  std::size_t branching_ = 0;
  FitResult whole_{.model = {}, .spikes = {{}}, .left_out = {{}}};
};

}  // namespace
}  // namespace loose_parts

FitResult fit_parts(const Scan& scan, PartRule rule, const FitOptions& options,
                    const Progress& progress) {
  validate(options);
  if (!scan.polygons) throw DataError("holds no faces, which " + option_name("parts") + " needs");
  const Polygons& mesh = *scan.polygons;
  const auto check = [&](std::uint32_t v) {
    if (v >= mesh.vertices.size() || !is_finite(mesh.vertices[v]))
      throw DataError("vertex " + std::to_string(v + 1) + " is missing or not finite");
  };
  std::ranges::for_each(mesh.corners, check);
  for (const Polygons::Crease& crease : mesh.creases) std::ranges::for_each(crease.vertices, check);
  return loose_parts::PartFitter(scan, mesh, rule, options, progress).run();
}

}  // namespace splinecast
