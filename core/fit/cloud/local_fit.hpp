#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include <splinecast/point.hpp>

#include "spline/dense.hpp"

namespace splinecast::cloud {

/// The least-squares quadratic z(x, y) of a few points. Terms that they leave open are zero.
class Quadratic {
 public:
  /// Uses the points whose flag in `use` is set, or all if there are no flags.
  explicit Quadratic(std::span<const Point> points, std::span<const std::uint8_t> use = {});

  double residual(const Point& p) const;
  /// The variance of its value at `p`, in units of a point's variance.
  double leverage(const Point& p) const;
  double slope(const Point& p) const;
  /// The number of points less the number of terms that they determine.
  double spare() const { return spare_; }

 private:
  using Terms = SmallVector<6>;
  Terms terms(const Point& p) const;

  Point centre_;
  double scale_ = 1, spare_ = 0;
  SmallMatrix<6> normal_matrix_{};
  Terms coefficients_{};
};

/// The share of the points that cannot pull a robust fit away.
inline constexpr double kOutlierShare = 0.25;

/// A quadratic that ignores outliers, and the points' scatter about it as a standard deviation.
struct RobustQuadratic {
  Quadratic shape;
  double scatter = 0;
};
RobustQuadratic fit_robustly(std::span<const Point> points);

/// The points' indices, cut by x and y into tiles of equal count by halving the longer side. A tile
/// has from 32 to 64 points, several for each term of a quadratic, unless there are fewer in all.
std::vector<std::vector<std::uint32_t>> cut_into_tiles(std::span<const Point> points);

std::vector<Point> points_at(std::span<const Point> points, std::span<const std::uint32_t> indices);

}  // namespace splinecast::cloud
