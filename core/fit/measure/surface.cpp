#include "fit/measure/surface.hpp"

#include <algorithm>
#include <cmath>

#include <splinecast/fit/deviation.hpp>
#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/project.hpp>

#include "fit/measure/foot_equations.hpp"

namespace splinecast {
namespace engine {
namespace {

/// The points in a chunk, where bounds are quick, and where each is a search.
constexpr std::size_t kQuickChunk = 1 << 14, kSlowChunk = 1 << 10;

/// Gauss-Newton with halved steps, to a few digits: several times as fast as closest_point_from().
double squared_bound(const NetSurface& surface, const Point& target, Place best) {
  constexpr int kTrials = 12;
  constexpr double kNegligibleGain = 1e-4;
  Place step{};
  double least = Box::kFar;
  for (int trial = 0; trial < kTrials; ++trial) {
    const Place place{std::clamp(best[0] + step[0], 0.0, 1.0),
                      std::clamp(best[1] + step[1], 0.0, 1.0)};
    const auto [point, du, dv] = surface(place);
    const Point miss = target - point;
    if (!(dot(miss, miss) < least)) {
      step = {step[0] / 2, step[1] / 2};
      continue;
    }
    least = dot(miss, miss);
    best = place;
    const FootEquations foot(du, dv, miss);
    step = {foot.numerator_u() / foot.determinant(), foot.numerator_v() / foot.determinant()};
    const auto blocked = [&](std::size_t a) { return best[a] == (step[a] < 0 ? 0 : 1); };
    if (blocked(0) || blocked(1))
      step = blocked(0) ? Place{0, foot.mv / foot.vv} : Place{foot.mu / foot.uu, 0};
    const double gain = step[0] * foot.mu + step[1] * foot.mv;
    if (!(gain > kNegligibleGain * least && std::isfinite(gain))) break;
  }
  return least;
}

}  // namespace

Measurement measure_at_sites(const Spline& spline, const Samples& samples,
                             const std::vector<Sites>& sites, std::span<const std::uint8_t> holes,
                             double tolerance, const Progress& progress) {
  const auto rows =
      spline.dimension() == 2 && !spline.rational() ? row_bounds(spline, samples, sites) : nullptr;
  const std::size_t row = rows ? samples.values.shape[1] : 1;
  DistanceQuery query{samples.size(), rows ? (kQuickChunk + row - 1) / row * row : kSlowChunk,
                      bounds(spline)};
  query.search = [&](std::size_t cell) {
    Parameter at{};
    for (std::size_t a = sites.size(), rest = cell; a-- > 0; rest /= sites[a].at.size())
      at[a] = sites[a].at[rest % sites[a].at.size()];
    // Any point inside a volume is at distance 0, so a volume answers for its sites.
    return spline.dimension() == 3 ? distance(evaluate(spline, at), samples.point(cell))
                                   : closest_point_from(spline, samples.point(cell), at).distance;
  };
  query.bounds = [&](std::size_t begin, std::size_t end, double* squared) {
    if (rows) rows(begin, end, squared);
    for (std::size_t cell = begin; cell < end; ++cell, ++squared) {
      if (!samples.valid(cell) || (!holes.empty() && holes[cell] != 0)) {
        *squared = NAN;
      } else if (!rows) {
        *squared = std::pow(query.search(cell), 2);
      } else if (std::isnan(*squared)) {
        *squared = Box::kFar;
      }
    }
  };
  return tally(query, tolerance, progress);
}

Measurement measure_from_places(const Spline& surface, const Point& origin, std::size_t count,
                                const std::function<Point(std::size_t, Place&)>& point,
                                double tolerance, const Progress& progress,
                                std::span<double> each) {
  Spline centred = surface;
  for (Point& pole : centred.poles) pole -= origin;
  const NetSurface fast(surface.axes, homogeneous(centred));
  const Projector projector(std::move(centred));
  DistanceQuery query{count, kQuickChunk, bounds(surface)};
  query.search = [&](std::size_t i) {
    Place unused;
    return projector.closest(point(i, unused)).distance;
  };
  query.bounds = [&](std::size_t begin, std::size_t end, double* squared) {
    for (std::size_t i = begin; i < end; ++i) {
      Place place;
      const Point target = point(i, place);
      *squared++ = is_finite(target) ? squared_bound(fast, target, place) : NAN;
    }
  };
  return tally(query, tolerance, progress, each);
}

}  // namespace engine

Deviation measure(const Spline& spline, const Samples& samples, const std::vector<Sites>& sites,
                  std::span<const std::uint8_t> holes, const Progress& progress) {
  return engine::measure_at_sites(spline, samples, sites, holes, Box::kFar, progress).deviation;
}

Deviation measure(const Spline& spline, const Samples& samples, const Progress& progress) {
  const Projector projector(spline);
  DistanceQuery query{samples.size(), engine::kSlowChunk, bounds(spline)};
  query.search = [&](std::size_t i) { return projector.closest(samples.point(i)).distance; };
  query.bounds = [&](std::size_t begin, std::size_t end, double* squared) {
    for (std::size_t i = begin; i < end; ++i)
      *squared++ = samples.valid(i) ? std::pow(query.search(i), 2) : NAN;
  };
  return tally(query, Box::kFar, progress).deviation;
}

}  // namespace splinecast
