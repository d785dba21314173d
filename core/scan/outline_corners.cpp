#include <algorithm>
#include <cmath>

#include "scan/outline_curve.hpp"

namespace splinecast {
namespace {

/// The fewest gates that make a straight stretch.
constexpr std::size_t kShortestArm = 6;

/// The line `dot(normal, p) = level`, with the set nodes below it.
struct ArmLine {
  Point normal;
  double level = 0;

  double height(const Point& p) const { return dot(normal, p) - level; }
};

/// The line that parts the nodes of `count` gates, from `first` onwards or backwards, if any does.
std::optional<ArmLine> parting_line(std::span<const Gate> gates, std::size_t first,
                                    std::size_t count, bool onwards) {
  const auto gate = [&](std::size_t k) -> const Gate& {
    return gates[(onwards ? first + k : first + gates.size() - k) % gates.size()];
  };
  Point mean, trend;
  for (std::size_t k = 0; k < count; ++k) mean += gate(k).middle() / count;
  for (std::size_t k = 0; k < count; ++k) {
    trend += (k - 0.5 * (count - 1)) * (onwards ? 1 : -1) * (gate(k).middle() - mean);
  }
  if (!(norm(trend) > 0)) return std::nullopt;
  ArmLine line{Point{trend.y, -trend.x} / norm(trend)};
  line.level = dot(line.normal, mean);
  for (std::size_t k = 0; k < count; ++k) {
    line.level = std::max(line.level, dot(line.normal, gate(k).inside) + 0.1 * gate(k).cell);
  }
  for (std::size_t k = 0; k < count; ++k) {
    if (gate(k).strict || line.height(gate(k).outside) < -0.25 * gate(k).cell) return std::nullopt;
  }
  return line;
}

/// The line of the longest straight stretch of at most `most` gates.
std::optional<ArmLine> longest_arm(std::span<const Gate> gates, std::size_t first, std::size_t most,
                                   bool onwards) {
  std::optional<ArmLine> best;
  // On a short stretch the steps can tilt the fitted line too much, so a failure does not end it.
  for (std::size_t count = kShortestArm, failures = 0; count <= most && failures < 3;
       count += count / 4) {
    const std::optional<ArmLine> line = parting_line(gates, first, count, onwards);
    failures = line ? 0 : failures + 1;
    if (line) best = line;
  }
  return best;
}

}  // namespace

std::vector<GateCorner> find_gate_corners(std::span<const Gate> gates, bool closed) {
  constexpr std::size_t kChord = 5, kMargin = kShortestArm + 2;
  const std::size_t count = gates.size();
  if (count <= 2 * kMargin) return {};
  std::vector<double> turns(count, 0);
  for (std::size_t i = closed ? 0 : kMargin; i + (closed ? 0 : kMargin) < count; ++i) {
    const Point before = gates[i].middle() - gates[(i + count - kChord) % count].middle();
    const Point after = gates[(i + kChord) % count].middle() - gates[i].middle();
    turns[i] = std::atan2(std::abs(cross(before, after).z), dot(before, after));
  }
  std::vector<std::size_t> peaks;
  for (std::size_t i = 0; i < count; ++i) {
    bool peak = turns[i] > 0.65;
    for (std::size_t k = 1; k <= kChord && peak; ++k) {
      peak = turns[i] > turns[(i + count - k) % count] && turns[i] >= turns[(i + k) % count];
    }
    if (peak) peaks.push_back(i);
  }

  std::vector<GateCorner> corners;
  for (std::size_t k = 0; k < peaks.size(); ++k) {
    const std::size_t i = peaks[k];
    const std::size_t behind = k > 0 ? i - peaks[k - 1] : i + (closed ? count - peaks.back() : 2);
    const std::size_t ahead =
        (k + 1 < peaks.size() ? peaks[k + 1] : count + (closed ? peaks[0] : 1)) - i;
    const auto a = longest_arm(gates, (i + count - 2) % count, behind - 3, false);
    const auto b = longest_arm(gates, (i + 2) % count, ahead - 3, true);
    if (!a || !b) continue;
    const double sine = cross(a->normal, b->normal).z, cosine = dot(a->normal, b->normal);
    if (cosine > 0.85 || std::abs(sine) < 0.2) continue;
    const Point point = Point{a->level * b->normal.y - b->level * a->normal.y,
                              b->level * a->normal.x - a->level * b->normal.x} /
                        sine;
    // The sharper the corner, the further its tip lies from the last node in it.
    const double step = distance(gates[i].inside, gates[i].outside);
    bool fits =
        distance(point, gates[i].middle()) < (0.4 + 0.8 / std::sqrt(0.5 + 0.5 * cosine)) * step;
    for (std::size_t near = i + count - 1; near <= i + count + 1; ++near) {
      const Gate& gate = gates[near % count];
      const bool below_a = a->height(gate.inside) < 0, below_b = b->height(gate.inside) < 0;
      fits = fits && !gate.strict && (sine > 0 ? below_a && below_b : below_a || below_b);
    }
    if (fits) corners.push_back({i, point});
  }
  return corners;
}

std::array<Point, 2> border_junctions(std::span<const Gate> gates, const Sheet& sheet) {
  std::array<Point, 2> junctions;
  for (const bool start : {true, false}) {
    const Gate& gate = start ? gates.front() : gates.back();
    const Point step = gate.outside - gate.inside;
    double share = 0.5;
    // The two sides of a seam must agree, and know nothing of each other.
    if (!sheet.periodic[step.x == 0 ? 0 : 1]) {
      const auto arm = longest_arm(gates, start ? 0 : gates.size() - 1, gates.size(), start);
      if (arm && dot(arm->normal, step) > 0) {
        share = -arm->height(gate.inside) / dot(arm->normal, step);
      }
    }
    junctions[start ? 0 : 1] = gate.inside + std::clamp(share + sheet.footprint, 0.1, 0.95) * step;
  }
  return junctions;
}

}  // namespace splinecast
