#include <splinecast/spline/cut.hpp>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <string>

#include <splinecast/error.hpp>
#include <splinecast/option_name.hpp>
#include <splinecast/spline/refine.hpp>

namespace splinecast {
namespace {

/// In radians. Joints that are smooth but for single-precision rounding turn by less.
constexpr double kCornerAngle = 2e-3;

/// Makes each piece from `from` to `to` as long as `most` poles allow, and appends its end.
void append_longest_pieces(const Axis& axis, double from, double to, std::size_t most,
                           std::vector<double>& cuts) {
  while (from < to) {
    const std::size_t next = find_span(axis, from) + 1 + (most - axis.order());
    from = std::min(to, axis.knots[std::min(next, axis.size())]);
    cuts.push_back(from);
  }
}

/// The ends of the spans over which the spline stands still, as a polyline does at a repeated
/// point. It has no tangent there, and may leave in any direction.
std::vector<double> ends_of_stationary_spans(const Spline& spline, std::size_t a) {
  const Axis& axis = spline.axes[a];
  const std::size_t stride = spline.stride(a);
  const auto repeats = [&](std::size_t row) {
    for (std::size_t i = row * stride; i < spline.poles.size(); i += axis.size() * stride) {
      if (!std::equal(&spline.poles[i - stride], &spline.poles[i], &spline.poles[i])) return false;
    }
    return true;
  };
  std::vector<double> ends;
  for (std::size_t row = 1, run = 1; row < axis.size(); ++row) {
    run = repeats(row) ? run + 1 : 1;
    if (run >= axis.order()) ends.insert(ends.end(), {axis.knots[row], axis.knots[row + 1]});
  }
  return ends;
}

}  // namespace

std::vector<double> jump_cuts(const Axis& axis) {
  std::vector<double> cuts{axis.start()};
  for (std::size_t i = axis.order(); i < axis.size(); ++i) {
    const double t = axis.knots[i];
    if (t == axis.knots[i + axis.degree] && axis.start() < t && t < axis.end()) cuts.push_back(t);
  }
  cuts.push_back(axis.end());
  return cuts;
}

std::vector<double> corner_cuts(const Spline& spline, std::size_t axis) {
  std::vector<double> cuts = jump_cuts(spline.axes[axis]);
  for (const auto& more :
       {corners(spline, axis, kCornerAngle), ends_of_stationary_spans(spline, axis)}) {
    cuts.insert(cuts.end(), more.begin(), more.end());
  }
  std::ranges::sort(cuts);
  cuts.erase(std::unique(cuts.begin(), cuts.end()), cuts.end());
  return cuts;
}

std::vector<double> limit_cuts(const Axis& axis, std::span<const double> cuts, std::size_t most) {
  most = std::min(most, axis.size());
  std::vector<double> result{cuts.front()};
  for (std::size_t i = 0; i + 1 < cuts.size(); ++i) {
    const auto pieces = [&](std::size_t poles) {
      std::vector<double> ends;
      append_longest_pieces(axis, cuts[i], cuts[i + 1], poles, ends);
      return ends.size();
    };
    const std::size_t fewest = pieces(most);
    std::size_t low = axis.order(), high = most;
    while (low < high) {
      const std::size_t middle = (low + high) / 2;
      if (pieces(middle) > fewest)
        low = middle + 1;
      else
        high = middle;
    }
    append_longest_pieces(axis, cuts[i], cuts[i + 1], high, result);
  }
  return result;
}

void limit_poles(const Spline& spline, std::size_t max_poles, std::span<std::vector<double>> cuts) {
  const std::vector<Axis>& axes = spline.axes;
  const std::size_t order = std::ranges::max(axes, {}, &Axis::degree).order();
  const std::size_t least = axes.size() == 1   ? order
                            : axes.size() == 2 ? axes[0].order() * axes[1].order()
                                               : order * order;
  if (max_poles < least) {
    throw OptionError(option_name("max_poles", std::to_string(max_poles)) + " is less than the " +
                      std::to_string(least) + " poles of a single span");
  }
  if (axes.size() != 2) {
    const auto most = axes.size() == 1 ? max_poles : static_cast<std::size_t>(std::sqrt(max_poles));
    for (std::size_t a = 0; a < axes.size(); ++a) cuts[a] = limit_cuts(axes[a], cuts[a], most);
    return;
  }
  // The fewest patches and, among those, the shortest seams.
  std::pair best{Box::kFar, Box::kFar};
  std::size_t best_rows = 0;
  for (std::size_t rows = axes[0].order();
       rows <= std::min(axes[0].size(), max_poles / axes[1].order()); ++rows) {
    std::vector<double> u, v;
    append_longest_pieces(axes[0], axes[0].start(), axes[0].end(), rows, u);
    append_longest_pieces(axes[1], axes[1].start(), axes[1].end(),
                          std::min(max_poles / rows, axes[1].size()), v);
    const std::pair<double, double> cost(u.size() * v.size(),
                                         u.size() * axes[1].size() + v.size() * axes[0].size());
    if (cost < best) {
      best = cost;
      best_rows = rows;
    }
  }
  cuts[0] = limit_cuts(axes[0], cuts[0], best_rows);
  cuts[1] = limit_cuts(axes[1], cuts[1], max_poles / best_rows);
}

std::vector<Spline> cut_along(const Spline& spline, std::size_t axis,
                              std::span<const double> cuts) {
  if (cuts.size() == 2) return {segment(spline, axis, cuts[0], cuts[1])};
  // Halving copies each pole log n times, not n times.
  const std::size_t half = cuts.size() / 2;
  std::vector<Spline> pieces;
  for (const auto part : {cuts.first(half + 1), cuts.subspan(half)}) {
    std::ranges::move(cut_along(segment(spline, axis, part.front(), part.back()), axis, part),
                      std::back_inserter(pieces));
  }
  return pieces;
}

bool meets_itself(const Spline& spline, std::size_t a, double tolerance) {
  const Axis& axis = spline.axes[a];
  return std::ranges::equal(
      slice(spline, a, axis.start()).poles, slice(spline, a, axis.end()).poles,
      [=](const Point& p, const Point& q) { return distance(p, q) <= tolerance; });
}

}  // namespace splinecast
