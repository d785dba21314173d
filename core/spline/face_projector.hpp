#pragma once

#include <vector>

#include <splinecast/spline/model.hpp>
#include <splinecast/spline/project.hpp>
#include <splinecast/spline/trim.hpp>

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
    std::vector<double> parameters{};
    std::vector<Point> points{};
    /// Box 1 holds all the chords, and boxes 2k and 2k + 1 the halves of those in box k.
    std::vector<Box> boxes{};

    void build(std::size_t box, std::size_t first, std::size_t last);
    /// Replaces `best` by any nearer point of the chords from `first` to `last`.
    void search(std::size_t box, std::size_t first, std::size_t last, const Point& point,
                Foot& best) const;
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
