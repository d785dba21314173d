#pragma once

#include <vector>

#include <splinecast/spline/model.hpp>
#include <splinecast/spline/project.hpp>
#include <splinecast/spline/trim.hpp>

#include "spline/segment_tree.hpp"

namespace splinecast {

/// Finds closest points on an item within its trim. The item must outlive it.
class FaceProjector {
 public:
  explicit FaceProjector(const Item& item);

  /// It may miss a point that is further than `reach`.
  Foot closest(const Point& point, double reach, Projector::Effort effort) const;

 private:
  /// A curve of the trim, and a polyline that follows it in space.
  struct Border {
    const Spline* pcurve;
    std::vector<double> parameters;
    SegmentTree polyline;
  };

  const Spline* spline_;
  Projector whole_;
  TrimTest inside_;
  /// How far a polyline may be from its border.
  double sag_;
  std::vector<Border> borders_;
  std::vector<Foot> seeds_;
};

}  // namespace splinecast
