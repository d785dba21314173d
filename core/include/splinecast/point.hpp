#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>

namespace splinecast {

/// A position or a direction. Plane geometry has z = 0.
struct Point {
  double x = 0, y = 0, z = 0;

  double& operator[](std::size_t i) { return i == 0 ? x : (i == 1 ? y : z); }
  double operator[](std::size_t i) const { return i == 0 ? x : (i == 1 ? y : z); }
  bool operator==(const Point&) const = default;
};

inline Point operator+(const Point& a, const Point& b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
inline Point operator-(const Point& a, const Point& b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
inline Point operator-(const Point& a) { return {-a.x, -a.y, -a.z}; }
inline Point operator*(double s, const Point& a) { return {s * a.x, s * a.y, s * a.z}; }
inline Point operator/(const Point& a, double s) { return {a.x / s, a.y / s, a.z / s}; }
inline Point& operator+=(Point& a, const Point& b) { return a = a + b; }
inline Point& operator-=(Point& a, const Point& b) { return a = a - b; }
inline double dot(const Point& a, const Point& b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline Point cross(const Point& a, const Point& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
inline double norm(const Point& a) { return std::sqrt(dot(a, a)); }
inline Point unit_or_zero(const Point& a) { return norm(a) > 0 ? a / norm(a) : Point{}; }
inline double distance(const Point& a, const Point& b) { return norm(a - b); }
inline bool is_finite(const Point& a) {
  return std::isfinite(a.x) && std::isfinite(a.y) && std::isfinite(a.z);
}

/// An axis-aligned box, empty until a point is added.
struct Box {
  static constexpr double kFar = std::numeric_limits<double>::infinity();
  Point min{kFar, kFar, kFar};
  Point max{-kFar, -kFar, -kFar};

  void add(const Point& p) {
    min = {std::min(min.x, p.x), std::min(min.y, p.y), std::min(min.z, p.z)};
    max = {std::max(max.x, p.x), std::max(max.y, p.y), std::max(max.z, p.z)};
  }
  void join(const Box& other) {
    if (other.empty()) return;
    add(other.min);
    add(other.max);
  }
  bool empty() const { return min.x > max.x; }
  Point center() const { return 0.5 * (min + max); }
  /// The length that "the model's size" means everywhere.
  double diagonal() const { return empty() ? 0 : distance(min, max); }
};

/// Zero inside the box.
inline double squared_distance(const Box& box, const Point& p) {
  Point gap;
  for (std::size_t c = 0; c < 3; ++c)
    gap[c] = std::max({box.min[c] - p[c], 0.0, p[c] - box.max[c]});
  return dot(gap, gap);
}

}  // namespace splinecast
