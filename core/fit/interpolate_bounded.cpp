#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include <splinecast/spline/banded.hpp>
#include <splinecast/spline/stencil.hpp>

#include "fit/interpolate_axis.hpp"

namespace splinecast {
namespace {

/// Weights on the poles from `first` on. Their sum must equal `value` plus a blend of the samples
/// from `first_sample` on.
struct EndEquation {
  std::size_t first;
  std::vector<double> weights;
  Point value{};
  std::size_t first_sample = 0;
  std::vector<double> blend{};
};

/// The weights that take values at `at` to a derivative, at `t`, of the polynomial through them.
std::vector<double> difference_weights(std::span<const double> at, double t, std::size_t order) {
  std::vector<double> weights(at.size(), 0.0);
  for (std::size_t i = 0; i < at.size(); ++i) {
    // The derivatives of Lagrange's product, one factor at a time.
    std::vector<double> product(order + 1, 0.0);
    product[0] = 1;
    for (std::size_t j = 0; j < at.size(); ++j) {
      for (std::size_t d = order + 1; d-- > 0 && j != i;) {
        const double lower = d > 0 ? static_cast<double>(d) * product[d - 1] : 0;
        product[d] = (product[d] * (t - at[j]) + lower) / (at[i] - at[j]);
      }
    }
    weights[i] = product[order];
  }
  return weights;
}

/// Pole `first` of the derivative of order degree / 2 + 1. Where the outermost of these are zero,
/// so are the end's higher derivatives, whose own equations would be far worse conditioned.
EndEquation natural_equation(const Axis& axis, std::size_t first) {
  std::vector<double> weights{1};
  for (std::size_t level = axis.degree / 2 + 1; level > 0; --level) {
    std::vector<double> below(weights.size() + 1);
    for (std::size_t k = 0; k < weights.size(); ++k) {
      const double width = axis.knots[first + k + axis.order()] - axis.knots[first + k + level];
      below[k] -= weights[k] / width;
      below[k + 1] += weights[k] / width;
    }
    weights = std::move(below);
  }
  return {first, weights};
}

/// Equation k of one end, counted from the outermost.
EndEquation end_equation(const Axis& axis, std::span<const double> at, const AxisRule& rule,
                         std::size_t k, bool at_end) {
  if (rule.ends == Ends::natural) {
    return natural_equation(axis, at_end ? axis.size() - 2 - rule.degree / 2 - k : k);
  }
  if (rule.ends == Ends::floating) {
    // Three poles lie on a line, as far apart as their Greville abscissae.
    const std::size_t first = at_end ? axis.size() - 3 - k : k;
    const double* t = &axis.knots[first + 1];
    const double before = t[rule.degree] - t[0], after = t[rule.degree + 1] - t[1];
    return {first, {after, -before - after, before}};
  }
  const auto& [order, given, samples] = rule.derivatives[k];
  const double t = at_end ? at.back() : at.front();
  const Stencil row = collocation(axis, std::array{t}, order);
  const Point value = given.empty() ? Point{} : std::pow(rule.speed, order) * given[at_end ? 1 : 0];
  const std::size_t first = at_end ? at.size() - samples : 0;
  return {row.first[0], row.weights, value, first,
          difference_weights(at.subspan(first, samples), t, order)};
}

/// The axis with as many poles as sites and end equations. Its spans end at the sites, or halfway
/// between them, which leaves room for the equations of natural ends: for each one fewer a knot
/// goes (not-a-knot), and for each one more the end span is cut.
Axis bounded_axis(const std::vector<double>& at, const AxisRule& rule) {
  std::vector<double> ends = at;
  if (rule.degree % 2 == 0 && !rule.at_joints) {
    for (std::size_t i = 1; i < at.size(); ++i) ends[i] = (at[i - 1] + at[i]) / 2;
    ends.push_back(at.back());
  }
  const bool fills_room = rule.ends == Ends::natural || rule.ends == Ends::floating;
  for (const bool at_end : {false, true}) {
    // An even degree at the joints has an odd number of equations to spare.
    const std::size_t room = rule.degree / 2 - (at_end && rule.at_joints ? 1 : 0);
    const std::size_t wanted = fills_room ? room : rule.derivatives.size();
    for (std::size_t k = room; k < wanted; ++k) {
      const auto inner = at_end ? ends.end() - 1 : ends.begin() + 1;
      ends.insert(inner, (inner[-1] + inner[0]) / 2);
    }
    for (std::size_t k = wanted; k < room; ++k) {
      ends.erase(at_end ? ends.end() - 2 : ends.begin() + 1);
    }
  }
  Axis axis = make_axis(rule.degree, ends);
  for (int k = 1; k <= rule.degree && rule.ends == Ends::floating; ++k) {
    axis.knots[rule.degree - k] = -at[1] * k;
    axis.knots[axis.size() + k] = 1 + (1 - at[at.size() - 2]) * k;
  }
  return axis;
}

void fill_right_side(const EndEquation& equation, ConstLines samples, double* row) {
  for (std::size_t k = 0; k < samples.width; ++k) {
    // Only curves have given derivatives, and a curve's lines are its x, y and z.
    row[k] = k < 3 ? equation.value[k] : 0;
    for (std::size_t j = 0; j < equation.blend.size(); ++j) {
      row[k] += equation.blend[j] * samples.row(equation.first_sample + j)[k];
    }
  }
}

}  // namespace

void interpolate_on(const Axis& knots, Array& net, std::size_t axis, const std::vector<double>& at,
                    const AxisRule& rule) {
  const std::size_t size = knots.free_size(), spare = size - at.size(), lead = (spare + 1) / 2;
  std::vector<Entry> terms = entries(collocation(knots, at));
  for (Entry& term : terms) term.row += lead;
  std::vector<std::pair<std::size_t, EndEquation>> equations;
  for (std::size_t k = 0; k < spare; ++k) {
    const bool at_end = k >= lead;
    const std::size_t row = at_end ? at.size() + k : k;
    EndEquation equation = end_equation(knots, at, rule, at_end ? size - 1 - row : k, at_end);
    for (std::size_t j = 0; j < equation.weights.size(); ++j) {
      terms.push_back({row, equation.first + j, equation.weights[j]});
    }
    equations.emplace_back(row, std::move(equation));
  }

  const BandedSolver solver(size, terms);
  if (spare == 0) return solver.solve(net, axis);
  net = along(net, axis, size, [&](ConstLines from, Lines to) {
    for (std::size_t i = 0; i < from.length; ++i) {
      std::copy_n(from.row(i), from.width, to.row(i + lead));
    }
    for (const auto& [row, equation] : equations) fill_right_side(equation, from, to.row(row));
    solver.solve(to);
  });
}

Axis interpolate_bounded(Array& net, std::size_t axis, const Sites& sites, const AxisRule& rule) {
  Axis knots = bounded_axis(sites.at, rule);
  interpolate_on(knots, net, axis, sites.at, rule);
  return knots;
}

}  // namespace splinecast
