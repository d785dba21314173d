#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include <splinecast/point.hpp>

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
  /// The number of points less the number of terms that they settle.
  double spare() const { return spare_; }

 private:
  using Terms = std::array<double, 6>;
  Terms terms(const Point& p) const;
  Terms forward(Terms right) const;

  Point centre_;
  double scale_ = 1, spare_ = 0;
  std::array<Terms, 6> factor_{};
  Terms coefficients_{};
};

/// How far a spike stands off from its neighbours at the least.
struct SpikeBar {
  double height = 0;
  /// In units of their scatter. Gaussian noise passes 4.5 at one point in 150,000.
  double sigmas = 4.5;
};

/// A quadratic that up to a quarter of the points cannot pull away, and their scatter about it as a
/// standard deviation.
struct RobustQuadratic {
  Quadratic shape;
  double scatter = 0;

  /// Judges a further point. `least_scatter` is what the wider surroundings suggest.
  bool is_spike(const Point& p, double least_scatter, const SpikeBar& bar) const;
};
RobustQuadratic fit_robustly(std::span<const Point> points);

/// Cuts points by their x and y into tiles of nearly equal count: the leaves of a k-d tree.
class Tiles {
 public:
  /// No tile has more than `most` points.
  Tiles(std::span<const Point> points, std::size_t most);

  std::size_t size() const { return cuts_.size(); }
  std::span<const std::uint32_t> tile(std::size_t index) const;
  /// The indices of the `count` points nearest to `p` in x and y.
  std::vector<std::uint32_t> nearest(const Point& p, std::size_t count) const;

 private:
  struct Cut {
    std::size_t coordinate = 0;
    double at = 0;
  };
  std::size_t start(std::size_t index) const { return index * order_.size() / size(); }

  std::span<const Point> points_;
  std::vector<std::uint32_t> order_;
  /// `cuts_[i]` lies before tile i.
  std::vector<Cut> cuts_;
};

}  // namespace splinecast::cloud
