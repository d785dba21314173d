#pragma once

#include <memory>

#include <splinecast/spline/spline.hpp>

namespace splinecast {

/// A point of a spline, and its distance from the point that was asked about. Being a real point of
/// the spline, it never gives less than the shortest distance.
struct Foot {
  Parameter at{};
  Point point;
  double distance = 0;
};

/// The closest point that descent reaches from `start`.
Foot closest_point_from(const Spline& spline, const Point& point, const Parameter& start);

/// Finds closest points over a whole spline. Build it once; ask from any thread.
class Projector {
 public:
  explicit Projector(Spline spline);
  /// `quick` descends where a lattice of seeds comes locally nearest, and can miss a tight fold.
  /// `thorough` descends
  /// from every seed nearby, and takes many times as long.
  enum class Effort { quick, thorough };

  Foot closest(const Point& point, Effort effort = Effort::quick) const;

 private:
  struct Index;
  std::shared_ptr<const Index> index_;
};

/// The one-shot form of Projector.
Foot closest_point(const Spline& spline, const Point& point);

}  // namespace splinecast
