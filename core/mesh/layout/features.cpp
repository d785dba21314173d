#include "mesh/layout/features.hpp"

#include <algorithm>
#include <set>

#include "mesh/layout/creases.hpp"

namespace splinecast::meshing {
namespace {

/// The corners of a line of edges, by the index of the edge that leaves each. A turn counts only if
/// it is still one when seen over a few tolerances, and a jagged border's are not.
std::vector<std::size_t> line_corners(const Path& path, bool closed, double tolerance) {
  const double reach = std::min(3 * tolerance, path.length() / 8);
  const std::size_t edges = path.points.size() - 1;
  const auto at = [&](double arc) {
    return path.at(closed ? arc - path.length() * std::floor(arc / path.length()) : arc);
  };
  std::vector<std::pair<double, std::size_t>> turns;
  for (std::size_t k = closed ? 0 : 1; k < edges; ++k) {
    const Point& here = path.points[k];
    const double near =
        angle_between(here - path.points[(k + edges - 1) % edges], path.points[k + 1] - here);
    const double far =
        angle_between(here - at(path.arcs[k] - reach), at(path.arcs[k] + reach) - here);
    if (std::min(near, far) > kCreaseAngle) turns.emplace_back(far, k);
  }
  std::ranges::sort(turns, std::greater());
  std::set<double> taken;
  if (!closed) taken = {0, path.length()};
  std::vector<std::size_t> corners;
  for (const auto& [turn, k] : turns) {
    const auto next = taken.lower_bound(path.arcs[k] - reach);
    if (next != taken.end() && *next < path.arcs[k] + reach) continue;
    taken.insert({path.arcs[k] - path.length(), path.arcs[k], path.arcs[k] + path.length()});
    corners.push_back(k);
  }
  return corners;
}

class ChainTracer {
 public:
  ChainTracer(const Surface& surface, const std::vector<bool>& creases, double tolerance,
              Features& features)
      : surface_(surface), creases_(creases), tolerance_(tolerance), features_(features) {}

  void run() {
    std::vector<int> valence(surface_.mesh.vertices.size());
    features_.chain_of.assign(surface_.halfedges(), kNone);
    features_.place_in_chain.resize(surface_.halfedges());
    for (Index h = 0; h < surface_.halfedges(); ++h) {
      const Index other = surface_.opposite[h];
      if (other != kNone && plane(h) == plane(other) && (!creases_[h] || plane(h) != kNone))
        continue;
      features_.chain_of[h] = 0;
      marked_.push_back(h);
      ++valence[surface_.from(h)];
      if (other == kNone) ++valence[surface_.to(h)];
    }
    for (const int count : valence) features_.corners.push_back(count != 0 && count != 2);
    for (const std::vector<Index>& line : lines()) add_corners(line);
    for (std::vector<Index>& line : lines()) add_chain(std::move(line));
  }

 private:
  Index plane(Index h) const { return h == kNone ? kNone : features_.planes.of_triangle[h / 3]; }

  /// From corner to corner first, then the loops that have none.
  std::vector<std::vector<Index>> lines() const {
    std::vector<bool> seen(surface_.halfedges());
    std::vector<std::vector<Index>> found;
    for (const bool loops : {false, true}) {
      for (const Index first : marked_) {
        if (seen[first] || (!loops && !features_.corners[surface_.from(first)])) continue;
        std::vector<Index>& line = found.emplace_back();
        for (Index h = first; !seen[h]; h = next_on_chain(surface_, features_, h)) {
          line.push_back(h);
          seen[h] = true;
          if (surface_.opposite[h] != kNone) seen[surface_.opposite[h]] = true;
          if (features_.corners[surface_.to(h)]) break;
        }
      }
    }
    return found;
  }

  Path path_of(const std::vector<Index>& line) const {
    std::vector<Point> points{surface_.start(line.front())};
    for (const Index h : line) points.push_back(surface_.mesh.vertices[surface_.to(h)]);
    return Path(std::move(points));
  }

  void add_corners(const std::vector<Index>& line) {
    const bool closed = !features_.corners[surface_.from(line.front())];
    std::vector<std::size_t> corners = line_corners(path_of(line), closed, tolerance_);
    if (closed && corners.empty()) {
      // A start that does not depend on the order of the triangles.
      const auto reach = [&](Index h) { return norm(surface_.start(h)); };
      corners.push_back(std::ranges::max_element(line, {}, reach) - line.begin());
    }
    for (const std::size_t k : corners) features_.corners[surface_.from(line[k])] = true;
  }

  /// Whether a plane's rim turns by more than the first facet of a fillet would, or so much that
  /// a tangent surface would leave the tolerance.
  bool turns_at(Index h) const {
    constexpr double kFirstFacet = kCreaseAngle / 2;
    const Index curved = plane(h) == kNone ? h : surface_.opposite[h];
    const double turn = surface_.dihedral(h);
    return creases_[h] || turn > kFirstFacet || turn * surface_.height(curved) / 4 > tolerance_;
  }

  void add_chain(std::vector<Index> line) {
    constexpr double kLeastSharpShare = 0.25;
    const Index other = surface_.opposite[line.front()];
    Chain chain{{}, path_of(line), {plane(line.front()), plane(other)}, false, other == kNone};
    double sharp = 0;
    for (Index k = 0; k < line.size(); ++k) {
      for (const Index h : {line[k], surface_.opposite[line[k]]}) {
        if (h == kNone) continue;
        features_.chain_of[h] = features_.chains.size();
        features_.place_in_chain[h] = k;
      }
      if (!chain.border && turns_at(line[k])) sharp += surface_.length(line[k]);
    }
    chain.crease =
        !chain.border && (chain.free() || sharp >= kLeastSharpShare * chain.path.length());
    chain.halfedges = std::move(line);
    features_.chains.push_back(std::move(chain));
  }

  const Surface& surface_;
  const std::vector<bool>& creases_;
  double tolerance_;
  Features& features_;
  std::vector<Index> marked_;
};

}  // namespace

Index next_on_chain(const Surface& surface, const Features& features, Index h) {
  h = Surface::next(h);
  while (features.chain_of[h] == kNone) h = Surface::next(surface.opposite[h]);
  return h;
}

Features find_features(Surface& surface, const CreaseOptions& options,
                       std::span<const std::array<Index, 2>> sharp, double tolerance,
                       const Troubles& troubles) {
  const Flats flats = find_flats(surface);
  Creases creases = find_creases(surface, flats, options, tolerance, troubles);
  std::set<std::array<Index, 2>> named;
  for (const auto& [a, b] : sharp) named.insert({{a, b}, std::array{b, a}});
  for (Index h = 0; !named.empty() && h < surface.halfedges(); ++h) {
    if (surface.opposite[h] != kNone && named.contains({surface.from(h), surface.to(h)}))
      creases.sharp[h] = true;
  }
  Features features;
  features.planes = find_planes(surface, flats, creases, options.rule != CreaseOptions::Rule::none,
                                tolerance, troubles);
  ChainTracer(surface, creases.sharp, tolerance, features).run();
  return features;
}

}  // namespace splinecast::meshing
