#include "fit/grid/polish.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include <splinecast/parallel.hpp>

#include "fit/grid/knot_gradient.hpp"
#include "fit/grid/quasi_newton.hpp"
#include "spline/statistics.hpp"

namespace splinecast::grid {
namespace {

/// A knot that may move. Any shift takes it less far than its room on that side.
struct LooseKnot {
  std::size_t axis, index;
  double origin, below, above;

  double damping(double shift) const {
    return 1 / (1 + (shift < 0 ? -shift / below : shift / above));
  }
  double position(double shift) const { return origin + shift * damping(shift); }
};

/// The logarithm of the errors' norm, as a function of the poles and then the loose knots' shifts.
class Polisher {
 public:
  struct State {
    System system;
    Array net;
    std::vector<double> shifts;
    double value = 0, largest = 0;
    /// The value's gradient at the sites.
    Array pull{};
  };

  Polisher(const Sheet& sheet, const Layout& layout, const Array& net, int doublings)
      : sheet_(sheet), doublings_(doublings), start_{sheet.system(layout), net, {}} {
    for (std::size_t a = 0; a < layout.size(); ++a) {
      const Ruler& ruler = sheet.problem().rulers[a];
      const Marks& marks = layout[a];
      ends_.push_back(breaks(start_.system[a].axis));
      for (std::size_t i = 1; i + 1 < marks.size(); ++i) {
        const double at = ends_[a][i];
        const double below = at - ruler.parameter(marks[i] - ruler.room_below(marks, i));
        const double above = ruler.parameter(marks[i] + ruler.room_above(marks, i)) - at;
        const double least = 1e-3 * std::max(below, above);
        if (least > 0) loose_.push_back({a, i, at, std::max(below, least), std::max(above, least)});
      }
    }
    start_.shifts.resize(loose_.size());
    evaluate(start_, 1);
    if (start_.largest > 0) evaluate(start_, start_.largest);
  }

  const State& start() const { return start_; }

  /// The state after a step. The poles first follow the knots, by least squares on the old shape.
  State moved(const State& from, const std::vector<double>& step) const {
    State to{{}, from.net, from.shifts};
    const std::size_t poles = from.net.values.size();
    for (std::size_t k = 0; k < loose_.size(); ++k) to.shifts[k] += step[poles + k];
    const std::vector<std::vector<double>> ends = ends_at(to.shifts);
    for (std::size_t a = 0; a < ends.size(); ++a) {
      const Axis& before = from.system[a].axis;
      to.system.emplace_back(make_axis(before.degree, ends[a], before.periodic), sheet_.sites()[a]);
      const AxisSystem& now = to.system[a];
      const Stencil& old_values = from.system[a].values;
      along(to.net, a, [&](Lines net) {
        std::vector<double> shape(old_values.rows() * net.width);
        multiply(old_values, {net.data, net.length, net.width, net.stride},
                 {shape.data(), old_values.rows(), net.width, net.width});
        multiply_transposed(now.values, {shape.data(), old_values.rows(), net.width, net.width},
                            net);
        now.normal.solve(net);
      });
    }
    for (std::size_t i = 0; i < poles; ++i) to.net.values[i] += step[i];
    evaluate(to, from.largest);
    return to;
  }

  Slope slope(const State& state) const {
    const System& system = state.system;
    Array poles;
    std::vector<std::vector<double>> knots;
    for (std::size_t a = 0; a < system.size(); ++a) {
      std::optional<Array> pull;
      for (std::size_t b = 0; b < system.size(); ++b) {
        if (b != a) pull = multiply_transposed(system[b].values, pull ? *pull : state.pull, b);
      }
      if (!pull) pull = state.pull;
      if (a == 0) poles = multiply_transposed(system[0].values, *pull, 0);
      knots.push_back(knot_gradient(system[a], sheet_.sites()[a], a, std::move(*pull), state.net));
    }
    // Near the minimum, the value's second derivative is about (power - 1) times the mean squared
    // change of the errors over their squared size. A knot that moves by its span changes those
    // round it by several times their size.
    Slope slope{poles.values, {}};
    for (std::size_t a = 0; a < system.size(); ++a) start_.system[a].normal.solve(poles, a);
    const double softness = 1 / (std::ldexp(1, doublings_) - 1);
    const double size = doublings_ == 1
                            ? std::exp(2 * start_.value)
                            : 0.1 * start_.largest * start_.largest * state.pull.cells();
    slope.scaled = std::move(poles.values);
    for (double& x : slope.scaled) x *= softness * size;
    for (std::size_t k = 0; k < loose_.size(); ++k) {
      const LooseKnot& knot = loose_[k];
      const double damping = knot.damping(state.shifts[k]);
      const double room = knot.below + knot.above;
      slope.plain.push_back(knots[knot.axis][knot.index] * damping * damping);
      slope.scaled.push_back(slope.plain.back() * softness * room * room *
                             static_cast<double>(ends_[knot.axis].size()) * 0.03);
    }
    return slope;
  }

  void store(const State& state, Layout& layout) const {
    for (std::size_t k = 0; k < loose_.size(); ++k) {
      const LooseKnot& knot = loose_[k];
      layout[knot.axis][knot.index] =
          sheet_.problem().rulers[knot.axis].mark(knot.position(state.shifts[k]));
    }
  }

 private:
  std::vector<std::vector<double>> ends_at(const std::vector<double>& shifts) const {
    std::vector<std::vector<double>> ends = ends_;
    for (std::size_t k = 0; k < loose_.size(); ++k) {
      ends[loose_[k].axis][loose_[k].index] = loose_[k].position(shifts[k]);
    }
    return ends;
  }

  void evaluate(State& state, double scale) const {
    state.pull = expand(state.system, state.net);
    constexpr std::size_t kChunk = 1 << 15;
    std::vector<PowerSum> parts(state.pull.cells() / kChunk + 1);
    parallel_for(state.pull.cells(), kChunk, [&](std::size_t begin, std::size_t end) {
      parts[begin / kChunk] =
          power_cells(sheet_.run(begin, end - begin), state.pull.cell(begin), scale, doublings_);
    });
    double sum = 0;
    state.largest = 0;
    for (const PowerSum& part : parts) {
      sum += part.sum;
      state.largest = std::max(state.largest, part.largest);
    }
    state.value = std::log(scale) + std::ldexp(std::log(sum), -doublings_);
    const double share = 1 / sum;
    for (double& x : state.pull.values) x *= share;
  }

  const Sheet& sheet_;
  int doublings_;
  State start_;
  std::vector<std::vector<double>> ends_;
  std::vector<LooseKnot> loose_;
};

}  // namespace

double polish(const Sheet& sheet, Layout& layout, Array& net, const PolishOptions& options,
              const Progress& progress) {
  const Polisher polisher(sheet, layout, net, options.doublings);
  Polisher::State here = polisher.start();
  if (here.largest <= options.enough || options.steps <= 0) return here.largest;
  QuasiNewton memory(8);
  Slope slope = polisher.slope(here);
  for (int used = 0; used < options.steps && here.largest > options.enough;) {
    advance(progress, "placing knots", static_cast<double>(used) / options.steps);
    std::vector<double> step = memory.step(slope);
    double promise = inner_product(step, slope.plain);
    if (!(promise < -1e-7)) break;
    while (used++ < options.steps) {
      Polisher::State there = polisher.moved(here, step);
      const double change = there.value - here.value;
      if (change < 1e-3 * promise) {
        here = std::move(there);
        Slope next = polisher.slope(here);
        memory.learn(std::move(step), std::move(slope), next);
        slope = std::move(next);
        break;
      }
      const double vertex = -0.5 * promise / (change - promise);
      const double share = vertex > 0.1 ? std::min(vertex, 0.5) : 0.1;
      for (double& x : step) x *= share;
      promise *= share;
    }
  }
  polisher.store(here, layout);
  net = std::move(here.net);
  return here.largest;
}

}  // namespace splinecast::grid
