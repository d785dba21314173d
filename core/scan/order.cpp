#include "scan/order.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <tuple>
#include <utility>

#include "scan/tour.hpp"
#include "spline/kd_tree.hpp"
#include "spline/segment_tree.hpp"
#include "spline/statistics.hpp"

namespace splinecast {
namespace {

/// Fewer points than this show no curve but by their order.
constexpr std::size_t kFewestToOrder = 16;

std::vector<Point> some_valid_points(const Samples& list, std::size_t most) {
  std::vector<Point> points;
  for (const std::size_t i : sample_indices(list.size(), most)) {
    if (list.valid(i)) points.push_back(list.point(i));
  }
  return points;
}

/// The mean step from one point to the next, if the steps are as erratic as a shuffle leaves them:
/// they often turn back, and unlike a zigzag's or a star's they differ in length.
std::optional<double> erratic_step(const Samples& list) {
  constexpr std::size_t kEnough = 1024;
  constexpr double kUnlike = 1.3, kOften = 0.2;
  double count = 0, length = 0, erratic = 0;
  for (const std::size_t i : sample_indices(list.size() - 2, kEnough)) {
    if (!list.valid(i) || !list.valid(i + 1) || !list.valid(i + 2)) continue;
    const Point in = list.point(i + 1) - list.point(i), out = list.point(i + 2) - list.point(i + 1);
    ++count;
    length += norm(in);
    const bool unlike = std::max(norm(in), norm(out)) > kUnlike * std::min(norm(in), norm(out));
    erratic += dot(in, out) < 0 && unlike ? 1 : 0;
  }
  return erratic > kOften * count ? std::optional(length / count) : std::nullopt;
}

/// The centres of clusters of that radius, which average scatter away.
std::vector<Point> cluster_centres(const std::vector<Point>& points, double radius) {
  const KdTree tree(points);
  const auto centre = [&](const Point& point) {
    const std::vector<std::uint32_t> near = tree.within(point, radius);
    Point sum;
    for (const std::uint32_t i : near) sum += points[i] - point;
    return near.empty() ? point : point + sum / static_cast<double>(near.size());
  };
  std::vector<bool> taken(points.size());
  std::vector<Point> centres;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (taken[i]) continue;
    const Point middle = centre(centre(points[i]));
    const auto crowds = [&](const Point& other) { return distance(other, middle) < radius / 2; };
    if (std::ranges::none_of(centres, crowds)) centres.push_back(middle);
    for (const std::uint32_t k : tree.within(middle, radius)) taken[k] = true;
  }
  return centres;
}

/// A way through an area or through scatter turns by 60 degrees at every other point. Along a curve
/// only corners do.
bool run_smoothly(const std::vector<std::vector<Point>>& tours) {
  constexpr double kSharpCosine = 0.5, kCorners = 0.1;
  double sharp = 0, count = 0;
  for (const std::vector<Point>& tour : tours) {
    for (std::size_t i = 2; i < tour.size(); ++i, ++count) {
      const Point in = tour[i - 1] - tour[i - 2], out = tour[i] - tour[i - 1];
      sharp += dot(in, out) < kSharpCosine * norm(in) * norm(out) ? 1 : 0;
    }
  }
  return sharp <= kCorners * count;
}

/// Polylines along the middle of the points. Scatter is averaged over ever wider clusters, up to a
/// radius of `widest` times their size, until the polylines are smooth.
std::vector<std::vector<Point>> centre_lines(const Samples& list, double widest) {
  constexpr std::size_t kMostPoints = 1500;
  constexpr double kFirstRadius = 1e-3, kGrowth = 1.5, kSamePoint = 1e-9;
  const std::vector<Point> points = some_valid_points(list, kMostPoints);
  const double size = bounds(list).diagonal();
  for (double radius = kSamePoint; radius <= widest && size > 0;
       radius = std::max(kFirstRadius, kGrowth * radius)) {
    const std::vector<Point> centres = cluster_centres(points, radius * size);
    if (centres.size() < kFewestToOrder) break;
    if (!form_chains(centres)) continue;
    std::vector<std::vector<Point>> tours = short_tours(centres);
    if (run_smoothly(tours)) return tours;
  }
  return {};
}

/// Sorts each cell to its foot on the nearest of the lines.
std::vector<Strand> sort_along(const Samples& list, const std::vector<std::vector<Point>>& lines) {
  const std::vector<SegmentTree> trees(lines.begin(), lines.end());
  std::vector<std::tuple<std::size_t, std::size_t, double, std::size_t>> feet;
  for (std::size_t cell = 0; cell < list.size(); ++cell) {
    if (!list.valid(cell)) continue;
    const Point point = list.point(cell);
    double least = Box::kFar;
    feet.emplace_back();
    for (std::size_t k = 0; k < trees.size(); ++k) {
      const std::size_t segment = trees[k].nearest(point);
      const double gap = trees[k].distance_to(segment, point);
      if (gap < least) feet.back() = {k, segment, trees[k].share(segment, point), cell};
      least = std::min(least, gap);
    }
  }
  std::ranges::sort(feet);
  std::vector<Strand> strands(lines.size());
  for (const auto& [line, segment, share, cell] : feet) strands[line].cells.push_back(cell);
  for (std::size_t k = 0; k < lines.size(); ++k)
    strands[k].closed = lines[k].front() == lines[k].back();
  std::ranges::stable_sort(strands, std::greater{},
                           [](const Strand& strand) { return strand.cells.size(); });
  return strands;
}

std::vector<Strand> find_strands(const Samples& list, double widest) {
  // Scatter makes an ordered curve erratic too, but its steps stay short: of its size, and beside
  // those of any other order.
  constexpr double kShortStep = 0.01, kShorter = 2.5;
  if (list.size() < kFewestToOrder) return {};
  const double given = erratic_step(list).value_or(0);
  if (given <= kShortStep * bounds(list).diagonal()) return {};
  std::vector<std::vector<Point>> lines = centre_lines(list, widest);
  if (lines.empty()) return {};
  std::vector<Strand> strands = sort_along(list, lines);
  double length = 0, steps = 0;
  for (const Strand& strand : strands) {
    for (std::size_t i = 1; i < strand.cells.size(); ++i, ++steps)
      length += distance(list.point(strand.cells[i - 1]), list.point(strand.cells[i]));
  }
  return given * steps > kShorter * length ? strands : std::vector<Strand>{};
}

}  // namespace

std::vector<Strand> order_along_curves(const Samples& points) {
  constexpr double kWidestScatter = 0.1;
  return find_strands(points, kWidestScatter);
}

Samples samples_along(const Samples& points, const Strand& strand) {
  std::vector<Point> ordered;
  ordered.reserve(strand.cells.size());
  for (const std::size_t cell : strand.cells) ordered.push_back(points.point(cell));
  return make_samples(Kind::curve, ordered);
}

std::string ordering_note(const std::vector<Strand>& strands) {
  std::string what = std::to_string(strands.size()) + " curves";
  if (strands.size() == 1) what = strands[0].closed ? "a closed curve" : "an open curve";
  return "The points stand in no order, so they were sorted along " + what + ".";
}

bool is_unordered_curve(const Samples& list) {
  // A band that is wider than this share of its size is a surface. A slice is flatter than that.
  constexpr double kThinBand = 0.02;
  constexpr std::size_t kGlance = 256;
  const std::vector<Point> some = some_valid_points(list, kGlance);
  if (some.size() < kFewestToOrder || !form_chains(some)) return false;
  const std::size_t curves = find_strands(list, kThinBand).size();
  const PrincipalAxes plane = principal_axes(some);
  return curves == 1 || (curves > 1 && plane.spreads[2] < kThinBand * plane.spreads[1]);
}

}  // namespace splinecast
