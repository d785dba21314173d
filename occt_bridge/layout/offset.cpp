#include "layout/offset.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include <splinecast/parallel.hpp>
#include <splinecast/spline/banded.hpp>
#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/measures.hpp>
#include <splinecast/spline/refine.hpp>
#include <splinecast/spline/stencil.hpp>

#include "layout/cuts.hpp"
#include "layout/survey.hpp"

// The normal is interpolated in the surface's own basis, weights included, which makes the offsets
// of cylinders, cones, spheres and tori exact. Spans are halved where that is not close enough.
namespace splinecast::occt {
namespace {

constexpr double kOffsetError = 1e-3;

/// The step that moves all the tangent planes round a parameter by one unit.
Point mitre(const Spline& surface, const Parameter& at, const std::array<bool, 2>& closed) {
  Point mean;
  for (int corner = 0; corner < 4; ++corner) {
    Parameter near = at;
    for (std::size_t a = 0; a < 2; ++a) {
      const Axis& axis = surface.axes[a];
      const double width = axis.end() - axis.start(), step = 1e-7 * width;
      near[a] += (corner >> a & 1) != 0 ? step : -step;
      if (closed[a])
        near[a] -= width * std::floor((near[a] - axis.start()) / width);
      else
        near[a] = std::clamp(near[a], axis.start() + step, axis.end() - step);
    }
    mean += 0.25 * normal(surface, near);
  }
  return mean / std::max(dot(mean, mean), 1e-4);
}

/// Gives all the poles of a border that is a single point their mean, so that it stays one.
void keep_collapsed_borders(const Spline& front, Spline& back, double weld) {
  const std::array<std::size_t, 2> size{front.axes[0].size(), front.axes[1].size()};
  const std::array<std::size_t, 2> stride{size[1], 1};
  for (std::size_t a = 0; a < 2; ++a) {
    for (const std::size_t first : {std::size_t{0}, (size[a] - 1) * stride[a]}) {
      Box before, after;
      for (std::size_t k = 0; k < size[1 - a]; ++k) {
        before.add(front.poles[first + k * stride[1 - a]]);
        after.add(back.poles[first + k * stride[1 - a]]);
      }
      if (before.diagonal() > 2 * weld) continue;
      for (std::size_t k = 0; k < size[1 - a]; ++k) {
        back.poles[first + k * stride[1 - a]] = after.center();
      }
    }
  }
}

Spline displaced(const Spline& front, double distance, const std::array<bool, 2>& closed) {
  std::vector<std::vector<double>> sites;
  for (const Axis& axis : front.axes) {
    sites.push_back(greville(axis));
    sites.back().resize(axis.free_size());
    for (double& t : sites.back()) t = into_domain(axis, t);
  }
  Spline weights{front.axes, std::vector<Point>(front.poles.size(), {1, 0, 0})};
  for (std::size_t i = 0; i < front.weights.size(); ++i) weights.poles[i].x = front.weights[i];
  const std::vector<Point> weight = evaluate_grid(weights, sites);
  const std::size_t columns = sites[1].size();
  Array steps({sites[0].size(), columns}, 3);
  parallel_for(steps.cells(), 1024, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      const Point step = mitre(front, {sites[0][i / columns], sites[1][i % columns]}, closed);
      for (std::size_t c = 0; c < 3; ++c) steps.cell(i)[c] = weight[i].x * step[c];
    }
  });
  for (std::size_t a = 0; a < 2; ++a) {
    BandedSolver(sites[a].size(), entries(collocation(front.axes[a], sites[a]))).solve(steps, a);
  }
  Spline back = make_spline(front.axes, std::move(steps));
  for (std::size_t i = 0; i < back.poles.size(); ++i) {
    back.poles[i] = front.poles[i] + distance / weights.poles[i].x * back.poles[i];
  }
  back.weights = front.weights;
  return back;
}

bool folds_over(const Spline& front, const Spline& back, const TrimTest& face) {
  const std::size_t parts = front.poles.size() > 200000 ? 2 : 4;
  const Survey a(front, parts), b(back, parts);
  for (std::size_t i = 0; i + 1 < a.rows(); ++i) {
    for (std::size_t j = 0; j + 1 < a.columns(); ++j) {
      // Past both centres of curvature the normal is the same again, but the diagonals are not.
      const bool turned =
          dot(a.area(i, j), b.area(i, j)) < 0 ||
          dot(a.at(i + 1, j + 1) - a.at(i, j), b.at(i + 1, j + 1) - b.at(i, j)) <= 0;
      if (turned && a.on_face(i, j, face)) return true;
    }
  }
  return false;
}

/// Raises `offset.error` to the largest between the sites along an axis, and returns the middles
/// of the spans where it is too large.
std::vector<double> spans_to_halve(Offset& offset, std::size_t a, double distance,
                                   const TrimTest& face) {
  const std::vector<double> ends = breaks(offset.front.axes[a]);
  const std::vector<double> across = span_parameters(offset.front.axes[1 - a], 1, 8);
  std::vector<double> errors(ends.size() - 1), middles;
  parallel_for(errors.size(), 8, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      for (std::size_t k = 0; k + 1 < across.size(); ++k) {
        for (const double share : {0.2, 0.5}) {
          Parameter at{};
          at[a] = std::lerp(ends[i], ends[i + 1], share);
          at[1 - a] = std::lerp(across[k], across[k + 1], 1e-3);
          const Point step = evaluate(offset.back, at) - evaluate(offset.front, at);
          const double error = std::abs(dot(step, normal(offset.front, at)) / distance - 1);
          if (error > errors[i] && face.contains(at[0], at[1])) errors[i] = error;
        }
      }
    }
  });
  for (std::size_t i = 0; i < errors.size(); ++i) {
    offset.error = std::max(offset.error, errors[i]);
    if (errors[i] > kOffsetError) middles.push_back(std::midpoint(ends[i], ends[i + 1]));
  }
  return middles;
}

}  // namespace

std::optional<Offset> offset_surface(const Spline& surface, double distance, const TrimTest& face,
                                     const Resolution& resolution, const Progress& progress) {
  const std::array closed{meets_itself(surface, 0, resolution.weld),
                          meets_itself(surface, 1, resolution.weld)};
  const std::size_t affordable = std::max<std::size_t>(40000, 4 * surface.poles.size());
  constexpr int kRounds = 6;
  std::optional<Offset> best;
  Spline front = surface;
  for (int round = 0; round < kRounds && front.poles.size() <= affordable; ++round) {
    advance(progress, "thickening", static_cast<double>(round) / kRounds);
    Offset next{clamp(front), clamp(displaced(front, distance, closed))};
    keep_collapsed_borders(next.front, next.back, resolution.weld);
    for (std::size_t a = 0; a < 2; ++a) {
      front = insert_knots(front, a, spans_to_halve(next, a, distance, face));
    }
    const bool exact = next.error <= kOffsetError;
    // A coarse net may hide a fold, or make one: only a later fold leaves the earlier result.
    if (!folds_over(next.front, next.back, face))
      best = std::move(next);
    else if (best || round > 0)
      break;
    if (exact) break;
  }
  if (best && best->error > 0.1) return std::nullopt;
  return best;
}

}  // namespace splinecast::occt
