#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include <splinecast/spline/banded.hpp>
#include <splinecast/spline/stencil.hpp>

#include "fit/interpolate_axis.hpp"

namespace splinecast {
namespace {

/// How many equations each end adds: at the start, and at the end.
using EndCounts = std::array<std::size_t, 2>;

/// Weights on the poles from `first` on. Their sum must equal `value` plus a blend of the samples
/// from `first_sample` on.
struct EndEquation {
  std::size_t first;
  std::vector<double> weights;
  Point value{};
  std::size_t first_sample = 0;
  std::vector<double> blend{};
};

EndEquation derivative_equation(const Axis& axis, int order, bool at_end) {
  Stencil row = collocation(axis, std::array{at_end ? 1.0 : 0.0}, order);
  return {row.first[0], std::move(row.weights)};
}

/// The slope at the end of the parabola through the three outermost samples.
EndEquation parabola_equation(const Axis& axis, const std::vector<double>& t, bool at_end) {
  EndEquation equation = derivative_equation(axis, 1, at_end);
  equation.first_sample = at_end ? t.size() - 3 : 0;
  const double* s = &t[equation.first_sample];
  const double end = at_end ? 1 : 0;
  for (std::size_t k = 0; k < 3; ++k) {
    const double a = s[(k + 1) % 3], b = s[(k + 2) % 3];
    equation.blend.push_back((2 * end - a - b) / ((s[k] - a) * (s[k] - b)));
  }
  return equation;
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

/// Three poles that lie on a line, as far apart as their Greville abscissae.
EndEquation straight_equation(const std::vector<double>& abscissae, std::size_t first) {
  const double* g = &abscissae[first];
  return {first, {g[2] - g[1], g[0] - g[2], g[1] - g[0]}};
}

/// One end's equations, from the outermost inwards.
std::vector<EndEquation> end_equations(const Axis& axis, const Sites& sites, const AxisRule& rule,
                                       std::size_t count, bool at_end) {
  std::vector<EndEquation> equations;
  if (rule.ends == Ends::floating) {
    const std::vector<double> abscissae = greville(axis);
    for (std::size_t k = 0; k < count; ++k) {
      equations.push_back(straight_equation(abscissae, at_end ? axis.size() - 3 - k : k));
    }
  } else if (rule.ends == Ends::natural) {
    for (std::size_t k = 0; k < count; ++k) {
      equations.push_back(
          natural_equation(axis, at_end ? axis.size() - 2 - rule.degree / 2 - k : k));
    }
  } else if (!rule.derivatives.empty()) {
    for (const EndDerivative& given : rule.derivatives) {
      equations.push_back(derivative_equation(axis, given.order, at_end));
      equations.back().value = at_end ? given.end : given.start;
    }
  } else if (count > 0) {
    equations.push_back(parabola_equation(axis, sites.at, at_end));
  }
  return equations;
}

/// The ends of the spans: the sites themselves, or the points halfway between them.
std::vector<double> interpolation_breaks(const Sites& sites, bool between) {
  if (!between) return sites.at;
  std::vector<double> ends{sites.at.front()};
  for (std::size_t i = 1; i < sites.at.size(); ++i) {
    ends.push_back((sites.at[i - 1] + sites.at[i]) / 2);
  }
  ends.push_back(sites.at.back());
  return ends;
}

/// The axis with as many poles as sites and equations. With every break it would need `natural`
/// equations at each end: for each one fewer a knot goes (not-a-knot), and for each one more the
/// end span is cut.
Axis bounded_axis(const Sites& sites, const AxisRule& rule, EndCounts natural, EndCounts counts) {
  std::vector<double> ends = interpolation_breaks(sites, rule.degree % 2 == 0 && !rule.at_joints);
  for (std::size_t side = 0; side < 2; ++side) {
    for (std::size_t k = natural[side]; k < counts[side]; ++k) {
      const auto inner = side == 0 ? ends.begin() + 1 : ends.end() - 1;
      ends.insert(inner, (inner[-1] + inner[0]) / 2);
    }
  }
  for (std::size_t side = 0; side < 2; ++side) {
    for (std::size_t k = counts[side]; k < natural[side]; ++k) {
      ends.erase(side == 0 ? ends.begin() + 1 : ends.end() - 2);
    }
  }
  Axis axis = make_axis(rule.degree, ends);
  if (rule.ends == Ends::floating) {
    const std::size_t p = axis.order() - 1, count = sites.at.size();
    const double first = sites.at[1], last = 1 - sites.at[count - 2];
    for (std::size_t k = 1; k <= p; ++k) {
      axis.knots[p - k] = -first * static_cast<double>(k);
      axis.knots[axis.size() + k] = 1 + last * static_cast<double>(k);
    }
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

Axis interpolate_bounded(Array& net, std::size_t axis, const Sites& sites, const AxisRule& rule) {
  const auto half = static_cast<std::size_t>(rule.degree / 2);
  // An even degree at the joints has an odd number of equations to spare.
  const EndCounts natural{half, rule.at_joints ? half - 1 : half};
  EndCounts counts = natural;
  if (rule.ends == Ends::automatic) counts = {0, 0};
  if (rule.ends == Ends::open) {
    counts.fill(rule.derivatives.empty() ? std::min<std::size_t>(half, 1)
                                         : rule.derivatives.size());
  }
  Axis result = bounded_axis(sites, rule, natural, counts);

  std::vector<Entry> terms = entries(collocation(result, sites.at));
  for (Entry& term : terms) term.row += counts[0];
  std::vector<std::pair<std::size_t, EndEquation>> equations;
  for (std::size_t side = 0; side < 2; ++side) {
    std::size_t k = 0;
    for (EndEquation& equation : end_equations(result, sites, rule, counts[side], side == 1)) {
      const std::size_t row = side == 0 ? k : result.size() - 1 - k;
      for (std::size_t j = 0; j < equation.weights.size(); ++j) {
        terms.push_back({row, equation.first + j, equation.weights[j]});
      }
      equations.emplace_back(row, std::move(equation));
      ++k;
    }
  }

  const BandedSolver solver(result.size(), terms);
  if (equations.empty()) {
    solver.solve(net, axis);
    return result;
  }
  net = along(net, axis, result.size(), [&](ConstLines from, Lines to) {
    for (std::size_t i = 0; i < from.length; ++i) {
      std::copy_n(from.row(i), from.width, to.row(i + counts[0]));
    }
    for (const auto& [row, equation] : equations) fill_right_side(equation, from, to.row(row));
    solver.solve(to);
  });
  return result;
}

}  // namespace splinecast
