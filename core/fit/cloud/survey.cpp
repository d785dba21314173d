#include "fit/cloud/survey.hpp"

#include <algorithm>
#include <cmath>

#include <splinecast/parallel.hpp>

#include "fit/cloud/local_fit.hpp"
#include "spline/statistics.hpp"

namespace splinecast::cloud {
namespace {

std::vector<Point> points_at(std::span<const Point> points,
                             std::span<const std::uint32_t> indices) {
  std::vector<Point> some;
  some.reserve(indices.size());
  for (const std::uint32_t i : indices) some.push_back(points[i]);
  return some;
}

double scatter_about(const Quadratic& shape, std::span<const Point> points) {
  double squares = 0;
  for (const Point& p : points) squares += std::pow(shape.residual(p), 2);
  return std::sqrt(squares / std::max(shape.spare(), 1.0));
}

/// Whether most points have a neighbour far above or below them. On a rippled sheet they do not,
/// however badly a quadratic fits it.
bool is_jagged(std::span<const Point> points, const Quadratic& shape, double scatter) {
  Box box;
  for (const Point& p : points) box.add({p.x, p.y, 0});
  const double spacing = box.diagonal() / std::sqrt(2 * static_cast<double>(points.size()));
  std::size_t jagged = 0;
  for (const Point& p : points) {
    const auto jumps = [&](const Point& q) {
      const double apart = std::hypot(p.x - q.x, p.y - q.y);
      return apart < 1.5 * spacing && std::abs(shape.residual(p) - shape.residual(q)) >
                                          scatter * (0.5 + 1.5 * apart / spacing);
    };
    jagged += std::ranges::any_of(points, jumps) ? 1 : 0;
  }
  return 2 * jagged > points.size();
}

/// Whether two quadratics over the same ground explain the points far better than one. The two
/// sides of a step lie next to each other, and do not count.
bool has_two_sheets(std::span<const Point> points, const Quadratic& single, double scatter) {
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
  const bool mingled =
      scatter_about(Quadratic(labels), labels) > 0.85 * std::sqrt(share * (1 - share));
  // Trees over ground are a minority, and lie on no sheet of their own.
  return mingled && std::min(share, 1 - share) > 0.25 &&
         select_quantile(misses, 0.7) < 0.25 * scatter;
}

}  // namespace

Survey survey_heights(std::span<const Point> points) {
  constexpr double kSteep = 2.5, kSheer = 20;
  Box box;
  for (const Point& p : points) box.add(p);
  const Tiles tiles(points, 64);
  Survey survey;
  std::vector<double> scatters;
  const double share = 1 / static_cast<double>(points.size());
  for (std::size_t t = 0; t < tiles.size(); ++t) {
    const std::vector<Point> some = points_at(points, tiles.tile(t));
    const RobustQuadratic robust = fit_robustly(some);
    scatters.push_back(robust.scatter);
    double sheer = 0;
    for (const Point& p : some) {
      survey.steep += robust.shape.slope(p) > kSteep ? share : 0;
      sheer += robust.shape.slope(p) > kSheer ? share : 0;
    }
    const Quadratic shape(some);
    const double scatter = scatter_about(shape, some);
    const bool layered =
        robust.scatter > 0.12 * box.diagonal() ||
        (robust.scatter > 0.06 * box.diagonal() && is_jagged(some, shape, scatter)) ||
        (scatter > 3e-3 * box.diagonal() && has_two_sheets(some, shape, scatter));
    survey.layered += layered ? share * static_cast<double>(some.size()) : sheer;
  }
  survey.thickness = select_quantile(scatters, 0.6);
  return survey;
}

// A tile's quadratic names suspects, and a quadratic centred on each suspect judges it.
std::vector<std::size_t> find_height_spikes(std::span<const Point> points, const SpikeBar& bar,
                                            const Progress& progress) {
  const Tiles tiles(points, 64);
  Box box;
  for (const Point& p : points) box.add(p);
  std::vector<double> scatters;
  for (const std::size_t t : sample_indices(tiles.size(), 256)) {
    scatters.push_back(fit_robustly(points_at(points, tiles.tile(t))).scatter);
  }
  const double least_scatter =
      std::max(0.9 * select_quantile(scatters, 0.5), 1e-9 * box.diagonal());

  std::vector<std::uint8_t> flags(points.size());
  const auto search = [&](std::size_t t) {
    const RobustQuadratic tile = fit_robustly(points_at(points, tiles.tile(t)));
    const double usual = std::max(tile.scatter, least_scatter);
    for (const std::uint32_t i : tiles.tile(t)) {
      if (std::abs(tile.shape.residual(points[i])) <= std::max(3 * usual, bar.height / 2)) continue;
      std::vector<std::uint32_t> near = tiles.nearest(points[i], 41);
      std::erase(near, i);
      const RobustQuadratic own = fit_robustly(points_at(points, near));
      flags[i] = own.is_spike(points[i], least_scatter, bar) ? 1 : 0;
    }
  };
  parallel_for(tiles.size(), 32, progress, "finding spikes",
               [&](std::size_t begin, std::size_t end) {
                 for (std::size_t t = begin; t < end; ++t) search(t);
               });
  std::vector<std::size_t> spikes;
  for (std::size_t i = 0; i < flags.size(); ++i) {
    if (flags[i] != 0) spikes.push_back(i);
  }
  return spikes;
}

}  // namespace splinecast::cloud
