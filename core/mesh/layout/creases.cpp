#include "mesh/layout/creases.hpp"

#include <algorithm>
#include <map>

namespace splinecast::meshing {
namespace {

class CreaseFinder {
 public:
  CreaseFinder(const Surface& surface, const Flats& flats, double tolerance,
               const Troubles& troubles)
      : surface_(surface),
        flats_(flats),
        troubles_(troubles),
        tolerance_(tolerance),
        creases_(surface.halfedges()) {
    for (Index h = 0; h < surface.halfedges(); ++h) turns_.push_back(surface.dihedral(h));
  }

  Creases run() {
    std::vector<bool> machined(surface_.triangles());

    for (const std::vector<Index>& piece : surface_.regions([](Index) { return true; })) {
      std::vector<Index> steep;
      for (const Index t : piece) {
        for (Index h = 3 * t; h < 3 * t + 3; ++h) {
          if (turns_[h] > kCreaseAngle || between_faces(h)) steep.push_back(h);
        }
      }
      for (const Index h : steep) mark(h);
      if (!look_machined(steep)) {
        for (const Index h : steep) mark(h, false);
        mark_long_loops(steep);
        continue;
      }
      for (const Index t : piece) machined[t] = true;
      for (const Index h : steep) {
        if (in_fillet(h)) mark(h, false);
      }
      for (const Index h : steep) {
        if (creases_[h]) extend(h);
      }
    }
    // Two specks side by side may first join each other.
    dissolve_specks();
    dissolve_specks();
    for (Index h = 0; h < surface_.halfedges(); ++h) drop_if_spur(h);
    return {creases_, machined};
  }

 private:
  /// How far a crease may turn at a vertex and still be the same line.
  static constexpr double kStraight = 30 * kDegree;

  void mark(Index h, bool crease = true) { creases_[h] = creases_[surface_.opposite[h]] = crease; }

  /// Whether both sides are polygons too wide for a smooth surface to hold within the tolerance.
  bool between_faces(Index h) const {
    if (surface_.opposite[h] == kNone) return false;
    const Flats::Flat &left = flats_.at(h), &right = flats_.at(surface_.opposite[h]);
    return std::min(left.triangles.size(), right.triangles.size()) > 1 &&
           turns_[h] * std::min(left.depth, right.depth) / 8 > tolerance_;
  }

  /// Whether the edge turns much more than the other edges of its two triangles. Steep ones among
  /// them are other creases, unless all is so small that it is roughness.
  bool crisp(Index h) const {
    constexpr double kContrast = 2.5, kRoughSize = 3;
    if (between_faces(h)) return true;
    for (const Index side : {h, surface_.opposite[h]}) {
      for (const Index other : {Surface::next(side), Surface::next(Surface::next(side))}) {
        const bool small = surface_.length(h) + surface_.length(other) < kRoughSize * tolerance_;
        if (turns_[h] < kContrast * turns_[other] && (small || turns_[other] <= kCreaseAngle))
          return false;
      }
    }
    return true;
  }

  /// Whether an edge is one of those along a small fillet with few facets: within a narrow strip
  /// beside it, the mesh turns about as much again.
  bool in_fillet(Index h) const {
    constexpr double kSteepest = 60 * kDegree, kNarrow = 3, kParallel = 0.9;
    const auto turns_again = [&](Index side) {
      std::vector<Index> strip{side};
      for (std::size_t k = 0; k < strip.size() && k < 3; ++k) {
        if (surface_.height(strip[k]) > kNarrow * tolerance_) continue;
        for (const Index other :
             {Surface::next(strip[k]), Surface::next(Surface::next(strip[k]))}) {
          const double along =
              std::abs(dot(unit_or_zero(surface_.along(h)), unit_or_zero(surface_.along(other))));
          if (along < kParallel || surface_.opposite[other] == kNone || turns_[other] > kSteepest)
            continue;
          if (3 * turns_[other] > turns_[h]) return true;
          strip.push_back(surface_.opposite[other]);
        }
      }
      return false;
    };
    return turns_[h] < kSteepest && !between_faces(h) &&
           (turns_again(h) || turns_again(surface_.opposite[h]));
  }

  /// The inner halfedges that leave the end of `h`, but for its opposite.
  std::vector<Index> onward(Index h) const {
    std::vector<Index> found;
    for (Index out = Surface::next(h);
         surface_.opposite[out] != kNone && out != surface_.opposite[h];
         out = Surface::next(surface_.opposite[out]))
      found.push_back(out);
    return found;
  }

  bool dead_end(Index h) const {
    const std::vector<Index> out = onward(h);
    return !out.empty() && Surface::next(surface_.opposite[out.back()]) == surface_.opposite[h] &&
           std::ranges::none_of(out, [&](Index other) { return creases_[other]; });
  }

  /// Whether most of the marked edges stand out and lead somewhere. On parts some 80% or more do,
  /// and on scans and sculpts, however coarse, about half at most.
  bool look_machined(const std::vector<Index>& marked) const {
    constexpr double kMachinedShare = 0.65;
    double length = 0, clean = 0;
    for (const Index h : marked) {
      length += surface_.length(h);
      if (crisp(h) && !dead_end(h) && !dead_end(surface_.opposite[h])) clean += surface_.length(h);
    }

    return clean >= kMachinedShare * length;
  }

  /// The steepest edge that goes on in about the same direction, or kNone.
  Index continuation(Index h) const {
    Index best = kNone;
    for (const Index out : onward(h)) {
      if (angle_between(surface_.along(h), surface_.along(out)) < kStraight &&
          (best == kNone || turns_[out] > turns_[best]))
        best = out;
    }
    return best;
  }

  /// Follows a crease that fades, for as long as it stands out.
  void extend(Index h) {
    constexpr double kFaintest = 10 * kDegree;
    while (dead_end(h)) {
      h = continuation(h);
      if (h == kNone || turns_[h] < kFaintest) return;
      mark(h);
    }
  }

  /// A speck between creases, within the tolerance's reach, is a flaw of the mesh, and so is a
  /// sliver that is overturned or hardly turns from a neighbour. So is a wider, ragged one that is
  /// overturned or has given trouble. It joins the region with which it shares most.
  void dissolve_specks() {
    constexpr double kLongestRim = 16, kWidest = 0.5, kWidestInTrouble = 2.5,
                     kSteepest = 60 * kDegree, kOverturned = 115 * kDegree;
    const auto regions = surface_.regions([&](Index h) { return !creases_[h]; });
    std::vector<std::size_t> labels(surface_.triangles());
    for (std::size_t r = 0; r < regions.size(); ++r) {
      for (const Index t : regions[r]) labels[t] = r;
    }
    for (const std::vector<Index>& region : regions) {
      std::vector<Index> rim;
      double area = 0, length = 0;
      for (const Index t : region) {
        area += surface_.areas[t];
        for (Index h = 3 * t; h < 3 * t + 3; ++h) {
          if (!creases_[h]) continue;
          rim.push_back(h);
          length += surface_.length(h);
        }
      }
      const auto overturned = [&](Index h) { return turns_[h] > kOverturned; };
      const bool troubled = std::ranges::any_of(
          rim, [&](Index h) { return overturned(h) || troubles_.near(surface_.start(h)) > 0; });

      if (2 * area > (troubled ? kWidestInTrouble : kWidest) * tolerance_ * length) continue;

      const bool flaw =
          (troubled && !std::ranges::all_of(rim, [&](Index h) { return crisp(h); })) ||
          length < kLongestRim * tolerance_ ||
          (region.size() <= 2 && std::ranges::any_of(rim, overturned));
      std::map<std::size_t, double> shared;
      for (const Index h : rim) {
        const double weight = flaw ? 1 : kSteepest - turns_[h];
        shared[labels[surface_.opposite[h] / 3]] += weight * surface_.length(h);
      }
      const auto most =
          std::ranges::max_element(shared, {}, [](const auto& s) { return s.second; });
      for (const Index h : rim) {
        if (most->second > 0 && labels[surface_.opposite[h] / 3] == most->first) mark(h, false);
      }
    }
  }

  /// So is a short crease that leads nowhere. `h` is its last edge.
  void drop_if_spur(Index h) {
    constexpr double kShortest = 5;
    if (!creases_[h] || !dead_end(h)) return;
    std::vector<Index> spur{surface_.opposite[h]};
    for (double length = 0; (length += surface_.length(spur.back())) < kShortest * tolerance_;) {
      std::vector<Index> next = onward(spur.back());
      std::erase_if(next, [&](Index other) { return !creases_[other]; });
      if (next.size() != 1) {
        for (const Index edge : spur) mark(edge, false);
        return;
      }
      spur.push_back(next[0]);
    }
  }

  void mark_long_loops(const std::vector<Index>& steep) {
    constexpr double kShortestRun = 0.3, kFaintest = 50 * kDegree;
    constexpr std::size_t kFewestEdges = 12;
    std::vector<bool> seen(surface_.halfedges());
    const auto fits = [&](Index h) {
      return h != kNone && !seen[h] && turns_[h] > kFaintest && crisp(h);
    };
    for (const Index first : steep) {
      if (!fits(first)) continue;
      std::vector<Index> line;
      double length = 0;
      for (Index h = first; fits(h); h = continuation(h)) {
        seen[h] = seen[surface_.opposite[h]] = true;
        line.push_back(h);
        length += surface_.length(h);
      }
      const bool closed = surface_.to(line.back()) == surface_.from(first);
      if (!closed || length < kShortestRun || line.size() < kFewestEdges) continue;
      for (const Index h : line) mark(h);
    }
  }

  const Surface& surface_;
  const Flats& flats_;
  const Troubles& troubles_;
  double tolerance_;
  std::vector<double> turns_;
  std::vector<bool> creases_;
};

}  // namespace

Creases find_creases(const Surface& surface, const Flats& flats, const CreaseOptions& options,
                     double tolerance, const Troubles& troubles) {
  Creases creases = CreaseFinder(surface, flats, tolerance, troubles).run();
  if (options.rule == CreaseOptions::Rule::automatic) return creases;
  for (Index h = 0; h < surface.halfedges(); ++h) {
    creases.sharp[h] = options.rule == CreaseOptions::Rule::angle &&
                       surface.dihedral(h) > options.degrees * kDegree;
  }
  return creases;
}

}  // namespace splinecast::meshing
