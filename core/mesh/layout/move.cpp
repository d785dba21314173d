#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "mesh/layout/pairs.hpp"
#include "mesh/layout/remesh.hpp"

namespace splinecast::meshing {
namespace {

/// The edges inside patches, the smaller vertex first.
using Diagonals = std::set<std::pair<Index, Index>>;

/// Of the patches' corners at a vertex.
double corners_cost(const BaseMesh& base, Index v, const Diagonals& diagonals) {
  constexpr double kWide = 130 * kDegree, kNarrow = 35 * kDegree, kSteeper = 10;
  double sum = 0;
  for (const BaseMesh::Fan& fan : base.fans(v)) {
    const std::vector<double> angles = base.angles(v, fan);
    const auto inside = [&](std::size_t k) {
      return diagonals.contains(std::minmax(v, fan.ring[k % fan.ring.size()]));
    };
    for (std::size_t k = 0; k < angles.size(); ++k) {
      if (inside(k)) continue;
      const double angle = angles[k] + (inside(k + 1) ? angles[(k + 1) % angles.size()] : 0);
      sum += 0.5 * std::pow(angle - 90 * kDegree, 2) +
             kSteeper * std::pow(std::max({0.0, angle - kWide, kNarrow - angle}), 2);
    }
  }
  return sum;
}

/// Looks for a better place for one vertex: within its ring, or along its chain.
class VertexMover {
 public:
  /// With `diagonals`, it is the corners of the patches that count.
  VertexMover(BaseMesh& base, Index v, double error, const Diagonals* diagonals)
      : base_(base), v_(v), error_(error), diagonals_(diagonals), fans_(base.fans(v)) {
    for (const BaseMesh::Fan& fan : fans_) flats_.push_back(base.flatten(v, fan));
    best_.position = base.vertices[v].position;
    // Every move distorts the map a little, so it must clearly pay.
    constexpr double kLeastGain = 0.3;
    least_ = cost(best_.position) - kLeastGain;
  }

  void run() {
    if (fans_[0].closed()) {
      Point centre;
      for (const Point& point : flats_[0]) centre += point / flats_[0].size();
      for (const double share : {1.0, 0.5}) try_inside(share * centre);
      for (const Point& point : flats_[0]) try_inside(0.2 * point);
    } else {
      for (const double share : {-0.5, -0.25, -0.08, 0.08, 0.25, 0.5}) try_along(share);
    }
    if (!best_.centres.empty()) commit();
  }

 private:
  struct Move {
    Point position;
    /// In the chart of each fan.
    std::vector<Point> centres;
    double arc = 0;
  };

  double cost(const Point& position) const {
    const BaseMesh::Vertex& vertex = base_.vertices[v_];
    double sum = vertex.quadric.sum_at(position) / (vertex.quadric.area * error_ * error_ + 1e-300);

    for (const Index f : vertex.faces) {
      const std::array<Point, 3> before = base_.corners(base_.faces[f].vertices);
      std::array<Point, 3> after = before;
      after[base_.faces[f].corner_of(v_)] = position;
      if (!faces_alike(area_vector(before), area_vector(after))) return Box::kFar;
      sum += (diagonals_ ? 0.3 : 1) * misshape(after);
    }

    if (!diagonals_) return sum;
    const Point kept = std::exchange(base_.vertices[v_].position, position);
    sum += corners_cost(base_, v_, *diagonals_);
    for (const BaseMesh::Fan& fan : fans_) {
      for (const Index other : fan.ring) sum += corners_cost(base_, other, *diagonals_);
    }
    base_.vertices[v_].position = kept;
    return sum;
  }

  void offer(Move move) {
    // No triangle shrinks to less than this share, in the chart.
    constexpr double kLeastShare = 0.2;
    for (std::size_t n = 0; n < fans_.size(); ++n) {
      for (std::size_t k = 0; k < fans_[n].faces.size(); ++k) {
        const Point &from = flats_[n][k], &to = flats_[n][(k + 1) % flats_[n].size()];
        if (twice_area({move.centres[n], from, to}) <=
            kLeastShare * std::abs(twice_area({Point{}, from, to})))
          return;
      }
    }
    if (const double sum = cost(move.position); sum < least_) {
      least_ = sum;
      best_ = std::move(move);
    }
  }

  void try_inside(const Point& centre) {
    const BaseMesh::Edit edit = fan_edit(base_, v_, fans_[0], flats_[0]);
    SiteFinder finder(centre);
    for (std::size_t k = 0; k < edit.before.size(); ++k)
      finder.offer(edit.old_faces[k], edit.before[k]);
    offer({base_.on_mesh(finder.site()), {centre}});
  }

  /// The segments that end and start at the vertex.
  std::array<Index, 2> segments() const {
    const Index first = fans_[0].first_segment, last = fans_[0].last_segment;
    return base_.segments[first].ends[0] == v_ ? std::array{last, first} : std::array{first, last};
  }

  /// Forwards by this share of the segment ahead, or backwards by one of the segment behind.
  void try_along(double share) {
    const BaseMesh::Segment &behind = base_.segments[segments()[0]],
                            &ahead = base_.segments[segments()[1]];
    const Path& path = base_.path(ahead);
    const BaseMesh::Segment& towards = share > 0 ? ahead : behind;
    Move move{{}, {}, ahead.arcs[0] + share * (towards.arcs[1] - towards.arcs[0])};
    move.position = path.at(move.arc);
    const auto [from, to] =
        share > 0 ? std::pair{behind.arcs[0], move.arc} : std::pair{move.arc, ahead.arcs[1]};
    const double sag = path.sag(from, to);
    if (sag > std::min(2 * error_, kMostSag * distance(path.at(from), path.at(to)))) return;
    for (std::size_t n = 0; n < fans_.size(); ++n) {
      const bool front = &base_.segments[fans_[n].first_segment] == &towards;
      move.centres.push_back(std::abs(share) * (front ? flats_[n].front() : flats_[n].back()));
    }
    offer(std::move(move));
  }

  void commit() {
    for (std::size_t n = 0; n < fans_.size(); ++n) {
      BaseMesh::Edit edit = fan_edit(base_, v_, fans_[n], flats_[n]);
      edit.after = edit.before;
      for (std::size_t k = 0; k < edit.after.size(); ++k) {
        const BaseMesh::Face& face = base_.faces[edit.old_faces[k]];
        edit.new_faces.push_back(face.vertices);
        edit.after[k][face.corner_of(v_)] = best_.centres[n];
      }
      base_.apply(edit);
    }
    base_.vertices[v_].position = best_.position;
    if (fans_[0].closed()) return;
    base_.segments[segments()[0]].arcs[1] = base_.segments[segments()[1]].arcs[0] = best_.arc;
  }

  BaseMesh& base_;
  Index v_;
  double error_, least_ = 0;
  const Diagonals* diagonals_;
  std::vector<BaseMesh::Fan> fans_;
  std::vector<std::vector<Point>> flats_;
  Move best_;
};

void move_each(BaseMesh& base, double error, const Diagonals* diagonals) {
  for (Index v = 0; v < base.vertices.size(); ++v) {
    const BaseMesh::Vertex& vertex = base.vertices[v];
    if (!vertex.faces.empty() && !vertex.corner && !vertex.frozen)
      VertexMover(base, v, error, diagonals).run();
  }
}

}  // namespace

void move_vertices(BaseMesh& base, double error) { move_each(base, error, nullptr); }

void square_pairs(BaseMesh& base, double error) {
  // Short of the straight angle at a vertex that only two patches would share.
  constexpr double kWidest = 175 * kDegree;
  Diagonals diagonals;
  for (const Pair& pair : pair_faces(base, kWidest))
    diagonals.insert(std::minmax(pair.vertices[0], pair.vertices[1]));
  move_each(base, error, &diagonals);
  move_each(base, error, &diagonals);
}

}  // namespace splinecast::meshing
