#include <splinecast/fit/peak.hpp>

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include <splinecast/fit/deviation.hpp>
#include <splinecast/spline/banded.hpp>
#include <splinecast/spline/measures.hpp>
#include <splinecast/spline/refine.hpp>

#include "fit/full_cells.hpp"

namespace splinecast {
namespace {

constexpr double kEasedMargin = 0.3;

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

/// Interpolation along one axis. An open axis of even degree has `degree` poles more than sites,
/// and takes degree / 2 derivatives at each end.
class PeakSystem {
 public:
  PeakSystem(const Axis& axis, const std::vector<double>& at, const EndOptions& ends, double speed)
      : at_(at),
        extra_((axis.free_size() - at.size()) / 2),
        terms_(entries(collocation(axis, at))) {
    for (Entry& term : terms_) term.row += extra_;
    for (std::size_t end = 0; end < 2; ++end) {
      for (std::size_t k = 1; k <= extra_; ++k) add_end_condition(axis, ends, speed, end, k);
    }
  }

  Array solve(const Array& values, std::size_t axis) const {
    const std::size_t size = at_.size() + 2 * extra_;
    const BandedSolver solver(size, terms_);
    return along(values, axis, size, [&](ConstLines in, Lines out) {
      for (std::size_t i = 0; i < in.length; ++i)
        std::copy_n(in.row(i), in.width, out.row(i + extra_));
      for (const Condition& condition : conditions_) {
        for (std::size_t c = 0; c < in.width; ++c) {
          double sum = condition.given[c % 3];
          for (std::size_t j = 0; j < condition.weights.size(); ++j) {
            sum += condition.weights[j] * in.row(condition.first + j)[c];
          }
          out.row(condition.row)[c] = sum;
        }
      }
      solver.solve(out);
    });
  }

 private:
  /// A right-hand side: a given vector, or a weighted sum of the values from `first` on.
  struct Condition {
    std::size_t row, first;
    std::vector<double> weights{};
    Point given{};
  };

  void add_end_condition(const Axis& axis, const EndOptions& ends, double speed, std::size_t end,
                         std::size_t k) {
    const std::size_t count = std::min(axis.order(), at_.size());
    const double t = end == 0 ? at_.front() : at_.back();
    Condition condition{end == 0 ? extra_ - k : extra_ + at_.size() - 1 + k,
                        end == 0 ? 0 : at_.size() - count};
    std::size_t order = k;
    if (ends.rule == Ends::natural) {
      order = extra_ + k;
    } else if (k == 1 && !ends.tangents.empty()) {
      condition.given = speed * ends.tangents[end];
    } else if (k == std::min<std::size_t>(2, extra_) && !ends.curvatures.empty()) {
      order = 2;
      condition.given = speed * speed * ends.curvatures[end];
    } else {
      condition.weights = difference_weights({&at_[condition.first], count}, t, order);
    }
    // The whole derivative, since the basis need not peak exactly. Scaled like the other rows.
    const double scale = std::pow(std::abs(t - at_[end == 0 ? 1 : at_.size() - 2]), order);
    for (double& weight : condition.weights) weight *= scale;
    condition.given = scale * condition.given;
    for (const Entry& term : entries(collocation(axis, {&t, 1}, static_cast<int>(order)))) {
      terms_.push_back({condition.row, term.column, scale * term.value});
    }
    conditions_.push_back(std::move(condition));
  }

  const std::vector<double>& at_;
  std::size_t extra_;
  std::vector<Entry> terms_;
  std::vector<Condition> conditions_;
};

/// Knots at the sites, but for those next to the ends of an open axis.
Axis odd_degree_axis(const Sites& sites, int degree) {
  std::vector<double> ends = sites.at;
  if (sites.periodic) {
    ends.push_back(1);
  } else {
    ends.erase(ends.end() - 1 - degree / 2, ends.end() - 1);
    ends.erase(ends.begin() + 1, ends.begin() + 1 + degree / 2);
  }
  return make_axis(degree, ends, sites.periodic);
}

void check_peak_ends(const EndOptions& ends, std::size_t dimension) {
  const bool known = ends.rule == Ends::automatic || ends.rule == Ends::periodic ||
                     ends.rule == Ends::floating || ends.rule == Ends::open ||
                     ends.rule == Ends::natural;
  if (!known || ends.at_joints) {
    throw OptionError("peak and midpoint knots take the ends auto, floating, open or natural");
  }
  if (dimension > 1 && !(ends.tangents.empty() && ends.curvatures.empty())) {
    throw OptionError("peak and midpoint knots take end derivatives on a curve only");
  }
}

Fit interpolate_with_margin(const Samples& samples, const std::vector<Sites>& sites,
                            const FitOptions& options, double margin, const Progress& progress) {
  // At midpoints a height field's x and y are not linear in the parameters, so they are fitted too.
  Array net = point_array(samples);
  const double polygon = sites.size() == 1 ? polygon_length(samples) : 0;
  Fit fit;
  std::vector<Axis> axes;
  std::vector<Sites> used = sites;
  for (std::size_t a = 0; a < sites.size(); ++a) {
    std::vector<double>& at = used[a].at;
    const int degree = carried_degree(options, sites, a);
    const EndKnots rule =
        options.ends.rule == Ends::floating ? EndKnots::spaced : EndKnots::repeated;
    Axis axis = degree % 2 == 0 ? peak_knots(sites[a], degree, {rule, margin}, progress).axis
                                : odd_degree_axis(sites[a], degree);
    if (degree % 2 == 0 && options.knots == KnotRule::midpoint) {
      for (std::size_t i = 0; i < at.size(); ++i)
        at[i] = (axis.knots[degree + i] + axis.knots[degree + i + 1]) / 2;
    }
    const double start = at.front(), stretch = axis.periodic ? 1 : at.back() - start;
    net = PeakSystem(axis, at, options.ends, polygon / stretch).solve(net, a);
    for (double& knot : axis.knots) knot = (knot - start) / stretch;
    for (double& t : at) t = (t - start) / stretch;
    axes.push_back(std::move(axis));
  }
  fit.spline = make_spline(std::move(axes), std::move(net));
  for (std::size_t a = 0; a < sites.size(); ++a) {
    if (!sites[a].periodic) fit.spline = segment(fit.spline, a, 0, 1);
  }
  note_lowered_degrees(options, fit);
  fit.deviation = measure(fit.spline, samples, used, {}, progress);
  return fit;
}

}  // namespace

Fit fit_peak(const Samples& samples, const std::vector<Sites>& sites, const FitOptions& options,
             const Progress& progress) {
  validate(options);
  check_peak_ends(options.ends, sites.size());
  require_full_cells(samples, sites);
  Fit fit = interpolate_with_margin(samples, sites, options, PeakOptions{}.margin, progress);
  if (sites.size() > 1 || options.knots != KnotRule::peak) return fit;
  // Where the paper's knots close in on a point at which the curve turns, they all but make a
  // corner.
  Fit eased = interpolate_with_margin(samples, sites, options, kEasedMargin, progress);
  if (!(strain_energy(eased.spline) < 0.9 * strain_energy(fit.spline))) return fit;
  eased.notes.emplace_back(
      "Moved the peak knots away from the points, where they made near-corners.");
  return eased;
}

}  // namespace splinecast
