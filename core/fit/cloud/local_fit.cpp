#include "fit/cloud/local_fit.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <queue>
#include <utility>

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
  Terms right{};
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (!use.empty() && use[i] == 0) continue;
    const Terms t = terms(points[i]);
    for (std::size_t a = 0; a < 6; ++a) {
      right[a] += t[a] * (points[i].z - centre_.z);
      for (std::size_t b = 0; b < 6; ++b) factor_[a][b] += t[a] * t[b];
    }
    spare_ += 1;
  }
  // Cholesky, with the inverse on the diagonal, which is zero for a term that depends on earlier
  // ones.
  for (std::size_t a = 0; a < 6; ++a) {
    const double whole = factor_[a][a];
    for (std::size_t b = 0; b <= a; ++b) {
      double& entry = factor_[a][b];
      for (std::size_t k = 0; k < b; ++k) entry -= factor_[a][k] * factor_[b][k];
      if (b < a) entry *= factor_[b][b];
    }
    const bool settled = factor_[a][a] > 1e-9 * whole + 1e-20;
    factor_[a][a] = settled ? 1 / std::sqrt(factor_[a][a]) : 0;
    spare_ -= settled ? 1 : 0;
  }
  coefficients_ = forward(right);
  for (std::size_t a = 6; a-- > 0;) {
    for (std::size_t b = a + 1; b < 6; ++b) coefficients_[a] -= factor_[b][a] * coefficients_[b];
    coefficients_[a] *= factor_[a][a];
  }
}

Quadratic::Terms Quadratic::terms(const Point& p) const {
  const double x = scale_ * (p.x - centre_.x), y = scale_ * (p.y - centre_.y);
  return {1, x, y, x * x, x * y, y * y};
}

Quadratic::Terms Quadratic::forward(Terms right) const {
  for (std::size_t a = 0; a < 6; ++a) {
    for (std::size_t b = 0; b < a; ++b) right[a] -= factor_[a][b] * right[b];
    right[a] *= factor_[a][a];
  }
  return right;
}

double Quadratic::residual(const Point& p) const {
  const Terms t = terms(p);
  return p.z - centre_.z - std::inner_product(t.begin(), t.end(), coefficients_.begin(), 0.0);
}

double Quadratic::leverage(const Point& p) const {
  const Terms t = forward(terms(p));
  return std::inner_product(t.begin(), t.end(), t.begin(), 0.0);
}

double Quadratic::slope(const Point& p) const {
  const Terms t = terms(p), &c = coefficients_;
  return scale_ *
         std::hypot(c[1] + 2 * c[3] * t[1] + c[4] * t[2], c[2] + c[4] * t[1] + 2 * c[5] * t[2]);
}

bool RobustQuadratic::is_spike(const Point& p, double least_scatter, const SpikeBar& bar) const {
  const double height = std::abs(shape.residual(p));
  const double usual = std::max(scatter, least_scatter) * std::sqrt(1 + shape.leverage(p));
  return shape.spare() >= 3 && height > std::max(bar.sigmas * usual, bar.height);
}

// Least trimmed squares by concentration steps (Rousseeuw and Van Driessen), then one refit on all
// the points that agree with it.
RobustQuadratic fit_robustly(std::span<const Point> points) {
  constexpr double kGaussianUpperQuartile = 1.15;
  std::vector<double> misses(points.size()), sorted(points.size());
  std::vector<std::uint8_t> use(points.size());
  std::ranges::transform(points, sorted.begin(), &Point::z);
  const double median = select_quantile(sorted, 0.5);
  for (std::size_t i = 0; i < points.size(); ++i) misses[i] = std::abs(points[i].z - median);
  for (int step = 0;; ++step) {
    sorted = misses;
    const double limit = select_quantile(sorted, 0.75) * (step == 0 || step >= 3 ? 3.5 : 1);
    for (std::size_t i = 0; i < points.size(); ++i) use[i] = misses[i] <= limit ? 1 : 0;
    const Quadratic shape(points, use);
    for (std::size_t i = 0; i < points.size(); ++i) misses[i] = std::abs(shape.residual(points[i]));
    if (step < 3) continue;
    const auto used = static_cast<double>(std::ranges::count(use, 1));
    const double quartile = select_quantile(misses, 0.75);
    return {shape,
            quartile / kGaussianUpperQuartile * std::sqrt(used / std::max(shape.spare(), 1.0))};
  }
}

Tiles::Tiles(std::span<const Point> points, std::size_t most)
    : points_(points),
      order_(points.size()),
      cuts_(std::bit_ceil((points.size() + most - 1) / most)) {
  std::iota(order_.begin(), order_.end(), 0);
  for (std::size_t width = size(); width > 1; width /= 2) {
    parallel_for(size() / width, 1 + 256 / width, [&](std::size_t begin, std::size_t end) {
      for (std::size_t first = begin * width; first < end * width; first += width) {
        std::uint32_t *from = &order_[start(first)], *to = order_.data() + start(first + width);
        std::uint32_t* middle = &order_[start(first + width / 2)];
        Box box;
        for (const std::size_t i : sample_indices(static_cast<std::size_t>(to - from), 64)) {
          box.add(points[from[i]]);
        }
        const std::size_t c = box.max.x - box.min.x >= box.max.y - box.min.y ? 0 : 1;
        std::ranges::nth_element(from, middle, to, {},
                                 [&](std::uint32_t i) { return points[i][c]; });
        cuts_[first + width / 2] = {c, points[*middle][c]};
      }
    });
  }
}

std::span<const std::uint32_t> Tiles::tile(std::size_t index) const {
  return std::span(order_).subspan(start(index), start(index + 1) - start(index));
}

std::vector<std::uint32_t> Tiles::nearest(const Point& p, std::size_t count) const {
  std::priority_queue<std::pair<double, std::uint32_t>> found;
  const auto visit = [&](const auto& self, std::size_t first, std::size_t width) -> void {
    if (width == 1) {
      for (const std::uint32_t i : tile(first)) {
        const Point d = points_[i] - p;
        const double square = d.x * d.x + d.y * d.y;
        if (found.size() == count && square >= found.top().first) continue;
        found.emplace(square, i);
        if (found.size() > count) found.pop();
      }
      return;
    }
    const std::size_t second = first + width / 2;
    const double past = p[cuts_[second].coordinate] - cuts_[second].at;
    self(self, past < 0 ? first : second, width / 2);
    if (found.size() < count || past * past < found.top().first) {
      self(self, past < 0 ? second : first, width / 2);
    }
  };
  visit(visit, 0, size());
  std::vector<std::uint32_t> indices;
  for (; !found.empty(); found.pop()) indices.push_back(found.top().second);
  return indices;
}

}  // namespace splinecast::cloud
