#include <algorithm>
#include <cmath>

#include "scan/outline_curve.hpp"

namespace splinecast {
namespace {

/// The fewest crossings that make a straight stretch.
constexpr std::size_t kShortestArm = 6;
/// In radians, a corner turns chords of five crossings by more than the staircase of a straight
/// edge does. Its arms must meet at 32 degrees or more, and not run back.
constexpr double kLeastTurn = 0.65, kBluntestCosine = 0.85, kSharpestSine = 0.2;

/// The line `dot(normal, p) = level`, with the set nodes below it.
struct ArmLine {
  Point normal;
  double level = 0;

  double height(const Point& p) const { return dot(normal, p) - level; }
};

/// The line that parts the nodes of `count` crossings, from `first` onwards or backwards, if any
/// does.
std::optional<ArmLine> parting_line(std::span<const Crossing> crossings, std::size_t first,
                                    std::size_t count, bool onwards) {
  const auto crossing = [&](std::size_t k) -> const Crossing& {
    return crossings[(onwards ? first + k : first + crossings.size() - k) % crossings.size()];
  };
  Point mean, trend;
  for (std::size_t k = 0; k < count; ++k) mean += crossing(k).middle() / count;
  for (std::size_t k = 0; k < count; ++k) {
    trend += (k - 0.5 * (count - 1)) * (onwards ? 1 : -1) * (crossing(k).middle() - mean);
  }
  if (!(norm(trend) > 0)) return std::nullopt;
  ArmLine line{Point{trend.y, -trend.x} / norm(trend)};
  line.level = dot(line.normal, mean);
  for (std::size_t k = 0; k < count; ++k) {
    line.level =
        std::max(line.level, dot(line.normal, crossing(k).inside) + 0.1 * crossing(k).cell);
  }
  for (std::size_t k = 0; k < count; ++k) {
    if (crossing(k).strict || line.height(crossing(k).outside) < -0.25 * crossing(k).cell)
      return std::nullopt;
  }
  return line;
}

/// The line of the longest straight stretch of at most `most` crossings.
std::optional<ArmLine> longest_arm(std::span<const Crossing> crossings, std::size_t first,
                                   std::size_t most, bool onwards) {
  std::optional<ArmLine> best;
  // On a short stretch the steps can tilt the fitted line too much, so a failure does not end it.
  for (std::size_t count = kShortestArm, failures = 0; count <= most && failures < 3;
       count += count / 4) {
    const std::optional<ArmLine> line = parting_line(crossings, first, count, onwards);
    failures = line ? 0 : failures + 1;
    if (line) best = line;
  }
  return best;
}

}  // namespace

std::vector<TrimCorner> find_trim_corners(std::span<const Crossing> crossings, bool closed) {
  constexpr std::size_t kChord = 5, kMargin = kShortestArm + 2;
  const std::size_t count = crossings.size();
  if (count <= 2 * kMargin) return {};
  std::vector<double> turns(count, 0);
  for (std::size_t i = closed ? 0 : kMargin; i + (closed ? 0 : kMargin) < count; ++i) {
    const Point before = crossings[i].middle() - crossings[(i + count - kChord) % count].middle();
    const Point after = crossings[(i + kChord) % count].middle() - crossings[i].middle();
    turns[i] = std::atan2(std::abs(cross(before, after).z), dot(before, after));
  }
  std::vector<std::size_t> peaks;
  for (std::size_t i = 0; i < count; ++i) {
    bool peak = turns[i] > kLeastTurn;
    for (std::size_t k = 1; k <= kChord && peak; ++k) {
      peak = turns[i] > turns[(i + count - k) % count] && turns[i] >= turns[(i + k) % count];
    }
    if (peak) peaks.push_back(i);
  }

  std::vector<TrimCorner> corners;
  for (std::size_t k = 0; k < peaks.size(); ++k) {
    const std::size_t i = peaks[k];
    const std::size_t behind = k > 0 ? i - peaks[k - 1] : i + (closed ? count - peaks.back() : 2);
    const std::size_t ahead =
        (k + 1 < peaks.size() ? peaks[k + 1] : count + (closed ? peaks[0] : 1)) - i;
    const auto a = longest_arm(crossings, (i + count - 2) % count, behind - 3, false);
    const auto b = longest_arm(crossings, (i + 2) % count, ahead - 3, true);
    if (!a || !b) continue;
    const double sine = cross(a->normal, b->normal).z, cosine = dot(a->normal, b->normal);
    if (cosine > kBluntestCosine || std::abs(sine) < kSharpestSine) continue;
    const Point point = Point{a->level * b->normal.y - b->level * a->normal.y,
                              b->level * a->normal.x - a->level * b->normal.x} /
                        sine;
    // The sharper the corner, the further its tip lies from the last node in it.
    const double step = distance(crossings[i].inside, crossings[i].outside);
    bool fits =
        distance(point, crossings[i].middle()) < (0.4 + 0.8 / std::sqrt(0.5 + 0.5 * cosine)) * step;
    for (std::size_t near = i + count - 1; near <= i + count + 1; ++near) {
      const Crossing& crossing = crossings[near % count];
      const bool below_a = a->height(crossing.inside) < 0, below_b = b->height(crossing.inside) < 0;
      fits = fits && !crossing.strict && (sine > 0 ? below_a && below_b : below_a || below_b);
    }
    if (fits) corners.push_back({i, point});
  }
  return corners;
}

std::array<Point, 2> border_junctions(std::span<const Crossing> crossings,
                                      const TrimDomain& domain) {
  std::array<Point, 2> junctions;
  for (const bool start : {true, false}) {
    const Crossing& crossing = start ? crossings.front() : crossings.back();
    const Point step = crossing.outside - crossing.inside;
    double share = 0.5;
    // The two sides of a seam must agree, and know nothing of each other.
    if (!domain.periodic[step.x == 0 ? 0 : 1]) {
      const auto arm =
          longest_arm(crossings, start ? 0 : crossings.size() - 1, crossings.size(), start);
      if (arm && dot(arm->normal, step) > 0) {
        share = -arm->height(crossing.inside) / dot(arm->normal, step);
      }
    }
    junctions[start ? 0 : 1] =
        crossing.inside + std::clamp(share + domain.footprint, 0.1, 0.95) * step;
  }
  return junctions;
}

}  // namespace splinecast
