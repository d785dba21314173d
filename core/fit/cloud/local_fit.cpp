#include "fit/cloud/local_fit.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <splinecast/parallel.hpp>

#include "spline/statistics.hpp"

namespace splinecast::cloud {

Quadratic::Quadratic(std::span<const Point> points, std::span<const std::uint8_t> use) {
  Box box;
  for (const Point& p : points) box.add(p);
  centre_ = box.center();
  const double width = std::max(box.max.x - box.min.x, box.max.y - box.min.y);
  scale_ = width > 0 ? 2 / width : 1;
  centre_.z = points.empty() ? 0 : points[points.size() / 2].z;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (!use.empty() && use[i] == 0) continue;
    const Terms t = terms(points[i]);
    for (std::size_t a = 0; a < 6; ++a) {
      coefficients_[a] += t[a] * (points[i].z - centre_.z);
      for (std::size_t b = 0; b < 6; ++b) normal_matrix_[a][b] += t[a] * t[b];
    }
    spare_ += 1;
  }
  spare_ -= static_cast<double>(solve_semidefinite(normal_matrix_, coefficients_));
}

Quadratic::Terms Quadratic::terms(const Point& p) const {
  const double x = scale_ * (p.x - centre_.x), y = scale_ * (p.y - centre_.y);
  return {1, x, y, x * x, x * y, y * y};
}

double Quadratic::residual(const Point& p) const {
  const Terms t = terms(p);
  return p.z - centre_.z - std::inner_product(t.begin(), t.end(), coefficients_.begin(), 0.0);
}

double Quadratic::leverage(const Point& p) const {
  const Terms t = terms(p);
  Terms solved = t;
  solve_semidefinite(normal_matrix_, solved);
  return std::inner_product(t.begin(), t.end(), solved.begin(), 0.0);
}

double Quadratic::slope(const Point& p) const {
  const Terms t = terms(p), &c = coefficients_;
  return scale_ *
         std::hypot(c[1] + 2 * c[3] * t[1] + c[4] * t[2], c[2] + c[4] * t[1] + 2 * c[5] * t[2]);
}

// Least trimmed squares by concentration steps (Rousseeuw and Van Driessen), then one refit on all
// the points that agree with it.
RobustQuadratic fit_robustly(std::span<const Point> points) {
  // Three quarters of Gaussian noise lie within 1.15 σ. A point within 4 σ agrees with the fit.
  constexpr double kGaussianUpperQuartile = 1.15, kAgreeing = 4 / kGaussianUpperQuartile;
  std::vector<double> misses(points.size()), sorted(points.size());
  std::vector<std::uint8_t> use(points.size());
  std::ranges::transform(points, sorted.begin(), &Point::z);
  const double median = select_quantile(sorted, 0.5);
  for (std::size_t i = 0; i < points.size(); ++i) misses[i] = std::abs(points[i].z - median);
  for (int step = 0;; ++step) {
    sorted = misses;
    const double limit =
        select_quantile(sorted, 1 - kOutlierShare) * (step % 3 == 0 ? kAgreeing : 1);
    for (std::size_t i = 0; i < points.size(); ++i) use[i] = misses[i] <= limit ? 1 : 0;
    const Quadratic shape(points, use);
    for (std::size_t i = 0; i < points.size(); ++i) misses[i] = std::abs(shape.residual(points[i]));
    if (step < 3) continue;
    const auto used = static_cast<double>(std::ranges::count(use, 1));
    const double quartile = select_quantile(misses, 1 - kOutlierShare);
    return {shape,
            quartile / kGaussianUpperQuartile * std::sqrt(used / std::max(shape.spare(), 1.0))};
  }
}

std::vector<std::vector<std::uint32_t>> cut_into_tiles(std::span<const Point> points) {
  constexpr std::size_t kLargestTile = 64;
  std::vector<std::vector<std::uint32_t>> tiles{std::vector<std::uint32_t>(points.size())};
  std::iota(tiles[0].begin(), tiles[0].end(), 0);
  while (tiles.back().size() > kLargestTile) {
    const std::size_t count = tiles.size();
    tiles.resize(2 * count);
    parallel_for(count, 1 + count / 64, [&](std::size_t begin, std::size_t end) {
      for (std::size_t t = begin; t < end; ++t) {
        std::vector<std::uint32_t>& tile = tiles[t];
        Box box;
        for (const std::size_t i : sample_indices(tile.size(), 64)) box.add(points[tile[i]]);
        const std::size_t c = box.max.x - box.min.x >= box.max.y - box.min.y ? 0 : 1;
        const auto middle = tile.begin() + std::ssize(tile) / 2;
        std::ranges::nth_element(tile, middle, {}, [&](std::uint32_t i) { return points[i][c]; });
        tiles[count + t].assign(middle, tile.end());
        tile = std::vector(tile.begin(), middle);
      }
    });
  }
  return tiles;
}

std::vector<Point> points_at(std::span<const Point> points,
                             std::span<const std::uint32_t> indices) {
  std::vector<Point> some;
  some.reserve(indices.size());
  for (const std::uint32_t i : indices) some.push_back(points[i]);
  return some;
}

}  // namespace splinecast::cloud
