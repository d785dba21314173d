// Each side is given at most one mate. The mates alone then decide the pieces, their orientation,
// and which corners are one vertex.
#include <cmath>
#include <deque>
#include <numbers>
#include <tuple>
#include <unordered_map>
#include <utility>

#include "mesh/repair/steps.hpp"

namespace splinecast::repairing {
namespace {

class Splitter {
 public:
  Splitter(const Polygons& polygons, Repairs& repairs)
      : given_(polygons),
        sides_(polygons),
        repairs_(repairs),
        mate_(sides_.size(), kNoIndex),
        crowded_(sides_.size()) {}

  Polygons run(const Progress& progress) {
    std::vector<std::size_t> crowded_edges;
    for (std::size_t e = 0; e < sides_.edge_count(); ++e) {
      const std::span<const Index> edge = sides_.on_edge(e);
      if (edge.size() == 2) couple(edge[0], edge[1]);
      if (edge.size() <= 2) continue;
      crowded_edges.push_back(e);
      for (const Index s : edge) crowded_[s] = true;
    }
    repairs_.split_edges += crowded_edges.size();
    orient();
    advance(progress, "repairing", 0.7);
    for (const std::size_t e : crowded_edges) share_out(sides_.on_edge(e));
    if (!crowded_edges.empty()) orient();
    repairs_.flipped_faces +=
        static_cast<std::size_t>(std::count(flipped_.begin(), flipped_.end(), true));
    count_cavities();
    split_vertices();
    split_double_edges();
    return faces();
  }

 private:
  struct Piece {
    /// The volume is signed, and the balance is the area that keeps its side less that which turns.
    double area = 0, volume = 0, balance = 0;
    Box box{};
    bool closed = true;
    /// Whether it has an edge that no other face shares, so that it can be part of no solid.
    bool loose = false;
  };

  void couple(Index s, Index t) {
    mate_[s] = t;
    mate_[t] = s;
  }
  /// Whether a side, as its face is now turned, runs to the higher vertex.
  bool rises(Index s) const { return (sides_.from(s) < sides_.to(s)) != flipped_[sides_.face(s)]; }
  Index piece_at(Index s) const { return piece_of_[sides_.face(s)]; }

  /// Spreads a face's orientation over its piece, and parts the mates that contradict it. Edges
  /// that were crowded are crossed last, so that a cut falls on them if it can.
  void flood(Index seed) {
    std::deque<Index> near, far;
    const auto reach = [&](Index f) {
      piece_of_[f] = static_cast<Index>(pieces_.size());
      for (Index s = given_.starts[f]; s < given_.starts[f + 1]; ++s)
        (crowded_[s] ? far : near).push_back(s);
    };
    reach(seed);
    while (!near.empty() || !far.empty()) {
      std::deque<Index>& queue = near.empty() ? far : near;
      const Index s = queue.front(), t = mate_[s];
      queue.pop_front();
      if (t == kNoIndex) continue;
      if (piece_at(t) == kNoIndex) {
        flipped_[sides_.face(t)] = rises(s) == rises(t);
        reach(sides_.face(t));
      } else if (rises(s) == rises(t)) {
        mate_[s] = mate_[t] = kNoIndex;
        repairs_.cut_edges += crowded_[s] ? 0 : 1;
      }
    }
    pieces_.emplace_back();
  }

  void orient() {
    pieces_.clear();
    piece_of_.assign(given_.size(), kNoIndex);
    flipped_.assign(given_.size(), false);
    std::vector<Point> origins;
    for (Index f = 0; f < given_.size(); ++f) {
      const Point& corner = given_.vertices[given_.face(f)[0]];
      if (piece_of_[f] == kNoIndex) {
        flood(f);
        origins.push_back(corner);
      }
      Piece& piece = pieces_[piece_of_[f]];
      const Point area = vector_area(given_.vertices, given_.face(f));
      const double sign = flipped_[f] ? -1 : 1;
      piece.area += norm(area);
      piece.balance += sign * norm(area);
      piece.volume += sign * dot(area, corner - origins[piece_of_[f]]) / 3;
    }
    for (Index s = 0; s < sides_.size(); ++s) {
      pieces_[piece_at(s)].box.add(given_.vertices[sides_.from(s)]);
      if (mate_[s] != kNoIndex) continue;
      pieces_[piece_at(s)].closed = false;
      if (!crowded_[s]) pieces_[piece_at(s)].loose = true;
    }
    for (Index f = 0; f < given_.size(); ++f) {
      const Piece& piece = pieces_[piece_of_[f]];
      if ((piece.closed ? piece.volume : piece.balance) < 0) flipped_[f] = !flipped_[f];
    }
  }

  void count_cavities() {
    if (pieces_.empty()) return;
    const Piece& outer = *std::ranges::max_element(
        pieces_, {}, [](const Piece& piece) { return piece.closed ? std::abs(piece.volume) : -1; });
    const auto outwards = [](const Piece& piece) {
      return (piece.volume < 0) == (piece.balance < 0);
    };
    for (const Piece& piece : pieces_) {
      const bool within = squared_distance(outer.box, piece.box.min) == 0 &&
                          squared_distance(outer.box, piece.box.max) == 0;
      if (piece.closed && within && outwards(piece) != outwards(outer)) ++repairs_.cavities;
    }
  }

  /// Pairs the sides of an edge of more than two faces, so that what can be closed is.
  void share_out(std::span<const Index> edge) {
    std::vector<Index> rest(edge.begin(), edge.end());
    std::ranges::sort(rest, {}, [&](Index s) {
      const Piece& piece = pieces_[piece_at(s)];
      return std::tuple(piece.loose, -piece.area, piece_at(s), s);
    });
    // A piece that passes the edge just once goes on through it.
    for (std::size_t first = 0, end = 0; first < rest.size(); first = end) {
      while (end < rest.size() && piece_at(rest[end]) == piece_at(rest[first])) ++end;
      if (end == first + 2 && rises(rest[first]) != rises(rest[first + 1]))
        couple(rest[first], rest[first + 1]);
    }
    std::erase_if(rest, [&](Index s) { return mate_[s] != kNoIndex; });
    // Of an odd number, the smallest piece is left over.
    const auto firm = static_cast<std::size_t>(
        std::ranges::count_if(rest, [&](Index s) { return !pieces_[piece_at(s)].loose; }));
    const std::span<const Index> all(rest.data(), rest.size() / 2 * 2);
    pair_round_edge(all.first(firm / 2 * 2));
    pair_round_edge(all.subspan(firm / 2 * 2));
  }

  /// Pairs faces that have material between them. Going round the edge, a falling side opens a
  /// wedge of it and a rising one closes it. The number of sides is even.
  void pair_round_edge(std::span<const Index> edge) {
    if (edge.empty()) return;
    // The two sides of a wall get one angle, and the wedge before them closes first.
    constexpr double kStepsPerTurn = 1 << 20;
    const Index a = sides_.from(edge[0]), b = sides_.to(edge[0]);
    const Point axis =
        unit_or_zero(given_.vertices[std::max(a, b)] - given_.vertices[std::min(a, b)]);
    const auto inwards = [&](Index s) {
      const Point area = vector_area(given_.vertices, given_.face(sides_.face(s)));
      return unit_or_zero(cross(area, sides_.from(s) < sides_.to(s) ? axis : -axis));
    };
    const Point x = inwards(edge[0]), y = cross(axis, x);
    std::vector<std::tuple<double, bool, Index>> round;
    for (const Index s : edge) {
      const Point way = inwards(s);
      const double turns = std::atan2(dot(way, y), dot(way, x)) / (2 * std::numbers::pi);
      round.emplace_back(std::fmod(std::round((turns + 1) * kStepsPerTurn), kStepsPerTurn),
                         !rises(s), s);
    }
    std::ranges::sort(round);
    std::vector<Index> open, left;
    for (const auto& [angle, opens, s] : round) {
      if (opens) {
        open.push_back(s);
      } else if (open.empty()) {
        left.push_back(s);
      } else {
        couple(open.back(), s);
        open.pop_back();
      }
    }
    // These wedges reach past the start. What remains then has a face that must be turned.
    std::size_t used = 0;
    for (; used < left.size() && !open.empty(); open.pop_back()) couple(open.back(), left[used++]);
    open.insert(open.end(), left.begin() + static_cast<std::ptrdiff_t>(used), left.end());
    for (std::size_t k = 1; k < open.size(); k += 2) couple(open[k - 1], open[k]);
  }

  /// Gives each fan of corners a vertex of its own, in the order of the given vertices.
  void split_vertices() {
    DisjointSets fans(sides_.size());
    for (Index s = 0; s < sides_.size(); ++s) {
      const Index t = mate_[s];
      if (t != kNoIndex && s < t) sides_.join_corners(s, t, fans);
    }
    std::vector<Index> next(given_.vertices.size() + 1);
    for (Index s = 0; s < sides_.size(); ++s) {
      if (fans.find(s) == s && ++next[sides_.from(s) + 1] == 2) ++repairs_.split_vertices;
    }
    std::partial_sum(next.begin(), next.end(), next.begin());
    split_.vertices.resize(next.back());
    vertex_of_.resize(sides_.size());
    for (Index s = 0; s < sides_.size(); ++s) {
      vertex_of_[s] = fans.find(s) == s ? next[sides_.from(s)]++ : vertex_of_[fans.find(s)];
      split_.vertices[vertex_of_[s]] = given_.vertices[sides_.from(s)];
    }
  }

  /// Whether a side stands for its edge: it is the first of two mates, or has none.
  bool leads(Index s) const { return s < mate_[s]; }

  void split_double_edges() {
    std::vector<std::pair<std::uint64_t, Index>> copies;
    for (std::size_t e = 0; e < sides_.edge_count(); ++e) {
      copies.clear();
      for (const Index s : sides_.on_edge(e)) {
        if (leads(s)) copies.emplace_back(edge_key(vertex_of_[s], vertex_of_[sides_.next(s)]), s);
      }
      std::ranges::sort(copies);
      for (std::size_t k = 1; k < copies.size(); ++k) {
        if (copies[k].first != copies[k - 1].first) continue;
        const Index s = copies[k].second;
        const auto middle = static_cast<Index>(split_.vertices.size());
        split_.vertices.push_back(
            0.5 * (given_.vertices[sides_.from(s)] + given_.vertices[sides_.to(s)]));
        middle_of_[s] = middle;
        if (mate_[s] != kNoIndex) middle_of_[mate_[s]] = middle;
      }
    }
  }

  void carry_creases() {
    const auto sharpness = sharpness_by_edge(given_);
    std::vector<bool> seen(split_.vertices.size());
    for (Index s = 0; s < sides_.size(); ++s) {
      Index from = vertex_of_[s];
      const auto corner = sharpness.find(edge_key(sides_.from(s), sides_.from(s)));
      if (corner != sharpness.end() && !seen[from])
        split_.creases.push_back({{from, from}, corner->second});
      seen[from] = true;
      const auto crease = sharpness.find(edge_key(sides_.from(s), sides_.to(s)));
      if (crease == sharpness.end() || !leads(s)) continue;
      if (const auto middle = middle_of_.find(s); middle != middle_of_.end()) {
        split_.creases.push_back({{from, middle->second}, crease->second});
        from = middle->second;
      }
      split_.creases.push_back({{from, vertex_of_[sides_.next(s)]}, crease->second});
    }
  }

  Polygons faces() {
    std::vector<Index> loop;
    for (Index f = 0; f < given_.size(); ++f) {
      loop.clear();
      for (Index s = given_.starts[f]; s < given_.starts[f + 1]; ++s) {
        loop.push_back(vertex_of_[s]);
        if (const auto middle = middle_of_.find(s); middle != middle_of_.end())
          loop.push_back(middle->second);
      }
      if (flipped_[f]) std::ranges::reverse(loop);
      split_.add_face(loop);
    }
    if (!given_.creases.empty()) carry_creases();
    return std::move(split_);
  }

  const Polygons& given_;
  const Sides sides_;
  Repairs& repairs_;
  /// An entry a side.
  std::vector<Index> mate_, vertex_of_;
  std::vector<bool> crowded_;
  std::unordered_map<Index, Index> middle_of_;
  /// An entry a face.
  std::vector<Index> piece_of_;
  std::vector<bool> flipped_;
  std::vector<Piece> pieces_;
  Polygons split_;
};

}  // namespace

void make_manifold(Polygons& polygons, Repairs& repairs, const Progress& progress) {
  polygons = Splitter(polygons, repairs).run(progress);
}

}  // namespace splinecast::repairing
