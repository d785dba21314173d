#include "fit/search/free_knots.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "fit/search/quasi_newton.hpp"
#include "spline/de_boor.hpp"
#include "spline/rows_simd.hpp"

namespace splinecast::engine {
namespace {

/// A knot that may move. Any shift takes it less far than its room on that side.
struct FreeKnot {
  std::size_t axis, index;
  double origin, below, above;

  double damping(double shift) const {
    return 1 / (1 + (shift < 0 ? -shift / below : shift / above));
  }
  double position(double shift) const { return origin + shift * damping(shift); }
};

/// The errors' norm as a function of the poles, and then of the free knots' shifts.
class KnotObjective {
 public:
  struct State : ErrorNorm {
    GridBasis basis{};
    Array net{};
    std::vector<double> shifts{};
  };

  KnotObjective(const KnotSpace& space, const std::vector<Sites>& sites,
                const Observations& observations, const Knots& knots, const Array& net,
                int doublings)
      : sites_(sites),
        observed_(observations.run(0, observations.values().cells())),
        doublings_(doublings),
        start_{{}, GridBasis(space.axes(knots), sites), net} {
    for (std::size_t a = 0; a < knots.size(); ++a) {
      const KnotSpacing& spacing = space.along[a];
      ends_.push_back(breaks(start_.basis.along[a].axis));
      for (std::size_t i = 1; i + 1 < knots[a].size(); ++i) {
        const double at = ends_[a][i], index = knots[a][i];
        const double below = at - spacing.parameter(index - spacing.room(knots[a], i, -1));
        const double above = spacing.parameter(index + spacing.room(knots[a], i, 1)) - at;
        const double least = 1e-3 * std::max(below, above);
        if (least > 0) free_.push_back({a, i, at, std::max(below, least), std::max(above, least)});
      }
    }
    start_.shifts.resize(free_.size());
    evaluate(start_, 0);
  }

  const State& start() const { return start_; }
  const std::vector<FreeKnot>& free_knots() const { return free_; }

  /// The state after a step. The poles first follow the knots, by least squares on the old shape.
  State moved(const State& from, const std::vector<double>& step) const {
    State to{{}, {}, from.net, from.shifts};
    const std::size_t poles = from.net.values.size();
    std::vector<std::vector<double>> ends = ends_;
    for (std::size_t k = 0; k < free_.size(); ++k)
      ends[free_[k].axis][free_[k].index] = free_[k].position(to.shifts[k] += step[poles + k]);
    for (std::size_t a = 0; a < ends.size(); ++a) {
      const AxisBasis& before = from.basis.along[a];
      to.basis.along.emplace_back(make_axis(before.axis.degree, ends[a], before.axis.periodic),
                                  sites_[a]);
      to.net = to.basis.along[a].project(multiply(before.values, to.net, a), a);
    }
    for (std::size_t i = 0; i < poles; ++i) to.net.values[i] += step[i];
    evaluate(to, from.largest);
    return to;
  }

  Slope slope(const State& state) const {
    const std::vector<AxisBasis>& along = state.basis.along;
    Array poles;
    std::vector<std::vector<double>> knots;
    for (std::size_t a = 0; a < along.size(); ++a) {
      std::optional<Array> pull;
      for (std::size_t b = 0; b < along.size(); ++b) {
        if (b != a) pull = multiply_transposed(along[b].values, pull ? *pull : state.pull, b);
      }
      if (!pull) pull = state.pull;
      if (a == 0) poles = multiply_transposed(along[0].values, *pull, 0);
      knots.push_back(knot_gradient(along[a], sites_[a], a, std::move(*pull), state.net));
    }
    // Near the minimum, the value's second derivative is about (power - 1) times the mean squared
    // change of the errors over their squared size. About a tenth of them count in a high power,
    // and a knot that moves by its span changes those round it by about six times their size.
    constexpr double kCounting = 0.1, kKnotSoftness = 0.03;
    Slope slope{poles.values, {}};
    start_.basis.solve_separably(poles);
    const double softness = 1 / (std::ldexp(1, doublings_) - 1);
    const double size = doublings_ == 1
                            ? std::exp(2 * start_.value)
                            : kCounting * start_.largest * start_.largest * state.pull.cells();
    slope.scaled = std::move(poles.values);
    for (double& x : slope.scaled) x *= softness * size;
    for (std::size_t k = 0; k < free_.size(); ++k) {
      const FreeKnot& knot = free_[k];
      const double damping = knot.damping(state.shifts[k]), room = knot.below + knot.above;
      slope.plain.push_back(knots[knot.axis][knot.index] * damping * damping);
      slope.scaled.push_back(slope.plain.back() * softness * room * room * kKnotSoftness *
                             static_cast<double>(ends_[knot.axis].size()));
    }
    return slope;
  }

 private:
  void evaluate(State& state, double scale) const {
    static_cast<ErrorNorm&>(state) =
        error_norm(observed_, state.basis.expand(state.net), doublings_, scale);
  }

  const std::vector<Sites>& sites_;
  Run observed_;
  int doublings_;
  State start_;
  std::vector<std::vector<double>> ends_;
  std::vector<FreeKnot> free_;
};

}  // namespace

ErrorNorm error_norm(const Run& observed, Array fitted, int doublings, double scale) {
  if (scale == 0)
    scale = cell_errors(observed, fitted.values.data(), std::vector<float>(observed.cells).data());
  if (!(scale > 0)) return {-Box::kFar, 0, Array(fitted.shape, fitted.channels)};
  const PowerSum power = power_cells(observed, fitted.values.data(), scale, doublings);
  const double share = 1 / power.sum;
  for (double& x : fitted.values) x *= share;
  return {std::log(scale) + std::ldexp(std::log(power.sum), -doublings), power.largest,
          std::move(fitted)};
}

std::vector<double> knot_gradient(const AxisBasis& basis, const Sites& sites, std::size_t axis,
                                  Array pull, const Array& net) {
  const Stencil& values = basis.values;
  // What the poles can follow does not count (Kaufman's form of variable projection).
  add_scaled(pull, -1, multiply(values, basis.project(pull, axis), axis));
  const std::size_t inner = net.stride(axis) * net.channels;
  const std::size_t outer = net.values.size() / (inner * values.columns), order = values.width;
  std::vector<double> weights(values.weights.size());
  for (std::size_t o = 0; o < outer; ++o) {
    const double* poles = &net.values[o * values.columns * inner];
    for (std::size_t i = 0; i < values.rows(); ++i) {
      const double* force = &pull.values[(o * values.rows() + i) * inner];
      const double* base = poles + values.first[i] * inner;
      for (std::size_t k = 1, column = values.first[i]; k < order; ++k) {
        if (++column == values.columns) column = 0;
        double sum = 0;
        for (std::size_t c = 0; c < inner; ++c)
          sum += force[c] * (poles[column * inner + c] - base[c]);
        weights[i * order + k] += sum;
      }
    }
  }
  const Axis& on = basis.axis;
  std::vector<double> slopes(on.knots.size()), unused(order);
  for (std::size_t i = 0; i < values.rows(); ++i) {
    const DeBoorTriangle<1> sum(on, values.first[i], sites.at[i],
                                [&](std::size_t k) { return std::array{weights[i * order + k]}; });
    sum.differentiate(unused.data(), &slopes[values.first[i] + 1],
                      [](const auto& v) { return v[0]; });
  }
  const std::size_t spans = on.size() + 1 - order;
  std::vector<double> gradient(slopes.begin() + on.degree, slopes.end() - on.degree);
  for (std::size_t k = 1; on.periodic && k < order; ++k) {
    gradient[k % spans] += slopes[order - 1 + spans + k];
    gradient[spans - k % spans] += slopes[order - 1 - k];
  }
  return gradient;
}

double optimise_knots(const KnotSpace& space, const std::vector<Sites>& sites,
                      const Observations& observations, Knots& knots, Array& net, int doublings,
                      const Progress& progress) {
  // Knots are rarely more than a span from their best places, which this many trials cover.
  const int trials = doublings == 1 ? 30 : (doublings == 3 ? 20 : 16);
  const KnotObjective objective(space, sites, observations, knots, net, doublings);
  KnotObjective::State best = minimise(objective, objective.start(), trials, progress);
  for (std::size_t k = 0; k < best.shifts.size(); ++k) {
    const FreeKnot& knot = objective.free_knots()[k];
    knots[knot.axis][knot.index] = space.along[knot.axis].index(knot.position(best.shifts[k]));
  }
  net = std::move(best.net);
  return best.largest;
}

}  // namespace splinecast::engine
