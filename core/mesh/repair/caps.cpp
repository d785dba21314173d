// A cap is a triangle whose apex lies on its longest side. It goes, and the triangles across that
// side are split at the apex, which on a manifold is a flip of the edge.
#include <optional>
#include <queue>
#include <tuple>
#include <unordered_map>
#include <utility>

#include "mesh/repair/steps.hpp"

namespace splinecast::repairing {
namespace {

class CapRemover {
 public:
  CapRemover(Polygons& triangles, double flat)
      : mesh_(triangles), flat_(flat), in_cap_(mesh_.vertices.size()), gone_(mesh_.size()) {}

  /// Returns the number of caps that there were.
  std::size_t run() {
    for (Index f = 0; f < mesh_.size(); ++f) {
      if (!cap_of(f)) continue;
      for (const Index v : mesh_.face(f)) in_cap_[v] = true;
    }
    for (Index f = 0; f < mesh_.size(); ++f) enter(f);
    sharpness_ = sharpness_by_edge(mesh_);
    const std::size_t count = caps_.size();
    // A split can make another cap. This bounds the work on a mesh that is nothing but a line.
    constexpr std::size_t kSplitsPerCap = 16;
    const std::size_t most = mesh_.size() + kSplitsPerCap * count;
    while (!caps_.empty() && mesh_.size() < most) {
      const Cap cap = caps_.top();
      caps_.pop();
      if (!gone_[cap.face]) remove(cap);
    }
    drop_faces(mesh_, gone_);
    return count;
  }

 private:
  struct Cap {
    double length = 0;
    Index face = 0, from = 0, to = 0, apex = 0;
    /// The longest goes first, so the caps that its splits make are shorter.
    bool operator<(const Cap& other) const {
      return std::tie(length, face) < std::tie(other.length, other.face);
    }
  };

  std::optional<Cap> cap_of(Index f) const {
    const std::span<const Index> t = mesh_.face(f);
    Cap cap{-1};
    for (std::size_t k = 0; k < 3; ++k) {
      const double length = distance(mesh_.vertices[t[k]], mesh_.vertices[t[(k + 1) % 3]]);
      if (length > cap.length) cap = {length, f, t[k], t[(k + 1) % 3], t[(k + 2) % 3]};
    }
    if (2 * norm(vector_area(mesh_.vertices, t)) > flat_ * cap.length) return std::nullopt;
    return cap;
  }

  /// Only the edges among the caps' vertices are looked up, so only they are listed.
  void enter(Index f) {
    const std::span<const Index> t = mesh_.face(f);
    std::size_t listed = 0;
    for (std::size_t k = 0; k < 3; ++k) {
      if (!in_cap_[t[k]] || !in_cap_[t[(k + 1) % 3]]) continue;
      faces_on_[edge_key(t[k], t[(k + 1) % 3])].push_back(f);
      ++listed;
    }
    if (listed < 3) return;
    if (const std::optional<Cap> cap = cap_of(f)) caps_.push(*cap);
  }

  void remove(const Cap& cap) {
    const std::uint64_t key = edge_key(cap.from, cap.to);
    for (const Index f : std::exchange(faces_on_[key], {})) {
      if (gone_[f]) continue;
      gone_[f] = true;
      const std::array whole{mesh_.face(f)[0], mesh_.face(f)[1], mesh_.face(f)[2]};
      if (std::ranges::count(whole, cap.apex) > 0) continue;
      for (const Index end : {cap.from, cap.to}) {
        std::array half = whole;
        std::ranges::replace(half, end, cap.apex);
        mesh_.add_face(half);
        gone_.push_back(false);
        enter(static_cast<Index>(mesh_.size() - 1));
      }
    }
    if (!sharpness_.contains(key)) return;
    const double sharpness = sharpness_[key];
    for (const Index end : {cap.from, cap.to}) {
      sharpness_[edge_key(end, cap.apex)] = sharpness;
      mesh_.creases.push_back({{end, cap.apex}, sharpness});
    }
  }

  Polygons& mesh_;
  double flat_;
  std::vector<bool> in_cap_, gone_;
  std::unordered_map<std::uint64_t, std::vector<Index>> faces_on_;
  std::unordered_map<std::uint64_t, double> sharpness_;
  std::priority_queue<Cap> caps_;
};

}  // namespace

void remove_caps(Polygons& triangles, double flat, Repairs& repairs) {
  repairs.degenerate_faces += CapRemover(triangles, flat).run();
}

}  // namespace splinecast::repairing
