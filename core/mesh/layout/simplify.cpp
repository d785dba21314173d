#include <algorithm>
#include <cmath>
#include <optional>

#include <splinecast/parallel.hpp>

#include "mesh/layout/remesh.hpp"

namespace splinecast::meshing {
namespace {

/// The removal of a vertex, whose edges pass to its neighbour `into`.
struct Collapse {
  Index into = kNone;
  double error = 0, cost = Box::kFar;
};

class Collapser {
 public:
  /// To `tidy` is to take only collapses that improve the faces' shapes.
  Collapser(const BaseMesh& base, Index v, bool tidy)
      : base_(base), v_(v), tidy_(tidy), fans_(base.fans(v)) {
    for (const BaseMesh::Fan& fan : fans_) {
      flats_.push_back(base.flatten(v, fan));
      Point& normal = normals_.emplace_back();
      for (const Index f : fan.faces) {
        const std::array<Point, 3> corners = base.corners(base.faces[f].vertices);
        normal += area_vector(corners);
        worst_shape_ = std::max(worst_shape_, misshape(corners));
        area_ += base.faces[f].area;
      }
      normal = unit_or_zero(normal);
    }
  }

  Collapse best(double most_error) const {
    const BaseMesh::Vertex& vertex = base_.vertices[v_];
    most_error /= vertex.care;
    const BaseMesh::Fan& fan = fans_[0];
    double least_error = 0;
    if (!fan.closed()) {
      const BaseMesh::Segment joined = joined_segment();
      const Path& path = base_.path(joined);
      const double sag = path.sag(joined.arcs[0], joined.arcs[1]);
      if (sag > kMostSag * distance(path.at(joined.arcs[0]), path.at(joined.arcs[1]))) return {};
      // A quadric's error is about a third of the height that it stands for.
      least_error = sag / 3;
    }
    Collapse found;
    for (std::size_t k = 0; k < fan.ring.size(); ++k) {
      if (!fan.closed() && k > 0 && k + 1 < fan.ring.size()) continue;
      const BaseMesh::Vertex& into = base_.vertices[fan.ring[k]];
      const double sum = vertex.quadric.sum_at(into.position) + into.quadric.sum_at(into.position);
      const double error = std::max(
          least_error, std::sqrt(sum / (vertex.quadric.area + into.quadric.area + 1e-300)));
      if (error > std::min(most_error, found.cost)) continue;
      if (const double cost = cost_of(fan.ring[k], error, most_error, found.cost);
          cost < found.cost)
        found = {fan.ring[k], error, cost};
    }
    found.cost *= vertex.care;
    return found;
  }

  /// `base` is the mesh that this looks at.
  void commit(BaseMesh& base, Index into) const {
    const Index first_new = base.segments.size();
    if (!fans_[0].closed()) base.segments.push_back(joined_segment());
    for (std::size_t n = 0; n < fans_.size(); ++n) {
      BaseMesh::Edit edit = fan_edit(base, v_, fans_[n], flats_[n]);
      for_each_new_face(n, into, [&](Index, const std::array<Index, 3>& face, const Drawing& flat) {
        edit.new_faces.push_back(face);
        edit.after.push_back(flat);
        return true;
      });
      base.apply(edit, first_new);
    }
    base.vertices[into].quadric.add(base.vertices[v_].quadric);
    base.vertices[v_].faces.shrink_to_fit();
  }

 private:
  BaseMesh::Segment joined_segment() const {
    BaseMesh::Segment behind = base_.segments[fans_[0].last_segment];
    BaseMesh::Segment ahead = base_.segments[fans_[0].first_segment];
    if (ahead.ends[0] != v_) std::swap(behind, ahead);
    return {ahead.chain, {behind.ends[0], ahead.ends[1]}, {behind.arcs[0], ahead.arcs[1]}};
  }

  /// Calls `visit(old face, new face, its drawing)` until that returns false.
  template <class Visit>
  bool for_each_new_face(std::size_t n, Index into, const Visit& visit) const {
    const BaseMesh::Fan& fan = fans_[n];
    const std::vector<Point>& flat = flats_[n];
    const Point& hub = flat[std::ranges::find(fan.ring, into) - fan.ring.begin()];
    for (std::size_t k = 0; k < fan.faces.size(); ++k) {
      const std::size_t next = (k + 1) % fan.ring.size();
      if (fan.ring[k] != into && fan.ring[next] != into &&
          !visit(fan.faces[k], {into, fan.ring[k], fan.ring[next]}, {hub, flat[k], flat[next]}))
        return false;
    }
    return true;
  }

  /// The link condition, and enough faces left at the vertices that lose one.
  bool keeps_topology(Index into) const {
    for (const BaseMesh::Fan& fan : fans_) {
      if (fan.faces.size() < 2) return false;
      const std::size_t size = fan.ring.size();
      const std::size_t hub = std::ranges::find(fan.ring, into) - fan.ring.begin();
      for (std::size_t k = 0; k < size; ++k) {
        const bool after = k == (hub + 1) % size && (fan.closed() || k > 0);
        const bool before = hub == (k + 1) % size && (fan.closed() || hub > 0);
        if (after || before ? !can_lose_face(base_, fan.ring[k], fan.faces[after ? hub : k])
                            : k != hub && base_.joined(into, fan.ring[k]))
          return false;
      }
      if (fan.closed() && size == 3 && !can_lose_face(base_, into, fan.faces[hub])) return false;
    }
    return true;
  }

  /// The most misshape() that a new face may have.
  double worst_allowed() const {
    // About a corner of 115 degrees, and one of 160. A strip can only be thinned out by way of
    // those, and a fine mesh has many passes left to mend them.
    constexpr double kFair = 1.5, kPassing = 4.5, kClearlyBetter = 0.1;
    constexpr std::size_t kFine = 3000;
    if (tidy_) return worst_shape_ - kClearlyBetter;
    return std::max(worst_shape_, fans_[0].closed() && base_.size() < kFine ? kFair : kPassing);
  }

  double cost_of(Index into, double error, double most_error, double to_beat) const {
    // Cosines of the most that a triangle may turn, and may lean from its fan.
    constexpr double kTurn = 0.5, kLean = 0.3;
    // A triangle's shares of the chart and of the surface may differ by this factor.
    constexpr double kStretch = 4;
    // Length counts for a little, which evens the triangles out where the mesh is flat.
    constexpr double kLengthShare = 0.03;
    double longest = 0, worst = 0, area = 0, shift = 0;
    for (std::size_t n = 0; n < fans_.size(); ++n) {
      double least_ratio = Box::kFar, most_ratio = 0;
      const auto sound = [&](Index old, const std::array<Index, 3>& face, const Drawing& flat) {
        if (!(twice_area(flat) > 0)) return false;
        const std::array<Point, 3> corners = base_.corners(face);
        const Point normal = area_vector(corners);
        const Point before = area_vector(base_.corners(base_.faces[old].vertices));
        const double size = norm(normal), lean = dot(unit_or_zero(before), normals_[n]);
        if (dot(normal, normals_[n]) <= std::min(kLean, std::max(0.0, lean)) * size) return false;
        // The mesh's own wrinkles may be turned any way.
        if (lean > kLean && dot(normal, before) < kTurn * size * norm(before)) return false;
        least_ratio = std::min(least_ratio, size / twice_area(flat));
        most_ratio = std::max(most_ratio, size / twice_area(flat));
        longest =
            std::max({longest, distance(corners[0], corners[1]), distance(corners[0], corners[2])});
        worst = std::max(worst, misshape(corners));
        area += size / 2;
        if (const auto w = barycentric(flat, {}); std::min({w[0], w[1], w[2]}) > -1e-9)
          shift = distance(base_.vertices[v_].position,
                           w[0] * corners[0] + w[1] * corners[1] + w[2] * corners[2]);
        return true;
      };
      if (!for_each_new_face(n, into, sound) || most_ratio > kStretch * least_ratio)
        return Box::kFar;
    }
    // Quadrics do not see a vertex slide along a thin rim, but the map does.
    constexpr double kOfShift = 0.4;
    if (fans_[0].closed()) error = std::max(error, kOfShift * shift);
    // A bump that is flattened away is crowded into a small part of a patch.
    constexpr double kMostCrowding = 2, kLowBump = 0.003;
    const double crowding = std::max(1.0, area_ / area);
    if (error > most_error || (crowding > kMostCrowding && error > kLowBump) ||
        worst > worst_allowed())
      return Box::kFar;
    const double cost = (error + kLengthShare * longest) * crowding * crowding *
                        (1 + std::max(0.0, worst - worst_shape_ / 2) / 2);
    return cost < to_beat && keeps_topology(into) ? cost : Box::kFar;
  }

  const BaseMesh& base_;
  Index v_;
  bool tidy_;
  std::vector<BaseMesh::Fan> fans_;
  std::vector<std::vector<Point>> flats_;
  std::vector<Point> normals_;
  double worst_shape_ = 0, area_ = 0;
};

/// The neighbours of a hub go first, and that brings its valence down.
bool removable(const BaseMesh::Vertex& vertex) {
  constexpr std::size_t kHubValence = 24;
  return !vertex.corner && !vertex.faces.empty() && vertex.faces.size() <= kHubValence;
}

/// Makes the cheapest of the collapses that are open, down to `fewest` faces. Returns their largest
/// error.
double collapse_cheapest(BaseMesh& base, double most_error, std::size_t fewest, bool tidy) {
  // A larger share takes fewer passes, but strays further from the greedy order.
  constexpr double kShare = 0.3;
  constexpr std::size_t kChunk = 256;
  std::vector<std::pair<double, Index>> open;
  for (Index v = 0; v < base.vertices.size(); ++v) {
    if (removable(base.vertices[v])) open.emplace_back(0, v);
  }
  const auto wanted =
      static_cast<std::size_t>(std::ceil(kShare * static_cast<double>(open.size())));
  parallel_for(open.size(), kChunk, [&](std::size_t begin, std::size_t end) {
    for (std::size_t k = begin; k < end; ++k)
      open[k].first = Collapser(base, open[k].second, tidy).best(most_error).cost;
  });
  std::erase_if(open, [](const auto& entry) { return entry.first == Box::kFar; });
  std::ranges::sort(open);
  open.resize(std::min(open.size(), wanted));
  double error = 0;
  for (const auto& [cost, v] : open) {
    if (base.size() <= fewest) break;
    if (!removable(base.vertices[v])) continue;
    const Collapser collapser(base, v, tidy);
    const Collapse collapse = collapser.best(most_error);
    if (collapse.cost > open.back().first) continue;
    collapser.commit(base, collapse.into);
    error = std::max(error, collapse.error);
  }
  return error;
}

/// Moving vertices distorts the map, and matters only once the faces are near their last size.
void reshape(BaseMesh& base, double error) {
  constexpr std::size_t kFewFaces = 1200;
  flip_edges(base, error);
  if (base.size() < kFewFaces) move_vertices(base, error);
}

/// Cuts needles and wide corners, pass by pass. A cut may call for more, so the passes need not
/// settle: the best state that they reach is kept.
void cut_flaws(BaseMesh& base, double error, double most_error) {
  constexpr int kPasses = 6, kTidyings = 3;
  constexpr double kWide = 140 * kDegree;
  // A flaw that is left counts as this many faces.
  constexpr std::size_t kFlawCost = 10;
  std::optional<BaseMesh::State> best;
  std::size_t least = SIZE_MAX;
  for (int pass = 0; pass < kPasses && base.size() < least; ++pass) {
    BaseMesh::State before = base.state();
    const std::size_t needles = split_needles(base);
    reshape(base, error);
    const std::size_t cuts = needles + split_wide_corners(base, kWide);
    if (cuts == 0) return;
    if (const std::size_t cost = before.living.size() + kFlawCost * cuts; cost < least) {
      least = cost;
      best = std::move(before);
    }
    for (int k = 0; k < kTidyings; ++k) collapse_cheapest(base, most_error, 0, true);
  }
  if (best) base.restore(std::move(*best));
}

/// Takes out the corners that no patch could have, and squares the patches to come.
void polish(BaseMesh& base, double error) {
  constexpr int kSquarings = 3;
  constexpr double kTooWide = 150 * kDegree;

  flip_edges(base, error);
  split_wide_corners(base, kTooWide);
  for (int pass = 0; pass < kSquarings; ++pass) square_pairs(base, error);
}

}  // namespace

double simplify(BaseMesh& base, double tolerance, const Troubles& troubles,
                const Progress& progress) {
  constexpr double kCare = 1.5, kMostCare = 5;
  for (BaseMesh::Vertex& vertex : base.vertices)
    vertex.care = std::min(kMostCare, 1 + kCare * troubles.near(vertex.position));
  // A patch follows a bulge of several tolerances with a few spans. Its spans grow as the root of
  // their ratio, so a finer tolerance is shared between more faces and more spans.
  constexpr double kErrorAtOne = 0.18;
  const double usual_error = kErrorAtOne * std::sqrt(tolerance);
  // Two triangles make a face. Beyond this many, errors up to the largest are worth fewer faces.
  constexpr std::size_t kUsualFaces = 700;
  constexpr double kLargestError = 0.016, kFlat = 175 * kDegree;
  const double start = std::log(static_cast<double>(base.size()) + 2);
  // What reshaping may give up: somewhat less than the collapses already have.
  constexpr double kOfCollapses = 2.0 / 3;
  double level = tolerance / 2;
  const auto reduce = [&](double most_error, std::size_t fewest) {
    // Reshaping opens a few more collapses each time, without end on a rough mesh.
    constexpr int kIdlePasses = 3;
    constexpr double kIdleShare = 0.99;
    for (int idle = 0; idle < kIdlePasses && base.size() > fewest;) {
      const auto before = static_cast<double>(base.size());
      advance(progress, "laying out patches", std::max(0.0, 1 - std::log(before) / start));
      level = std::max(level, kOfCollapses * collapse_cheapest(base, most_error, fewest, false));
      reshape(base, level);
      idle = static_cast<double>(base.size()) > kIdleShare * before ? idle + 1 : 0;
    }
  };
  flip_edges(base, level);
  split_wide_corners(base, kFlat);
  reduce(usual_error, 0);
  reduce(std::max(usual_error, kLargestError), kUsualFaces);
  cut_flaws(base, level, usual_error);
  polish(base, level);
  return level;
}

void refine(BaseMesh& base, std::span<const Index> faces, double error) {
  for (BaseMesh::Vertex& vertex : base.vertices) vertex.frozen = true;
  for (const Index f : faces) {
    for (const Index v : base.faces[f].vertices) base.vertices[v].frozen = false;
  }
  for (const Index f : faces) {
    if (base.alive(f)) split_longest_edge(base, f);
  }
  reshape(base, error);
  polish(base, error);
}

}  // namespace splinecast::meshing
