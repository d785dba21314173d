#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include <splinecast/occt_bridge/cad_model.hpp>
#include <splinecast/parallel.hpp>
#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/measures.hpp>
#include <splinecast/spline/project.hpp>
#include <splinecast/spline/refine.hpp>

#include "layout/patch.hpp"
#include "layout/trim.hpp"
#include "query/nurbs.hpp"

namespace splinecast {
namespace {

using Effort = Projector::Effort;

/// A face or a curve to measure against.
class Target {
 public:
  Target(occt::NurbsFace face, Unit units)
      : face_(std::move(face)),
        box_(bounds(face_.surface)),
        whole_(face_.surface),
        inside_(face_.trim) {
    if (face_.trim.empty()) return;
    const Spline surface = clamp(face_.surface);
    for (const Loop& loop : face_.trim) {
      for (const Spline& pcurve : loop) {
        for (occt::Side& side :
             occt::sides_on(pcurve, {&surface, 1}, occt::resolution_of(box_, units))) {
          borders_.push_back({std::move(side.pcurve), bounds(side.curve), Projector(side.curve)});
        }
      }
    }
    for (const double u : even_parameters(surface.axes[0], 24)) {
      for (const double v : even_parameters(surface.axes[1], 24)) {
        if (inside_.contains(u, v)) seeds_.push_back({{u, v}, evaluate(surface, {u, v})});
      }
    }
  }

  const Box& box() const { return box_; }

  /// The nearest point of the face. It may miss one that is further than `reach`.
  Foot closest(const Point& point, double reach, Effort effort) const {
    Foot best = whole_.closest(point, effort);
    if (best.distance > reach || inside_.contains(best.at[0], best.at[1])) return best;
    best.distance = Box::kFar;
    for (const Border& border : borders_) {
      if (std::sqrt(squared_distance(border.box, point)) > std::min(best.distance, reach)) continue;
      const Point uv = evaluate(border.pcurve, border.curve.closest(point).at);
      const Point on_face = evaluate(face_.surface, {uv.x, uv.y});
      if (distance(on_face, point) < best.distance)
        best = {{uv.x, uv.y}, on_face, distance(on_face, point)};
    }
    // The surface may also come near elsewhere, as the far side of a tube does.
    const auto seed = std::ranges::min_element(
        seeds_, {}, [&](const Foot& foot) { return dot(foot.point - point, foot.point - point); });
    if (seed == seeds_.end()) return best;
    const Foot inner = closest_point_from(face_.surface, point, seed->at);
    const bool better =
        inner.distance < best.distance && inside_.contains(inner.at[0], inner.at[1]);
    return better ? inner : best;
  }

  /// How far a point is before the tangent plane at its foot.
  double height(const Point& point, const Foot& foot) const {
    if (face_.surface.dimension() == 1) return 0;
    // A step inward finds a normal at a collapsed border too.
    Parameter at = foot.at;
    for (std::size_t a = 0; a < 2; ++a) {
      const Axis& axis = face_.surface.axes[a];
      at[a] = std::lerp(at[a], (axis.start() + axis.end()) / 2, 1e-6);
    }
    return (face_.reversed ? -1 : 1) * dot(point - foot.point, normal(face_.surface, at));
  }

 private:
  struct Border {
    Spline pcurve;
    Box box;
    Projector curve;
  };

  occt::NurbsFace face_;
  Box box_;
  Projector whole_;
  TrimTest inside_;
  std::vector<Border> borders_;
  std::vector<Foot> seeds_;
};

using Targets = std::vector<Target>;

Targets targets_of(const CadModel& model, const Progress& progress) {
  Targets targets;
  const bool has_faces = count_shapes(model).faces > 0;
  for (const occt::Body& body : model.data().bodies) {
    for (const TopoDS_Face& face : occt::faces_of(body.shape)) {
      advance(progress, "measuring", 0);
      targets.emplace_back(occt::nurbs_of(face), model.units());
    }
    if (has_faces) continue;
    for (Spline& curve : occt::free_curves(body.shape)) {
      targets.emplace_back(occt::NurbsFace{std::move(curve)}, model.units());
    }
  }
  if (targets.empty()) throw DataError("the model has no faces or curves to measure against");
  return targets;
}

double signed_distance(const Targets& targets, const Point& point, Effort effort,
                       std::vector<std::pair<double, std::size_t>>& queue) {
  queue.clear();
  for (std::size_t i = 0; i < targets.size(); ++i) {
    queue.emplace_back(-std::sqrt(squared_distance(targets[i].box(), point)), i);
  }
  std::ranges::make_heap(queue);
  // Faces that meet in the nearest edge are equally near. The one seen most squarely has the sign.
  constexpr double kTie = 1 + 1e-4;
  double least = Box::kFar, height = 0;
  for (; !queue.empty() && -queue.front().first <= kTie * least; queue.pop_back()) {
    std::ranges::pop_heap(queue);
    const Target& target = targets[queue.back().second];
    const Foot foot = target.closest(point, kTie * least, effort);
    if (foot.distance > kTie * least) continue;
    const double own = target.height(point, foot);
    if (kTie * foot.distance < least || std::abs(own) > std::abs(height)) height = own;
    least = std::min(least, foot.distance);
  }
  return height < 0 ? -least : least;
}

/// The furthest points decide the verdict, so they get a thorough search, in falling order, until
/// the rest cannot matter.
void confirm_furthest(const Targets& targets, std::span<const Point> points,
                      std::vector<double>& distances, const Progress& progress) {
  constexpr std::ptrdiff_t kMostPoints = 2000;
  std::vector<std::size_t> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  const auto last = order.begin() + std::min(std::ssize(order), kMostPoints);
  std::ranges::partial_sort(order, last, {},
                            [&](std::size_t i) { return -std::abs(distances[i]); });
  std::vector<std::pair<double, std::size_t>> queue;
  double certain = 0;
  for (auto next = order.begin(); next != last && std::abs(distances[*next]) > certain; ++next) {
    advance(progress, "measuring", 1);
    double& distance = distances[*next];
    const double again = signed_distance(targets, points[*next], Effort::thorough, queue);
    if (std::abs(again) < std::abs(distance)) distance = again;
    certain = std::max(certain, std::abs(distance));
  }
}

}  // namespace

std::vector<double> signed_distances(const CadModel& model, std::span<const Point> points,
                                     const Progress& progress) {
  if (!std::ranges::all_of(points, is_finite)) throw DataError("a point to measure is not finite");
  const Targets targets =
      occt::guarded("measure the model", [&] { return targets_of(model, progress); });
  std::vector<double> distances(points.size());
  parallel_for(points.size(), 128, progress, "measuring", [&](std::size_t begin, std::size_t end) {
    std::vector<std::pair<double, std::size_t>> queue;
    for (std::size_t i = begin; i < end; ++i)
      distances[i] = signed_distance(targets, points[i], Effort::quick, queue);
  });
  confirm_furthest(targets, points, distances, progress);
  return distances;
}

}  // namespace splinecast
