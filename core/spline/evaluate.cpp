#include <splinecast/spline/evaluate.hpp>

#include <algorithm>
#include <cstddef>

#include <splinecast/error.hpp>
#include <splinecast/spline/stencil.hpp>

// Sums run over the poles' offsets from a nearby pole, so that survey coordinates keep their
// digits.
namespace splinecast {
namespace {

/// A weighted offset and its weight.
struct WeightedSum {
  Point point;
  double weight = 0;

  void add(double factor, const WeightedSum& term) {
    point += factor * term.point;
    weight += factor * term.weight;
  }
};

/// The poles that act at a parameter. Missing axes count as one pole long.
struct ActivePoles {
  const Spline& spline;
  std::array<std::size_t, 3> span{}, count{1, 1, 1}, stride{};
  Parameter at{};
  std::size_t first = 0;

  ActivePoles(const Spline& whole, const Parameter& parameter) : spline(whole) {
    std::size_t step = 1;
    for (std::size_t a = spline.dimension(); a-- > 0;) {
      const Axis& axis = spline.axes[a];
      at[a] = into_domain(axis, parameter[a]);
      span[a] = find_span(axis, at[a]);
      count[a] = axis.order();
      stride[a] = step;
      first += (span[a] + 1 - count[a]) * step;
      step *= axis.size();
    }
  }

  const Point& origin() const { return spline.poles[first]; }

  WeightedSum term(std::size_t i, std::size_t j, std::size_t k = 0) const {
    const std::size_t index = first + i * stride[0] + j * stride[1] + k * stride[2];
    const Point offset = spline.poles[index] - origin();
    if (!spline.rational()) return {offset, 1};
    return {spline.weights[index] * offset, spline.weights[index]};
  }

  void fill_basis(std::size_t a, int derivatives, double* out) const {
    if (a < spline.dimension()) {
      basis(spline.axes[a], span[a], at[a], derivatives, out);
      return;
    }
    out[0] = 1;
    std::fill_n(out + 1, derivatives, 0.0);
  }

  WeightedSum contract(const double* u, const double* v, const double* w) const {
    WeightedSum sum;
    for (std::size_t i = 0; i < count[0]; ++i) {
      for (std::size_t j = 0; j < count[1]; ++j) {
        const double factor = u[i] * v[j];
        for (std::size_t k = 0; k < count[2]; ++k) sum.add(factor * w[k], term(i, j, k));
      }
    }
    return sum;
  }
};

double choose_count(int n, int k) {
  double result = 1;
  for (int i = 1; i <= k; ++i) result = result * (n - k + i) / i;
  return result;
}

}  // namespace

Point evaluate(const Spline& spline, const Parameter& at) {
  const ActivePoles active(spline, at);
  std::array<std::array<double, kMaxDegree + 1>, 3> values;
  for (std::size_t a = 0; a < 3; ++a) active.fill_basis(a, 0, values[a].data());
  const WeightedSum sum = active.contract(values[0].data(), values[1].data(), values[2].data());
  return active.origin() + sum.point / sum.weight;
}

Point derivative(const Spline& spline, const Parameter& at, const std::array<int, 3>& orders) {
  if (std::min({orders[0], orders[1], orders[2]}) < 0) {
    throw OptionError("the order of a derivative must not be negative");
  }
  if (orders == std::array<int, 3>{}) return evaluate(spline, at);
  const ActivePoles active(spline, at);
  std::array<std::vector<double>, 3> values;
  for (std::size_t a = 0; a < 3; ++a) {
    values[a].resize(active.count[a] * (orders[a] + 1));
    active.fill_basis(a, orders[a], values[a].data());
  }
  const auto partial = [&](const std::array<int, 3>& d) {
    return active.contract(&values[0][d[0] * active.count[0]], &values[1][d[1] * active.count[1]],
                           &values[2][d[2] * active.count[2]]);
  };
  if (!spline.rational()) return partial(orders).point;

  // Leibniz's rule on (weight x point), solved for each derivative from the lower ones.
  const int nv = orders[1] + 1, nw = orders[2] + 1, total = (orders[0] + 1) * nv * nw;
  const auto orders_of = [=](int i) { return std::array{i / (nv * nw), i / nw % nv, i % nw}; };
  std::vector<WeightedSum> table(total);
  for (int i = 0; i < total; ++i) {
    const std::array<int, 3> d = orders_of(i);
    table[i] = partial(d);
    for (int j = 1; j <= i; ++j) {
      const std::array<int, 3> e = orders_of(j);
      if (e[0] > d[0] || e[1] > d[1] || e[2] > d[2]) continue;
      const double ways =
          choose_count(d[0], e[0]) * choose_count(d[1], e[1]) * choose_count(d[2], e[2]);
      table[i].point -= ways * table[j].weight * table[i - j].point;
    }
    table[i].point = table[i].point / table[0].weight;
  }
  return table.back().point;
}

Jet jet(const Spline& spline, const Parameter& at) {
  if (spline.dimension() > 2) throw DataError("a jet needs a curve or a surface, not a volume");
  const ActivePoles active(spline, at);
  std::array<double, 3 * (kMaxDegree + 1)> u, v;
  active.fill_basis(0, 2, u.data());
  active.fill_basis(1, 2, v.data());
  const std::size_t nu = active.count[0], nv = active.count[1];
  WeightedSum s, su, sv, suu, suv, svv;
  for (std::size_t j = 0; j < nv; ++j) {
    WeightedSum value, slope, bend;
    for (std::size_t i = 0; i < nu; ++i) {
      const WeightedSum term = active.term(i, j);
      value.add(u[i], term);
      slope.add(u[nu + i], term);
      bend.add(u[2 * nu + i], term);
    }
    s.add(v[j], value);
    su.add(v[j], slope);
    suu.add(v[j], bend);
    sv.add(v[nv + j], value);
    suv.add(v[nv + j], slope);
    svv.add(v[2 * nv + j], value);
  }
  if (!spline.rational()) {
    return {active.origin() + s.point, su.point, sv.point, suu.point, suv.point, svv.point};
  }
  const double scale = 1 / s.weight;
  const Point p = scale * s.point;
  const Point du = scale * (su.point - su.weight * p), dv = scale * (sv.point - sv.weight * p);
  return {active.origin() + p,
          du,
          dv,
          scale * (suu.point - 2 * su.weight * du - suu.weight * p),
          scale * (suv.point - su.weight * dv - sv.weight * du - suv.weight * p),
          scale * (svv.point - 2 * sv.weight * dv - svv.weight * p)};
}

std::vector<Point> evaluate_grid(const Spline& spline,
                                 const std::vector<std::vector<double>>& parameters) {
  if (parameters.size() != spline.dimension()) {
    throw OptionError("evaluate_grid needs one list of parameters for each axis");
  }
  const Point origin = spline.poles.front();
  Spline centred{spline.axes, spline.poles, spline.weights};
  for (Point& pole : centred.poles) pole -= origin;
  Array net = homogeneous(centred);
  for (std::size_t a = spline.dimension(); a-- > 0;) {
    Stencil values = collocation(spline.axes[a], parameters[a]);
    values.columns = spline.axes[a].size();
    net = multiply(values, net, a);
  }
  std::vector<Point> points = from_homogeneous({}, net, centred).poles;
  for (Point& point : points) point += origin;
  return points;
}

}  // namespace splinecast
