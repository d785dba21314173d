#include <splinecast/spline/measures.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include <splinecast/error.hpp>
#include <splinecast/parallel.hpp>
#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/transform.hpp>

#include "spline/gauss_rule.hpp"

namespace splinecast {
namespace {

void require_dimension(const Spline& spline, std::size_t dimension, const std::string& measure) {
  if (spline.dimension() != dimension) {
    throw DataError(measure + " needs a " + (dimension == 1 ? "curve" : "surface"));
  }
}

/// Integrates N functions over an axis, halving each span until the halves agree with the whole.
template <std::size_t N>
class SpanIntegral {
 public:
  using Values = std::array<double, N>;

  /// Differences below `floor` for each unit of the parameter are taken for rounding.
  SpanIntegral(std::function<Values(double)> integrand, std::size_t nodes, double floor)
      : integrand_(std::move(integrand)), rule_(nodes), floor_(floor) {}

  Values over(const Axis& axis) const {
    const std::vector<double> ends = breaks(axis);
    Values total{};
    for (std::size_t i = 0; i + 1 < ends.size(); ++i) {
      refine(ends[i], ends[i + 1], once(ends[i], ends[i + 1]), kDepth, total);
    }
    return total;
  }

 private:
  static constexpr int kDepth = 14;

  Values once(double from, double to) const {
    Values sum{};
    for (std::size_t i = 0; i < rule_.nodes.size(); ++i) {
      const Values values = integrand_(from + (to - from) * rule_.nodes[i]);
      for (std::size_t k = 0; k < N; ++k) sum[k] += (to - from) * rule_.weights[i] * values[k];
    }
    return sum;
  }

  void refine(double from, double to, const Values& whole, int depth, Values& total) const {
    const double middle = (from + to) / 2;
    const Values left = once(from, middle), right = once(middle, to);
    double change = 0, size = 0;
    for (std::size_t k = 0; k < N; ++k) {
      change = std::max(change, std::abs(left[k] + right[k] - whole[k]));
      size = std::max(size, std::abs(whole[k]));
    }
    if (depth > 0 && change > 1e-9 * size + floor_ * (to - from)) {
      refine(from, middle, left, depth - 1, total);
      refine(middle, to, right, depth - 1, total);
    } else {
      for (std::size_t k = 0; k < N; ++k) total[k] += left[k] + right[k];
    }
  }

  std::function<Values(double)> integrand_;
  GaussRule rule_;
  double floor_;
};

/// Far from the origin, derivatives lose their digits.
Spline centred(const Spline& spline) {
  return transform(spline, translation(-bounds(spline).center()));
}

double domain_width(const Axis& axis) { return axis.end() - axis.start(); }

double curvature_of(const Jet& j) {
  const double speed = norm(j.du);
  return speed > 0 ? norm(cross(j.du / speed, j.duu)) / (speed * speed) : 0;
}

}  // namespace

Point tangent(const Spline& curve, double t) {
  require_dimension(curve, 1, "a tangent");
  const Axis& axis = curve.axes[0];
  const bool arriving = !axis.periodic && t >= axis.end();
  double rounding = 1e-14 * norm(evaluate(curve, {t}));
  for (int order = 1; order <= axis.degree; ++order) {
    const Point motion = derivative(curve, {t}, {order});
    rounding /= domain_width(axis);
    if (norm(motion) > rounding) return unit_or_zero(arriving && order % 2 == 0 ? -motion : motion);
  }
  return {};
}

Point normal(const Spline& spline, const Parameter& at) {
  if (spline.dimension() != 1) require_dimension(spline, 2, "a normal");
  const Jet j = jet(spline, at);
  if (spline.dimension() == 2) return unit_or_zero(cross(j.du, j.dv));
  const Point along = unit_or_zero(j.du), inward = j.duu - dot(j.duu, along) * along;
  const double rounding = 1e-12 * (norm(j.duu) + norm(j.du) / domain_width(spline.axes[0]));
  return norm(j.du) > 0 && norm(inward) > rounding ? unit_or_zero(inward) : Point{};
}

double curvature(const Spline& curve, double t) {
  require_dimension(curve, 1, "curvature");
  return curvature_of(jet(curve, {t}));
}

double mean_curvature(const Spline& surface, const Parameter& at) {
  require_dimension(surface, 2, "a mean curvature");
  const Jet j = jet(surface, at);
  const Point across = cross(j.du, j.dv);
  const double area = norm(across);
  if (!(area > 0)) return 0;
  // (G L - 2 F M + E N) / 2 (E G - F²), of the two fundamental forms.
  const Point bend =
      dot(j.dv, j.dv) * j.duu - 2 * dot(j.du, j.dv) * j.duv + dot(j.du, j.du) * j.dvv;
  return dot(bend, across / area) / (2 * area * area);
}

double length(const Spline& curve) {
  require_dimension(curve, 1, "length");
  const Spline near = centred(curve);
  const Axis& axis = near.axes[0];
  const auto speed = [&](double t) { return std::array{norm(jet(near, {t}).du)}; };
  const double floor = 1e-12 * bounds(near).diagonal() / domain_width(axis);
  return SpanIntegral<1>(speed, axis.order() + 2, floor).over(axis)[0];
}

double strain_energy(const Spline& curve) {
  require_dimension(curve, 1, "strain energy");
  const Spline near = centred(curve);
  const Axis& axis = near.axes[0];
  const auto density = [&](double t) {
    const Jet j = jet(near, {t});
    const double bend = curvature_of(j);
    return std::array{bend * bend * norm(j.du)};
  };
  const double floor = 1e-6 / (bounds(near).diagonal() * domain_width(axis));
  return SpanIntegral<1>(density, axis.order() + 4, floor).over(axis)[0];
}

double surface_area(const Spline& surface) {
  require_dimension(surface, 2, "surface area");
  const Spline near = centred(surface);
  // Few spans are subdivided; on many, the rule's own order is enough.
  const auto nodes_of = [](const Axis& axis) {
    return GaussRule(axis.order() + 1).over(span_parameters(axis, 1 + 32 / breaks(axis).size()));
  };
  const auto rows = nodes_of(near.axes[0]), columns = nodes_of(near.axes[1]);
  std::vector<double> strips(rows.size(), 0.0);
  parallel_for(strips.size(), 16, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      for (const auto& [v, weight] : columns) {
        const Jet j = jet(near, {rows[i].first, v});
        strips[i] += rows[i].second * weight * norm(cross(j.du, j.dv));
      }
    }
  });
  return std::accumulate(strips.begin(), strips.end(), 0.0);
}

bool is_closed(const Spline& curve) {
  require_dimension(curve, 1, "closure");
  const Axis& axis = curve.axes[0];
  return axis.periodic ||
         distance(evaluate(curve, {axis.start()}), evaluate(curve, {axis.end()})) <=
             1e-9 * bounds(curve).diagonal();
}

std::optional<Region> region(const Spline& curve) {
  const double size = bounds(curve).diagonal();
  if (!is_closed(curve) || size == 0) return std::nullopt;
  const Axis& axis = curve.axes[0];
  const Point origin = curve.poles[0];
  const Spline unit = transform(curve, scaling(1 / size) * translation(-origin));
  // The region is a fan of thin triangles from the origin. Their moments are polynomials of degree
  // below 4 degree, which this many nodes integrate exactly.
  const std::size_t nodes = 2 * axis.order();
  const double floor = 1e-14 / domain_width(axis);

  const auto swept = [&](double t) {
    const Jet j = jet(unit, {t});
    const Point twice = cross(j.point, j.du);
    return std::array{twice.x / 2, twice.y / 2, twice.z / 2};
  };
  const auto [x, y, z] = SpanIntegral<3>(swept, nodes, floor).over(axis);
  const double area = norm({x, y, z});
  if (area < 1e-12) return std::nullopt;
  const Point up = Point{x, y, z} / area;
  for (const Point& pole : unit.poles) {
    if (std::abs(dot(pole, up)) > 1e-6) return std::nullopt;
  }

  const auto moments = [&](double t) {
    const Jet j = jet(unit, {t});
    const double twice = dot(cross(j.point, j.du), up);
    std::array<double, 12> values{};
    for (std::size_t a = 0; a < 3; ++a) {
      values[a] = twice * j.point[a] / 3;
      for (std::size_t b = 0; b < 3; ++b)
        values[3 + 3 * a + b] = twice * j.point[a] * j.point[b] / 4;
    }
    return values;
  };
  const auto sums = SpanIntegral<12>(moments, nodes, floor).over(axis);
  const Point centroid = Point{sums[0], sums[1], sums[2]} / area;
  Region result{area * size * size, origin + size * centroid, up};
  for (std::size_t a = 0; a < 3; ++a) {
    for (std::size_t b = 0; b < 3; ++b) {
      result.moments[a][b] =
          (sums[3 + 3 * a + b] - area * centroid[a] * centroid[b]) * std::pow(size, 4);
    }
  }
  return result;
}

}  // namespace splinecast
