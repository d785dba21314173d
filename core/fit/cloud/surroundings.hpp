#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include <splinecast/fit/result.hpp>
#include <splinecast/spline/model.hpp>

#include "fit/cloud/base.hpp"
#include "spline/kd_tree.hpp"

namespace splinecast::cloud {

/// A cloud's local triangulation over its base, by which a surface is judged between the points.
class Surroundings {
 public:
  /// A large cloud is thinned to what a net of `poles` poles can tell apart.
  Surroundings(const Base& base, const Samples& cloud, std::size_t poles);

  /// `faces` holds the trim of each part of the surface that counts (none: all of it). The surface
  /// may miss the points by `level`. A `strict` check takes a narrow hill between the points for a
  /// swing.
  Between check(const Spline& surface, const std::vector<std::vector<Loop>>& faces, double level,
                const Progress& progress, bool strict = false) const;

  /// Points that would hold a surface where it swings, or leaves a triangle by more than the
  /// turning at that triangle's own corners explains, and the most by which it does.
  struct Guides {
    std::vector<Point> points;
    double excess = 0;
  };
  Guides guides(const Spline& surface, double level, const Progress& progress) const;

 private:
  using Corners = std::array<std::uint32_t, 3>;
  struct Verdict {
    double distance = 0;
    bool swings = false;
    std::optional<Corners> triangle{};
  };
  Verdict judge(const Point& point, double level, bool strict) const;

  Base base_;
  /// The points in space and over the base.
  std::vector<Point> points_, flat_;
  KdTree tree_;
  Box range_;
};

}  // namespace splinecast::cloud
