#include <algorithm>
#include <cmath>

#include "scan/structure.hpp"
#include "spline/statistics.hpp"

namespace splinecast {
namespace {

/// A path up to this many times its box's diagonal cannot sweep an area.
constexpr double kShortPath = 6;

struct PathStatistics {
  double length = 0, longest = 0;
  std::size_t points = 0, sharp_turns = 0;
  std::array<bool, 3> rises{}, falls{}, rests{};

  /// A coil or a knot has none of a scanner's turns at the ends of its lines.
  bool is_smooth() const { return sharp_turns < 6 && 10 * sharp_turns < points; }
};

/// Follows at most `limit` of the points.
PathStatistics measure_path(const Samples& list, std::size_t limit) {
  PathStatistics path;
  Point last, heading;
  for (const std::size_t i : sample_indices(list.size(), limit)) {
    if (!list.valid(i)) continue;
    const Point step = path.points++ == 0 ? Point{} : list.point(i) - last;
    last = list.point(i);
    const double length = norm(step);
    if (length == 0) continue;
    path.length += length;
    path.longest = std::max(path.longest, length);
    if (heading != Point{} && dot(heading, step) < 0.25 * length) ++path.sharp_turns;
    heading = step / length;
    for (std::size_t c = 0; c < 3; ++c) {
      path.rises[c] = path.rises[c] || step[c] > 0;
      path.falls[c] = path.falls[c] || step[c] < 0;
      path.rests[c] = path.rests[c] || step[c] == 0;
    }
  }
  return path;
}

/// One coordinate stands still while another never turns back: a measured profile, however rough.
bool is_profile(const PathStatistics& path) {
  bool still = false, steady = false;
  for (std::size_t c = 0; c < 3; ++c) {
    still = still || (!path.rises[c] && !path.falls[c]);
    steady = steady || path.rises[c] != path.falls[c];
  }
  return still && steady;
}

/// One coordinate always advances, and the others swing to and fro without many jumps.
bool is_wave(const PathStatistics& path, double size) {
  bool advances = false;
  for (std::size_t c = 0; c < 3; ++c) {
    advances = advances || (path.rises[c] != path.falls[c] && !path.rests[c]);
  }
  return advances && 3 * path.sharp_turns < path.points && path.length < 4 * kShortPath * size;
}

/// Clumps in space with no order inside them, and long jumps from one to the next.
bool is_clumped(const Samples& list, const PathStatistics& path) {
  if (path.sharp_turns < 6 || 5 * path.sharp_turns < path.points) return false;
  for (std::size_t c = 0; c < 3; ++c) {
    if (!path.rises[c] || !path.falls[c]) return false;
  }
  std::vector<double> steps;
  for (const std::size_t i : sample_indices(list.size() - 1, 1024)) {
    const double step = distance(list.point(i), list.point(i + 1));
    if (step > 0) steps.push_back(step);
  }
  return path.length > 4 * select_quantile(steps, 0.5) * static_cast<double>(path.points);
}

}  // namespace

bool is_path(const Samples& list) {
  const double size = bounds(list).diagonal();
  const PathStatistics coarse = measure_path(list, 256), fine = measure_path(list, 16384);
  if (fine.length > 1000 * size && !is_profile(fine)) return false;
  const PathStatistics path = measure_path(list, list.size());
  if (is_profile(path)) return true;
  if (is_clumped(list, path)) return false;
  if (path.length <= kShortPath * size) return true;
  if (path.is_smooth() || is_wave(path, size)) return true;
  // Noise lengthens a dense curve, but not the path through a few of its points.
  return path.longest < 0.1 * size &&
         (coarse.length <= 1.5 * kShortPath * size || coarse.is_smooth());
}

}  // namespace splinecast
