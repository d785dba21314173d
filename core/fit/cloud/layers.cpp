#include "fit/cloud/layers.hpp"

#include <algorithm>
#include <cmath>

#include "fit/cloud/local_fit.hpp"
#include "spline/extent.hpp"
#include "spline/kd_tree.hpp"
#include "spline/statistics.hpp"

namespace splinecast::cloud {
namespace {

/// Slopes of 68 and of 87 degrees. Points on a sheer one lie above each other.
constexpr double kSteep = 2.5, kSheer = 20;
/// Scatters, over the diagonal of the cloud's box. Points that fill a ball scatter by 1 / √60, or
/// 0.129, which a tile's points tell to a tenth. From half of this, they must be jagged too.
constexpr double kSolidScatter = 0.12;
/// Layers that scatter less than this are one surface that was scanned twice, and are averaged.
constexpr double kRegistrationScatter = 3e-3;

double scatter_about(const Quadratic& shape, std::span<const Point> points) {
  double squares = 0;
  for (const Point& p : points) squares += std::pow(shape.residual(p), 2);
  return std::sqrt(squares / std::max(shape.spare(), 1.0));
}

/// Whether most points have a neighbour far above or below them. On a rippled surface they do not,
/// however badly a quadratic fits it.
bool is_jagged(std::span<const Point> points, const Quadratic& shape, double scatter) {
  Box box;
  for (const Point& p : points) box.add({p.x, p.y, 0});
  const double spacing = box.diagonal() / std::sqrt(2 * static_cast<double>(points.size()));
  const KdTree tree(points, 2);
  std::size_t jagged = 0;
  for (const Point& p : points) {
    const auto jumps = [&](const Point& q) {
      const double steps = std::hypot(p.x - q.x, p.y - q.y) / spacing;
      return std::abs(shape.residual(p) - shape.residual(q)) > scatter * (0.5 + 1.5 * steps);
    };
    jagged += std::ranges::any_of(points_at(points, tree.within(p, 1.5 * spacing)), jumps) ? 1 : 0;
  }
  return 2 * jagged > points.size();
}

/// Whether the residuals of nearest neighbours are alike: they differ by less than half, in the
/// mean square, of what independent ones would.
bool is_coherent(std::span<const Point> points, const Quadratic& shape, double scatter) {
  const KdTree tree(points, 2);
  double squares = 0;
  for (const Point& p : points)
    squares += std::pow(shape.residual(p) - shape.residual(points[tree.nearest(p, 2).back()]), 2);
  return squares < scatter * scatter * static_cast<double>(points.size());
}

/// Whether two quadratics over the same ground explain the points far better than one. The two
/// sides of a step lie next to each other, and do not count.
bool has_two_layers(std::span<const Point> points, const Quadratic& single, double scatter) {
  std::array<std::vector<std::uint8_t>, 2> sides;
  for (const Point& p : points) {
    sides[0].push_back(single.residual(p) < 0 ? 1 : 0);
    sides[1].push_back(1 - sides[0].back());
  }
  std::vector<double> misses(points.size());
  for (int round = 0; round < 8; ++round) {
    const Quadratic lower(points, sides[0]), upper(points, sides[1]);
    if (std::min(lower.spare(), upper.spare()) < 3) return false;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const double below = std::abs(lower.residual(points[i]));
      const double above = std::abs(upper.residual(points[i]));
      sides[0][i] = below < above ? 1 : 0;
      sides[1][i] = 1 - sides[0][i];
      misses[i] = std::min(below, above);
    }
  }
  std::vector<Point> labels(points.begin(), points.end());
  for (std::size_t i = 0; i < points.size(); ++i) labels[i].z = sides[0][i];
  const double share =
      static_cast<double>(std::ranges::count(sides[0], 1)) / static_cast<double>(points.size());
  // The layers mingle if a point's place explains little of which one it is in. Each holds more
  // than outliers would, and most points lie much closer to theirs than to the single quadratic.
  constexpr double kUnexplained = 0.85, kMost = 0.7, kMuchCloser = 0.25;
  return scatter_about(Quadratic(labels), labels) > kUnexplained * std::sqrt(share * (1 - share)) &&
         std::min(share, 1 - share) > kOutlierShare &&
         select_quantile(misses, kMost) < kMuchCloser * scatter;
}

}  // namespace

HeightFieldTest test_height_field(std::span<const Point> points) {
  const double size = bounds(points).diagonal(), solid = kSolidScatter * size;
  HeightFieldTest test;
  std::vector<double> scatters;
  const double share = 1 / static_cast<double>(points.size());
  for (const std::vector<std::uint32_t>& tile : cut_into_tiles(points)) {
    const std::vector<Point> some = points_at(points, tile);
    const RobustQuadratic robust = fit_robustly(some);
    scatters.push_back(robust.scatter);
    const Quadratic shape(some);
    const double scatter = scatter_about(shape, some);
    bool layered = robust.scatter > solid ||
                   (robust.scatter > solid / 2 && is_jagged(some, shape, scatter)) ||
                   (scatter > kRegistrationScatter * size && has_two_layers(some, shape, scatter));
    // A tile of a small cloud spans whole hills, which no quadratic follows, and two quadratics
    // explain its few points by chance. Its layers must be far apart and mingled.
    constexpr std::size_t kSmallCloud = 250;
    if (layered && points.size() < kSmallCloud)
      layered = scatter > solid / 10 && !is_coherent(some, shape, scatter);
    for (const Point& p : some) {
      const double slope = robust.shape.slope(p);
      test.steep += slope > kSteep ? share : 0;
      test.layered += layered || slope > kSheer ? share : 0;
    }
  }
  test.thickness = select_quantile(scatters, 0.6);
  return test;
}

}  // namespace splinecast::cloud
