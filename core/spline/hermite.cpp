#include <splinecast/spline/hermite.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

namespace splinecast {
namespace {

/// Cubic Hermite pieces, halved until they fit.
class HermiteApproximation {
 public:
  using PathPoints = std::vector<PathPoint>;

  HermiteApproximation(const std::function<PathPoints(double)>& paths, double start,
                       double tolerance)
      : paths_(paths), tolerance_(tolerance) {
    for (const PathPoint& first : paths(start)) {
      curves_.push_back({{Axis{3, {start}}}, {first.point}});
    }
  }

  void add_span(double from, double to) {
    const PathPoints first = paths_(from);
    const auto same_velocity = [](const PathPoint& a, const PathPoint& b) {
      return distance(a.velocity, b.velocity) <= kSameVelocity * norm(a.velocity);
    };
    const bool smooth = std::ranges::equal(first, last_, same_velocity);
    add(from, first, to, paths_(std::nextafter(to, from)), smooth, 0);
    end_ = to;
  }

  std::vector<Spline> finish() {
    for (Spline& curve : curves_) curve.axes[0].knots.insert(curve.axes[0].knots.end(), 4, end_);
    return std::move(curves_);
  }

 private:
  /// Ends the halving at a kink that `ends` does not name.
  static constexpr int kDeepest = 16;
  /// Velocities that differ by this share differ by rounding.
  static constexpr double kSameVelocity = 1e-9;
  /// The middle, where a Hermite cubic's error peaks, and then places that no halving reaches.
  static constexpr std::array kProbes{0.5, 0.14, 0.32, 0.68, 0.86};
  /// The share of the tolerance that a probe may use; the rest is for the error between probes.
  static constexpr double kProbeShare = 0.6;

  bool fits(double from, const PathPoints& a, double to, const PathPoints& b) const {
    for (const double s : kProbes) {
      const PathPoints truth = paths_(std::lerp(from, to, s));
      for (std::size_t k = 0; k < a.size(); ++k) {
        const Point bend = (1 - s) * a[k].velocity - s * b[k].velocity;
        const Point step =
            s * s * (3 - 2 * s) * (b[k].point - a[k].point) + s * (1 - s) * (to - from) * bend;
        if (distance(truth[k].point - a[k].point, step) > kProbeShare * tolerance_) return false;
      }
    }
    return true;
  }

  void add(double from, const PathPoints& a, double to, const PathPoints& b, bool smooth,
           int depth) {
    const double middle = std::midpoint(from, to);
    if (depth < kDeepest && from < middle && middle < to && !fits(from, a, to, b)) {
      const PathPoints half = paths_(middle);
      add(from, a, middle, half, smooth, depth + 1);
      add(middle, half, to, b, true, depth + 1);
      return;
    }
    const double third = (to - from) / 3;
    for (std::size_t k = 0; k < a.size(); ++k) {
      std::vector<Point>& poles = curves_[k].poles;
      std::vector<double>& knots = curves_[k].axes[0].knots;
      // At a double knot the joint is implied by its neighbours.
      if (smooth) poles.pop_back();
      knots.insert(knots.end(), smooth ? 2 : 3, from);
      poles.insert(poles.end(), {a[k].point + third * a[k].velocity,
                                 b[k].point - third * b[k].velocity, b[k].point});
    }
    last_ = b;
  }

  const std::function<PathPoints(double)>& paths_;
  double tolerance_, end_ = 0;
  PathPoints last_;
  std::vector<Spline> curves_;
};

}  // namespace

std::vector<Spline> approximate_paths(const std::function<std::vector<PathPoint>(double)>& paths,
                                      std::span<const double> ends, double tolerance) {
  HermiteApproximation curves(paths, ends.front(), tolerance);
  for (std::size_t i = 0; i + 1 < ends.size(); ++i) curves.add_span(ends[i], ends[i + 1]);
  return curves.finish();
}

}  // namespace splinecast
