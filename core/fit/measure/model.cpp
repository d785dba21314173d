#include <algorithm>
#include <cmath>
#include <utility>

#include <splinecast/fit/deviation.hpp>
#include <splinecast/parallel.hpp>

#include "fit/measure/tally.hpp"
#include "spline/face_projector.hpp"

namespace splinecast {
namespace {

/// Faces that meet in the nearest edge are equally near, up to this factor.
constexpr double kEquallyNear = 1 + 1e-4;
/// On a crumpled surface, one tally's searches may not reach every point that the quick one missed.
constexpr int kMostTallies = 8;

using Queue = std::vector<std::pair<double, std::size_t>>;

class ModelProjector {
 public:
  ModelProjector(const Model& model, std::span<const PositiveSide> sides, const Progress& progress)
      : items_(model.items), sides_(sides) {
    for (const Item& item : items_) {
      advance(progress, "measuring", 0);
      boxes_.push_back(bounds(item.spline));
      faces_.emplace_back(item);
    }
  }

  /// Asks the items in the order of their boxes' distances, which `queue` is scratch space for.
  double signed_distance(const Point& point, Projector::Effort effort, Queue& queue) const {
    queue.clear();
    for (std::size_t i = 0; i < boxes_.size(); ++i) {
      queue.emplace_back(-std::sqrt(squared_distance(boxes_[i], point)), i);
    }
    std::ranges::make_heap(queue);
    double least = Box::kFar, height = 0;
    for (; !queue.empty() && -queue.front().first <= kEquallyNear * least; queue.pop_back()) {
      std::ranges::pop_heap(queue);
      const std::size_t i = queue.back().second;
      const Foot foot = faces_[i].closest(point, kEquallyNear * least, effort);
      if (foot.distance > kEquallyNear * least) continue;
      // Of equally near faces, the one seen most squarely has the sign. Where two solids touch,
      // the one that holds the point has it.
      double own = height_above(items_[i].spline, sides_[i], foot.at, point);
      if (own < 0) own *= kEquallyNear;
      if (kEquallyNear * foot.distance < least || std::abs(own) > std::abs(height)) height = own;
      least = std::min(least, foot.distance);
    }
    return height < 0 ? -least : least;
  }

 private:
  std::span<const Item> items_;
  std::span<const PositiveSide> sides_;
  std::vector<Box> boxes_;
  std::vector<FaceProjector> faces_;
};

void check_measurable(const Model& model) {
  if (model.items.empty()) throw DataError("the model has no faces or curves to measure against");
  for (const Item& item : model.items) {
    validate(item.spline);
    for (const Loop& loop : item.trim) {
      if (loop.empty()) throw DataError("a trim loop has no curves");
      for (const Spline& pcurve : loop) validate(pcurve);
    }
  }
}

}  // namespace

std::vector<double> signed_distances(const Model& model, std::span<const Point> points,
                                     const Progress& progress) {
  check_measurable(model);
  return signed_distances(model, positive_sides(model), points, progress);
}

std::vector<double> signed_distances(const Model& model, std::span<const PositiveSide> sides,
                                     std::span<const Point> points, const Progress& progress) {
  check_measurable(model);
  if (sides.size() != model.items.size()) throw DataError("each item needs one side");
  if (!std::ranges::all_of(points, is_finite)) throw DataError("a point to measure is not finite");
  const ModelProjector projector(model, sides, progress);
  std::vector<double> found(points.size());
  parallel_for(points.size(), 128, progress, "measuring", [&](std::size_t begin, std::size_t end) {
    Queue queue;
    for (std::size_t i = begin; i < end; ++i) {
      found[i] = projector.signed_distance(points[i], Projector::Effort::quick, queue);
    }
  });
  const auto bounds_of = [&](std::size_t begin, std::size_t end, double* squared) {
    for (std::size_t i = begin; i < end; ++i) squared[i - begin] = found[i] * found[i];
  };
  std::vector<bool> searched(points.size());
  const auto search = [&](std::size_t i) {
    Queue queue;
    const double again = projector.signed_distance(points[i], Projector::Effort::thorough, queue);
    if (std::abs(again) < std::abs(found[i])) found[i] = again;
    searched[i] = true;
    return std::abs(found[i]);
  };
  // Each chunk costs a thorough search, so all the points are one.
  const DistanceQuery query{points.size(), points.size(), bounds(model), bounds_of, search};
  std::vector<double> each(points.size());
  for (int round = 0; round < kMostTallies && !each.empty(); ++round) {
    advance(progress, "measuring", 1);
    tally(query, Box::kFar, {}, each);
    const auto furthest = std::ranges::max_element(each);
    if (*furthest == 0 || searched[furthest - each.begin()]) break;
  }
  for (std::size_t i = 0; i < each.size(); ++i) each[i] = std::copysign(each[i], found[i]);
  return each;
}

}  // namespace splinecast
