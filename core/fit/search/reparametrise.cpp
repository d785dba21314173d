#include "fit/search/reparametrise.hpp"

#include <algorithm>
#include <cmath>

#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/trim.hpp>

#include "fit/search/free_knots.hpp"
#include "fit/search/grid_candidate.hpp"
#include "fit/search/quasi_newton.hpp"
#include "spline/rows_simd.hpp"

namespace splinecast::engine {
namespace {

/// Cells along a side of the table from which an inverse starts.
constexpr std::size_t kTableSide = 96;

Place in_square(double u, double v) { return {std::clamp(u, 0.0, 1.0), std::clamp(v, 0.0, 1.0)}; }

/// Takes out what would move a border off its side of the square.
void hold_outline(Array& shift) {
  const std::size_t rows = shift.shape[0], columns = shift.shape[1];
  for (std::size_t j = 0; j < columns; ++j)
    shift.cell(j)[0] = shift.cell((rows - 1) * columns + j)[0] = 0;
  for (std::size_t i = 0; i < rows; ++i)
    shift.cell(i * columns)[1] = shift.cell((i + 1) * columns - 1)[1] = 0;
}

/// The errors' norm, plus a little of the distortion, as a function of the shift. The other poles
/// follow it by least squares (variable projection).
class ShiftObjective {
 public:
  struct State : ErrorNorm {
    Array shift{};
    /// At the sites: the reference's derivatives, and the distortion's gradient.
    Array du{}, dv{}, strain{};
  };

  ShiftObjective(const Patch& patch, const Reference& reference, const GridBasis& basis,
                 const std::vector<Sites>& sites, const Array& shift, double level, int doublings)
      : patch_(patch),
        reference_(reference),
        basis_(basis),
        sites_(sites),
        observations_(reference.observe(patch, basis, sites, shift, level, &holes_)),
        doublings_(doublings) {
    // The preconditioner spreads a pull over the poles nearby, so that knot lines move as wholes.
    constexpr double kSpread = 2;
    for (const std::size_t size : shift.shape) {
      std::vector<Entry> terms{{0, 0, 1}};
      for (std::size_t i = 1; i < size; ++i) {
        terms.insert(terms.end(), {{i, i, 1 + kSpread},
                                   {i - 1, i - 1, kSpread},
                                   {i, i - 1, -kSpread},
                                   {i - 1, i, -kSpread}});
      }
      smoothers_.emplace_back(size, terms);
    }
  }

  State state(Array shift, double scale) const {
    const Array shifts = basis_.expand(shift);
    Array values(shifts.shape, patch_.values.channels);
    State state{{Box::kFar}, std::move(shift), values, values, Array(shifts.shape, 2)};
    const double strain = distortion(shifts, state.strain);
    if (!std::isfinite(strain)) return state;
    std::size_t k = 0;
    for (const double u : sites_[0].at) {
      for (const double v : sites_[1].at) {
        const auto [value, du, dv] =
            reference_.surface()(in_square(u + shifts.cell(k)[0], v + shifts.cell(k)[1]));
        for (std::size_t c = 0; c < values.channels; ++c) {
          values.cell(k)[c] = value[c];
          state.du.cell(k)[c] = du[c];
          state.dv.cell(k)[c] = dv[c];
        }
        ++k;
      }
    }
    for (const std::size_t hole : holes_) {
      std::copy_n(observations_.values().cell(hole), values.channels, values.cell(hole));
      for (Array* slopes : {&state.du, &state.dv})
        std::fill_n(slopes->cell(hole), values.channels, 0);
    }
    Run observed = observations_.run(0, values.cells());
    observed.data = values.values.data();
    static_cast<ErrorNorm&>(state) =
        error_norm(observed, basis_.expand(basis_.project(values)), doublings_, scale);
    state.value += strain;
    return state;
  }

  State moved(const State& from, const std::vector<double>& step) const {
    Array shift = from.shift;
    for (std::size_t i = 0; i < step.size(); ++i) shift.values[i] += step[i];
    return state(std::move(shift), from.largest);
  }

  Slope slope(const State& state) const {
    Array by_value = basis_.expand(basis_.project(state.pull)), pull = state.strain;
    add_scaled(by_value, -1, state.pull);
    for (std::size_t k = 0; k < pull.cells(); ++k) {
      pull.cell(k)[0] += dot(value_at(by_value, k), value_at(state.du, k));
      pull.cell(k)[1] += dot(value_at(by_value, k), value_at(state.dv, k));
    }
    for (std::size_t a = 0; a < 2; ++a) pull = multiply_transposed(basis_.along[a].values, pull, a);
    hold_outline(pull);
    Slope slope{pull.values, {}};
    for (std::size_t a = 0; a < 2; ++a) smoothers_[a].solve(pull, a);
    hold_outline(pull);
    // The first step promises a twentieth of the error; later ones have their length from L-BFGS.
    if (gain_ == 0) gain_ = 0.05 / (inner_product(slope.plain, pull.values) + 1e-300);
    for (double& x : pull.values) x *= gain_;
    slope.scaled = std::move(pull.values);
    return slope;
  }

 private:
  /// The mean over the cells of the symmetric Dirichlet energy (Smith and Schaefer, "Bijective
  /// Parameterization with Free Boundaries"), which has no bound where a cell would fold.
  double distortion(const Array& shifts, Array& gradient) const {
    // With this weight, stretching every cell to twice its length costs a fifth of the error.
    constexpr double kWeight = 0.1;
    const std::vector<double>&down = sites_[0].at, &across = sites_[1].at;
    const std::size_t row = 2 * across.size();
    const double weight = kWeight / shifts.cells();
    const double aspect = patch_.frame.lengths[1] / patch_.frame.lengths[0], flat = 1 / aspect;
    std::vector<double> per_v(across.size());
    for (std::size_t j = 0; j + 1 < across.size(); ++j) per_v[j] = 1 / (across[j + 1] - across[j]);
    double sum = 0;
    for (std::size_t i = 0; i + 1 < down.size(); ++i) {
      const double per_u = 1 / (down[i + 1] - down[i]);
      for (std::size_t j = 0; j + 1 < across.size(); ++j) {
        const double* s = &shifts.values[i * row + 2 * j];
        const double a = 1 + (s[row] - s[0]) * per_u, c = (s[row + 1] - s[1]) * per_u * aspect;
        const double b = (s[2] - s[0]) * per_v[j] * flat, d = 1 + (s[3] - s[1]) * per_v[j];
        const double area = a * d - b * c, squares = a * a + b * b + c * c + d * d;
        if (!(area > 0)) return Box::kFar;
        const double inverse = 1 / area, factor = 1 + inverse * inverse;
        sum += squares * factor - 4;
        const double own = 2 * weight * factor,
                     other = 2 * weight * squares * inverse * inverse * inverse;
        const double by_a = (own * a - other * d) * per_u,
                     by_c = (own * c + other * b) * per_u * aspect;
        const double by_b = (own * b + other * c) * per_v[j] * flat,
                     by_d = (own * d - other * a) * per_v[j];
        double* g = &gradient.values[i * row + 2 * j];
        g[0] -= by_a + by_b;
        g[1] -= by_c + by_d;
        g[2] += by_b;
        g[3] += by_d;
        g[row] += by_a;
        g[row + 1] += by_c;
      }
    }
    return weight * sum;
  }

  const Patch& patch_;
  const Reference& reference_;
  const GridBasis& basis_;
  const std::vector<Sites>& sites_;
  std::vector<std::size_t> holes_;
  Observations observations_;
  int doublings_;
  std::vector<BandedSolver> smoothers_;
  mutable double gain_ = 0;
};

}  // namespace

Reference::Reference(const std::vector<Axis>& axes, Array net, std::span<const Place> places)
    : surface_(axes, std::move(net)) {
  // With this many points a square on average, hardly one is empty by chance.
  constexpr double kPointsPerSquare = 8;
  side_ = 1 + static_cast<std::size_t>(std::sqrt(places.size() / kPointsPerSquare));
  occupied_.resize(side_ * side_, places.empty());
  for (const Place& place : places) occupied_[square_of(place)] = true;
}

std::size_t Reference::square_of(const Place& place) const {
  const auto index = [&](double t) { return std::min<std::size_t>(t * side_, side_ - 1); };
  return index(place[0]) * side_ + index(place[1]);
}

Observations Reference::observe(const Patch& patch, const GridBasis& basis,
                                const std::vector<Sites>& sites, const Array& shift, double level,
                                std::vector<std::size_t>* holes) const {
  const Array shifts = shift.values.empty() ? Array() : basis.expand(shift);
  std::vector<std::size_t> far;
  const std::size_t columns = sites[1].at.size();
  const auto values =
      std::make_shared<Array>(std::vector{sites[0].at.size(), columns}, patch.values.channels);
  Observations observations(values);
  for (std::size_t k = 0; k < values->cells(); ++k) {
    Place place{sites[0].at[k / columns], sites[1].at[k % columns]};
    if (!shifts.values.empty())
      place = in_square(place[0] + shifts.cell(k)[0], place[1] + shifts.cell(k)[1]);
    const auto [value, du, dv] = surface_(place);
    for (std::size_t c = 0; c < values->channels; ++c) values->cell(k)[c] = value[c];
    if (patch.minimax) patch.set_metric(observations, k, place, du, dv, level);
    if (!occupied_[square_of(place)]) far.push_back(k);
  }
  if (far.empty()) return observations;
  constexpr double kGuessWeight = 1e-5;
  Array weights(values->shape, 1);
  std::ranges::fill(weights.values, 1);
  for (const std::size_t k : far) weights.values[k] = kGuessWeight;
  const Array fitted = basis.expand(least_squares(basis, *values, std::move(weights), {}));
  for (const std::size_t k : far) {
    std::copy_n(fitted.cell(k), values->channels, values->cell(k));
    observations.scale_metric(k, 1 / kHoleSlack);
  }
  if (holes != nullptr) *holes = std::move(far);
  return observations;
}

void optimise_shift(const Patch& patch, const Reference& reference, const GridBasis& basis,
                    const std::vector<Sites>& sites, Array& shift, double level, int doublings,
                    int trials) {
  hold_outline(shift);
  const ShiftObjective objective(patch, reference, basis, sites, shift, level, doublings);
  ShiftObjective::State start = objective.state(shift, 0);
  // A shift that was brought over from other knots may fold.
  for (; start.value == Box::kFar; start = objective.state(shift, 0))
    for (double& x : shift.values) x *= 0.9;
  shift = minimise(objective, std::move(start), trials, patch.progress).shift;
}

InverseShift::InverseShift(const std::vector<Axis>& axes, const Array& shift)
    : shift_(axes, shift) {
  // A surface that shrinks more than this is too near a fold for CAD's algorithms.
  constexpr double kLeastArea = 0.05;
  for (const double u : span_parameters(axes[0], 2 * axes[0].order())) {
    for (const double v : span_parameters(axes[1], 2 * axes[1].order())) {
      const auto [value, du, dv] = shift_({u, v});
      folds_ = folds_ || !((1 + du.x) * (1 + dv.y) - du.y * dv.x > kLeastArea);
    }
  }
  for (std::size_t i = 0; i <= kTableSide; ++i) {
    for (std::size_t j = 0; j <= kTableSide; ++j) {
      const Place near =
          table_.empty() ? Place{} : table_.end()[j > 0 ? -1 : -1 - std::ptrdiff_t{kTableSide}];
      table_.push_back(solve({1.0 * i / kTableSide, 1.0 * j / kTableSide}, near));
    }
  }
}

Place InverseShift::guess(const Place& place) const {
  const double u = place[0] * kTableSide, v = place[1] * kTableSide;
  const std::size_t i = std::min<std::size_t>(u, kTableSide - 1),
                    j = std::min<std::size_t>(v, kTableSide - 1);
  const Place *low = &table_[i * (kTableSide + 1) + j], *high = low + kTableSide + 1;
  const auto blend = [&](std::size_t c) {
    const double from = low[0][c] + (v - j) * (low[1][c] - low[0][c]);
    return from + (u - i) * (high[0][c] + (v - j) * (high[1][c] - high[0][c]) - from);
  };
  return in_square(blend(0), blend(1));
}

// Newton's method, which doubles the digits, so a last short step needs no check.
Place InverseShift::solve(const Place& place, Place at) const {
  constexpr int kMostSteps = 30;
  constexpr double kShortStep = 1e-7, kLongestStep = 0.02;
  for (int step = 0; step < kMostSteps; ++step) {
    const auto [shift, du, dv] = shift_(at);
    const double x = place[0] - at[0] - shift.x, y = place[1] - at[1] - shift.y;
    const double area = (1 + du.x) * (1 + dv.y) - du.y * dv.x;
    const double u = ((1 + dv.y) * x - dv.x * y) / area, v = ((1 + du.x) * y - du.y * x) / area;
    const double length = std::abs(u) + std::abs(v), share = std::min(1.0, kLongestStep / length);
    if (!std::isfinite(length)) break;
    at = in_square(at[0] + share * u, at[1] + share * v);
    if (length < kShortStep) break;
  }
  for (std::size_t a = 0; a < 2; ++a) at[a] = place[a] == 0 || place[a] == 1 ? place[a] : at[a];
  return at;
}

Spline InverseShift::operator()(const Spline& curve) const {
  // Far below the margin that an outline keeps from the points of the largest grid.
  constexpr double kAccuracy = 1e-6;
  constexpr std::size_t kMostParts = 256;
  const auto image = [&](double t) {
    const Point point = evaluate(curve, {t});
    const Place place = (*this)(in_square(point.x, point.y));
    return Point{place[0], place[1]};
  };
  const Axis& own = curve.axes[0];
  const Box box = bounds(curve);
  if (own.degree == 1 && (box.max.x == 0 || box.min.x == 1 || box.max.y == 0 || box.min.y == 1))
    return straight_line(image(own.start()), image(own.end()));
  for (std::size_t parts = 1;; parts *= 2) {
    const Axis axis = make_axis(3, span_parameters(own, parts), own.periodic);
    std::vector<double> at = greville(axis);
    at.resize(axis.free_size());
    std::vector<Point> points(at.size());
    std::ranges::transform(at, points.begin(), image);
    Array net = make_samples(Kind::curve, points).values;
    BandedSolver(at.size(), entries(collocation(axis, at))).solve(net, 0);
    Spline result = make_spline({axis}, std::move(net));
    const auto is_close = [&](double t) {
      return distance(evaluate(result, {t}), image(t)) < kAccuracy;
    };
    if (parts == kMostParts || std::ranges::all_of(span_parameters(axis, 2), is_close))
      return result;
  }
}

}  // namespace splinecast::engine
