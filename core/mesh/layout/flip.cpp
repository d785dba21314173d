#include <algorithm>
#include <cmath>

#include "mesh/layout/remesh.hpp"

namespace splinecast::meshing {
namespace {

/// What is gained if a vertex has one face more or fewer. Where there are under five, no two of
/// them make a patch with a sound corner.
double valence_change(const BaseMesh& base, Index v, Index face, int change) {
  const auto [count, sector] = fan_size(base, v, face);
  const auto cost = [ideal = sector / (60 * kDegree)](double faces) {
    return std::pow(std::max(0.0, ideal - faces), 2) / std::max(ideal, 1.0);
  };
  return cost(count) - cost(count + change);
}

/// The flip of the edge from corner `k` of a face, which takes the faces (a, b, c) and (b, a, d) to
/// (a, d, c) and (b, c, d).
class Flip {
 public:
  Flip(const BaseMesh& base, Index f, std::size_t k)
      : base_(base),
        k_(k),
        a_(base.faces[f].vertices[k]),
        b_(base.faces[f].vertices[(k + 1) % 3]),
        c_(base.faces[f].vertices[(k + 2) % 3]),
        f_(f),
        g_(base.face_along(b_, a_)),
        d_(base.faces[g_].vertices[(base.faces[g_].corner_of(a_) + 1) % 3]),
        flat_(base.unfold(a_, b_, c_, d_)) {}

  bool possible() const {
    // The crossing of the diagonals keeps this share of the edge from its ends.
    constexpr double kMargin = 0.01;
    return c_ != d_ && crossing() > kMargin && crossing() < 1 - kMargin && !base_.joined(c_, d_) &&
           can_lose_face(base_, a_, f_) && can_lose_face(base_, b_, f_);
  }

  /// Whether the faces get better shapes, or lie closer to the mesh.
  bool pays(double error) const {
    constexpr double kLeastGain = 0.1, kBent = 0.9;
    const std::array old{base_.corners({a_, b_, c_}), base_.corners({b_, a_, d_})};
    const std::array made{base_.corners({a_, d_, c_}), base_.corners({b_, c_, d_})};
    const double gain = misshape(old[0]) + misshape(old[1]) - misshape(made[0]) -
                        misshape(made[1]) + valence_change(base_, a_, f_, -1) +
                        valence_change(base_, b_, f_, -1) + valence_change(base_, c_, f_, 1) +
                        valence_change(base_, d_, g_, 1);
    if (gain < kLeastGain && faces_alike(area_vector(old[0]), area_vector(old[1]), kBent))
      return false;
    const Point normal = area_vector(old[0]) + area_vector(old[1]);
    if (!faces_alike(area_vector(made[0]), normal) || !faces_alike(area_vector(made[1]), normal) ||
        !possible())
      return false;
    Site site{f_};
    site.weights[k_] = 1 - crossing();
    site.weights[(k_ + 1) % 3] = crossing();
    const Point truth = base_.on_mesh(site);
    const double before = distance_to_segment(truth, old[0][0], old[0][1]) / error;
    const double after = distance_to_segment(truth, old[0][2], old[1][2]) / error;
    return gain + (before * before - after * after) / 2 >= kLeastGain;
  }

  /// The height of the first face over that of the second.
  double height_ratio() const { return flat_[2].y / -flat_[3].y; }

  BaseMesh::Edit edit() const {
    const auto& [a, b, c, d] = flat_;
    return {
        {f_, g_},
        {drawing_of(base_.faces[f_], a_, {a, b, c}), drawing_of(base_.faces[g_], b_, {b, a, d})},
        {{a, d, c}, {b, c, d}},
        {{a_, d_, c_}, {b_, c_, d_}}};
  }

 private:
  double crossing() const {
    const auto& [a, b, c, d] = flat_;
    return std::lerp(c.x, d.x, c.y / (c.y - d.y)) / b.x;
  }

  const BaseMesh& base_;
  std::size_t k_;
  Index a_, b_, c_, f_, g_, d_;
  std::array<Point, 4> flat_;
};

}  // namespace

void flip_edges(BaseMesh& base, double error) {
  for (const Index f : base.living()) {
    for (std::size_t k = 0; k < 3 && base.alive(f); ++k) {
      const BaseMesh::Face& face = base.faces[f];
      if (face.segments[k] != kNone || face.vertices[k] > face.vertices[(k + 1) % 3]) continue;
      if (base.vertices[face.vertices[k]].frozen &&
          base.vertices[face.vertices[(k + 1) % 3]].frozen)
        continue;
      if (const Flip flip(base, f, k); flip.pays(error)) base.apply(flip.edit());
    }
  }
}

bool flip_sliver(BaseMesh& base, Index face, std::size_t edge) {
  // Of the height of the face beyond the edge.
  constexpr double kThinnest = 0.2;
  if (base.faces[face].segments[edge] != kNone) return false;
  const Flip flip(base, face, edge);
  if (!(flip.height_ratio() < kThinnest) || !flip.possible()) return false;
  base.apply(flip.edit());
  return true;
}

}  // namespace splinecast::meshing
