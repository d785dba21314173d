#include <splinecast/spline/offset.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include <splinecast/parallel.hpp>
#include <splinecast/spline/banded.hpp>
#include <splinecast/spline/cut.hpp>
#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/height_field.hpp>
#include <splinecast/spline/measures.hpp>
#include <splinecast/spline/refine.hpp>
#include <splinecast/spline/stencil.hpp>
#include <splinecast/spline/surface_grid.hpp>
#include <splinecast/spline/transform.hpp>

// The normal is interpolated in the surface's own basis, weights included, which makes the offsets
// of cylinders, cones, spheres and tori exact. Spans are halved where that is not close enough.
namespace splinecast {
namespace {

/// As shares of the distance: the error that refinement aims at, which is finer than a wall can be
/// made, and the one past which the result is no offset.
constexpr double kOffsetError = 1e-3, kWorstOffsetError = 0.1;

/// The step that moves all the tangent planes round a parameter by one unit.
Point mitre(const Spline& surface, const Parameter& at, const std::array<bool, 2>& closed) {
  // As a share of the domain: off a crease, yet too near for the normal to have turned.
  constexpr double kStep = 1e-7;
  // Limits the mitre of a knife edge to 100 units.
  constexpr double kLeastSquare = 1e-4;
  Point mean;
  for (int corner = 0; corner < 4; ++corner) {
    Parameter near = at;
    for (std::size_t a = 0; a < 2; ++a) {
      const Axis& axis = surface.axes[a];
      const double width = axis.end() - axis.start(), step = kStep * width;
      near[a] += (corner >> a & 1) != 0 ? step : -step;
      if (closed[a])
        near[a] -= width * std::floor((near[a] - axis.start()) / width);
      else
        near[a] = std::clamp(near[a], axis.start() + step, axis.end() - step);
    }
    mean += 0.25 * normal(surface, near);
  }
  return mean / std::max(dot(mean, mean), kLeastSquare);
}

/// Gives all the poles of a border that is a single point their mean, so that it stays one.
void keep_collapsed_borders(const Spline& front, Spline& back, double tolerance) {
  const std::array<std::size_t, 2> size{front.axes[0].size(), front.axes[1].size()};
  const std::array<std::size_t, 2> stride{size[1], 1};
  for (std::size_t a = 0; a < 2; ++a) {
    for (const std::size_t first : {std::size_t{0}, (size[a] - 1) * stride[a]}) {
      Box before, after;
      for (std::size_t k = 0; k < size[1 - a]; ++k) {
        before.add(front.poles[first + k * stride[1 - a]]);
        after.add(back.poles[first + k * stride[1 - a]]);
      }
      if (before.diagonal() > 2 * tolerance) continue;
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
  const std::size_t parts = search_steps(front);
  const SurfaceGrid a(front, parts), b(back, parts);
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
std::vector<double> spans_to_halve(OffsetSurface& offset, std::size_t a, double distance,
                                   const TrimTest& face) {
  // Probes along the axis lie between the sites, where the error peaks. Across it they lie just off
  // the knots, so that this axis's error is not mixed with the other's.
  constexpr std::array kAlong{0.2, 0.5};
  constexpr double kAcross = 1e-3;
  constexpr std::size_t kLeastLines = 8;
  const std::vector<double> ends = breaks(offset.front.axes[a]);
  const std::vector<double> across = span_parameters(offset.front.axes[1 - a], 1, kLeastLines);
  std::vector<double> errors(ends.size() - 1), middles;
  parallel_for(errors.size(), 8, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      for (std::size_t k = 0; k + 1 < across.size(); ++k) {
        for (const double share : kAlong) {
          Parameter at{};
          at[a] = std::lerp(ends[i], ends[i + 1], share);
          at[1 - a] = std::lerp(across[k], across[k + 1], kAcross);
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

std::optional<OffsetSurface> offset_surface(const Spline& surface, double distance,
                                            const TrimTest& face, double tolerance,
                                            const Progress& progress) {
  const std::array closed{meets_itself(surface, 0, tolerance), meets_itself(surface, 1, tolerance)};
  // A large net has its spans halved once, and a small one until it is 200 poles square.
  constexpr std::size_t kSmallNet = 40000;
  const std::size_t affordable = std::max(kSmallNet, 4 * surface.poles.size());
  // Five halvings cut a cubic's error a million times.
  constexpr int kRounds = 6;
  std::optional<OffsetSurface> best;
  Spline front = surface;
  for (int round = 0; round < kRounds && front.poles.size() <= affordable; ++round) {
    advance(progress, "thickening", static_cast<double>(round) / kRounds);
    OffsetSurface next{clamp(front), clamp(displaced(front, distance, closed))};
    keep_collapsed_borders(next.front, next.back, tolerance);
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
  if (best && best->error > kWorstOffsetError) return std::nullopt;
  return best;
}

std::optional<OffsetSurface> translate_along_mean_normal(const Spline& surface, double distance,
                                                         const TrimTest& face) {
  const SurfaceGrid grid(surface, 1);
  Point z;
  for (std::size_t i = 0; i + 1 < grid.rows(); ++i) {
    for (std::size_t j = 0; j + 1 < grid.columns(); ++j) {
      if (grid.on_face(i, j, face)) z += grid.area(i, j);
    }
  }
  if (norm(z) == 0) return std::nullopt;
  z = z / norm(z);
  const Point x =
      unit_or_zero(cross(z, std::abs(z.x) < std::abs(z.y) ? Point{1, 0, 0} : Point{0, 1, 0}));
  if (height_field_sense(transform(surface, {{x, cross(z, x), z}}), face) == 0) return std::nullopt;
  return OffsetSurface{clamp(surface), transform(clamp(surface), translation(distance * z))};
}

}  // namespace splinecast
