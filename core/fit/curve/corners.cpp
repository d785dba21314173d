#include <algorithm>
#include <utility>
#include <vector>

#include "fit/curve/polyline.hpp"
#include "spline/angle.hpp"
#include "spline/statistics.hpp"

namespace splinecast::curve {
namespace {

/// Scatter σ sways the turn between arms of length L by √6 σ / L: here by 3.5 degrees, so that the
/// bluntest corner stands four standard deviations out.
constexpr double kArmInSigmas = 40, kBluntestCorner = 15 * kRadiansPerDegree;
/// How many times more a corner turns than the points beside it. The worst case among smooth bends
/// is the tip of a parabola that is sampled evenly along its axis. Where the tip turns by θ, its
/// neighbours turn by atan s - atan((√2 - 1) s), with s = cot(θ / 2). That is a quarter at a right
/// angle, and a sixth at 111 degrees: a sharper tip is a corner for all that the points show.
constexpr double kOverNeighbours = 6;
/// The same over the median turn nearby, which is 0.67 standard deviations if scatter makes it.
constexpr double kOverMedian = 8;

/// The turn at each point between two arms, chords long enough for the scatter to sway them by
/// only a few degrees. Without scatter an arm is one step.
class Turns {
 public:
  Turns(const Polyline& line, double sigma)
      : line_(line), arm_(kArmInSigmas * sigma), turns_(line.size()) {
    for (std::ptrdiff_t i = 0; i < line.size(); ++i) turns_[i] = turn_over(i, arm_);
  }

  bool is_corner(std::ptrdiff_t i) const {
    if (at(i) < kBluntestCorner) return false;
    if (is_edge(i - 1) || is_edge(i)) return true;
    const std::ptrdiff_t from = tip(i, -1, arm_), to = tip(i, 1, arm_);
    for (std::ptrdiff_t k = 1; k < std::max(i - from, to - i); ++k) {
      if ((i - k > from && at(i - k) >= at(i)) || (i + k < to && at(i + k) > at(i))) return false;
    }
    // A tight bend turns less between shorter arms, and a corner does not.
    return stands_out(i, i) && turn_over(i, arm_ / 4) > 0.7 * at(i);
  }

 private:
  double at(std::ptrdiff_t i) const { return line_.has(i) ? turns_[line_.wrap(i)] : 0; }

  /// A point about `length` away in a direction: past the end if an open line has none.
  std::ptrdiff_t tip(std::ptrdiff_t i, std::ptrdiff_t direction, double length) const {
    std::ptrdiff_t steps = 1;
    while (line_.has(i + direction * steps) && 4 * steps < line_.size() &&
           distance(line_[i], line_[i + direction * steps]) < length) {
      steps += 1 + steps / 4;
    }
    return i + direction * steps;
  }

  double turn_over(std::ptrdiff_t i, double length) const {
    return line_.turn(tip(i, -1, length), i, tip(i, 1, length));
  }

  double spread(std::ptrdiff_t i) const {
    return distance(line_[tip(i, -1, arm_)], line_[i]) + distance(line_[i], line_[tip(i, 1, arm_)]);
  }

  /// Whether points `first` to `last` turn far more than their neighbours, and than is usual
  /// nearby.
  bool stands_out(std::ptrdiff_t first, std::ptrdiff_t last) const {
    const double sharpness = std::min(at(first), at(last));
    std::vector<double> usual;
    for (const std::ptrdiff_t direction : {-1, 1}) {
      std::ptrdiff_t i = tip(direction < 0 ? first : last, direction, arm_);
      if (!line_.has(tip(i, direction, arm_)) || sharpness < kOverNeighbours * at(i)) return false;
      // Across a gap in the points, the curvature beside it is enough to explain a large turn.
      const double bend = at(i) / spread(i) * spread(direction < 0 ? first : last);
      if (sharpness < 2 * bend) return false;
      for (int k = 1; k <= 8 && 2 * k < line_.size() && line_.has(tip(i, direction, arm_)); ++k) {
        usual.push_back(at(i));
        i = tip(i, direction, arm_);
      }
    }
    return sharpness > std::max(kBluntestCorner, kOverMedian * lower_median(std::move(usual)));
  }

  /// Whether the step from point i has a corner at each end: a blunt edge or a tall riser, but not
  /// a stair of rounded values.
  bool is_edge(std::ptrdiff_t i) const {
    if (!line_.has(i - 2) || !line_.has(i + 3)) return false;
    // Scatter makes no edge that is long, and none between steps that are.
    const double beside = std::min(line_.step(i - 1), line_.step(i + 1));
    if (std::max(line_.step(i), beside) < arm_ / 2 || !stands_out(i, i + 1)) return false;
    const Point step = line_[i + 1] - line_[i];
    return dot(cross(line_[i] - line_[i - 1], step), cross(step, line_[i + 2] - line_[i + 1])) >
               0 ||
           line_.step(i) > 3 * beside;
  }

  const Polyline& line_;
  double arm_;
  std::vector<double> turns_;
};

}  // namespace

std::vector<std::ptrdiff_t> find_corners(const Polyline& line, const Scatter& scatter) {
  std::vector<std::ptrdiff_t> corners;
  if (line.size() < 5) return corners;
  const Turns turns(line, scatter.loudest);
  for (std::ptrdiff_t i = 0; i < line.size(); ++i) {
    if (turns.is_corner(i)) corners.push_back(i);
  }
  return corners;
}

}  // namespace splinecast::curve
