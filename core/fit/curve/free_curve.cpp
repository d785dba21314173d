#include "fit/curve/free_curve.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <splinecast/parallel.hpp>

#include "fit/curve/curve_point.hpp"
#include "fit/curve/normal_equations.hpp"
#include "fit/solve/grid_basis.hpp"

namespace splinecast::curve {
namespace {

/// Sliding a target one span from its initial parameter costs as much as this many RMS distances.
/// Without that regularisation the curve could stall or fold back between the targets at no cost.
constexpr double kSlideCost = 1.5;
constexpr double kWeightLimit = 50;
/// What the largest error of a good fit is, in units of the RMS.
constexpr double kPeakToRms = 1.5;

/// The ends of an open curve stay at the ends of its domain.
bool slides(const Target& target, const Axis& axis) {
  return axis.periodic || (target.initial > 0 && target.initial < 1);
}

double target_weight(const Target& target, double scale) {
  const double share = target.worth(scale);
  return target.weight * share * share;
}

double total_cost(const std::vector<Target>& targets, const std::vector<double>& pulls,
                  double scale) {
  double sum = 0;
  for (std::size_t i = 0; i < targets.size(); ++i) {
    const double slid = targets[i].at - targets[i].initial;
    sum += target_weight(targets[i], scale) *
           (dot(targets[i].offset, targets[i].offset) + pulls[i] * slid * slid);
  }
  return sum;
}

}  // namespace

/// The unknowns come in a block for each distinct pole i: its coordinates, the logarithm of its
/// weight if that is free, and knot i + 1.
struct FreeCurve::Step {
  std::size_t coordinates, block;
  NormalEquations equations;
  /// How strongly each unknown moves the curve, whether across it or along it.
  std::vector<double> reach;
};

FreeCurve::FreeCurve(const Piece& piece, std::vector<Target> targets, const Axis& axis,
                     Freedom freedom)
    : targets_(std::move(targets)),
      pin_start_(piece.pin_start && !axis.periodic),
      pin_end_(piece.pin_end && !axis.periodic),
      planar_(std::ranges::all_of(piece.line.points, [](Point p) { return p.z == 0; })),
      freedom_(freedom) {
  move_to(axis, true);
}

std::size_t FreeCurve::span_of(const Target& target) const {
  return find_span(axis(), into_domain(axis(), target.at)) - axis().degree;
}

double FreeCurve::scale() const {
  if (tolerance_ > 0) return tolerance_;
  double sum = 0, count = 0;
  for (const Target& target : targets_) {
    if (target.slack > 0) continue;
    sum += dot(target.offset, target.offset);
    ++count;
  }
  return kPeakToRms * std::sqrt(sum / count);
}

double FreeCurve::worst_error() const {
  const double unit = scale();
  double worst = 0;
  for (const Target& target : targets_) worst = std::max(worst, target.error(unit));
  return worst;
}

double FreeCurve::rms_error() const {
  const double unit = scale();
  double sum = 0, total = 0;
  for (const Target& target : targets_) {
    sum += target_weight(target, unit) * dot(target.offset, target.offset);
    total += target.weight;
  }
  return std::sqrt(sum / total);
}

std::vector<double> FreeCurve::span_errors() const {
  std::vector<double> largest(spans());
  const double unit = scale();
  for (const Target& target : targets_) {
    double& own = largest[span_of(target)];
    own = std::max(own, target.error(unit));
  }
  return largest;
}

std::vector<double> FreeCurve::pulls() const {
  const double cost =
      (freedom_.parameters == Regularisation::light ? 1 : 4) * kSlideCost * rms_error();
  const double floor =
      freedom_.parameters == Regularisation::stiff ? 0.2 * bounds(curve_).diagonal() : 0;
  const std::vector<double>& knots = axis().knots;
  std::vector<double> result(targets_.size());
  for (std::size_t i = 0; i < targets_.size(); ++i) {
    // Three spans, since one alone may be very short.
    const std::size_t span = span_of(targets_[i]) + axis().degree;
    const double tension = std::max(floor, 3 * cost / (knots[span + 2] - knots[span - 1]));
    result[i] = tension * tension;
  }
  return result;
}

void FreeCurve::project(const Spline& curve, std::vector<Target>& targets,
                        const std::vector<double>& pulls, int steps) const {
  const Axis& spans = curve.axes[0];
  parallel_for(targets.size(), 4096, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      Target& target = targets[i];
      double at = target.at, least = Box::kFar;
      for (int step = 0; step <= steps; ++step) {
        const CurvePoint here(curve, at);
        const Point offset = here.point() - target.point, velocity = here.velocity();
        const double slid = at - target.initial,
                     cost = dot(offset, offset) + pulls[i] * slid * slid;
        if (step > 0 && !(cost < least)) break;
        least = cost;
        target.at = at;
        target.offset = offset;
        const double slope = dot(offset, velocity) + pulls[i] * slid;
        const double change = -slope / (dot(velocity, velocity) + pulls[i]);
        if (!slides(target, spans) || !(-slope * change > 1e-4 * cost)) break;
        at = spans.periodic ? at + change : std::clamp(at + change, 0.0, 1.0);
      }
    }
  });
}

FreeCurve::Step FreeCurve::linearise(double unit) const {
  const Axis& spans = axis();
  const std::size_t p = spans.degree, poles = spans.free_size(), last = poles - 1;
  const std::size_t coordinates = planar_ ? 2 : 3;
  const bool rational = curve_.rational();
  const std::size_t block = coordinates + (rational ? 1 : 0) + 1;
  const std::size_t width = block * 2 * p, unknowns = block * poles;
  Step step{coordinates, block, {unknowns, width}, std::vector<double>(unknowns + width, 0.0)};
  const std::vector<double> pull = pulls();

  std::vector<double> by_pole(p + 1), row(width);
  std::vector<Point> by_knot(2 * p), columns(width);
  for (std::size_t n = 0; n < targets_.size(); ++n) {
    const Target& target = targets_[n];
    const CurvePoint here(curve_, target.at);
    const std::size_t first = here.first_pole();
    here.differentiate(by_pole.data(), by_knot.data());
    for (std::size_t i = 0; i <= p; ++i) {
      const std::size_t pole = first + i;
      const double share = by_pole[i] * (curve_.rational() ? curve_.weights[pole] : 1);
      const bool pinned = is_pinned(pole, poles);
      for (std::size_t c = 0; c < coordinates; ++c) columns[i * block + c][c] = pinned ? 0 : share;
      if (!rational) continue;
      const bool held = pole % poles == 0 || (!spans.periodic && pole == last);
      columns[i * block + coordinates] =
          held ? Point{} : share * (curve_.poles[pole] - here.point());
    }
    for (std::size_t k = 0; k < 2 * p && freedom_.knots; ++k) {
      const std::size_t knot = first + 1 + k;
      const bool held = spans.periodic ? knot % poles == p % poles : knot <= p || knot > last;
      columns[k * block + block - 1] = held ? Point{} : by_knot[k];
    }

    // The target's parameter is eliminated: motion along the curve then counts only as far as the
    // regularisation to the target's initial parameter resists it.
    const Point velocity = here.velocity();
    const double speed = norm(velocity), weight = target_weight(target, unit);
    const bool free = slides(target, spans) && speed > 0;
    const Point along = free ? velocity / speed : Point{};
    const double kept = free ? std::sqrt(pull[n] / (pull[n] + speed * speed)) : 1;
    const double slid = dot(target.offset, along) - (target.at - target.initial) * speed;
    const Point residual = target.offset + (kept * slid - dot(target.offset, along)) * along;
    for (std::size_t c = 0; c < coordinates; ++c) {
      Point direction = (kept - 1) * along[c] * along;
      direction[c] += 1;
      for (std::size_t j = 0; j < width; ++j) row[j] = dot(columns[j], direction);
      step.equations.add(first * block, row.data(), residual[c], weight);
    }
    double* reach = &step.reach[first * block];
    for (std::size_t j = 0; j < width; ++j) reach[j] += weight * dot(columns[j], columns[j]);
  }
  for (std::size_t j = unknowns; j < unknowns + width; ++j)
    step.reach[j % unknowns] += step.reach[j];
  step.reach.resize(unknowns);
  for (std::size_t j = 0; j < unknowns; ++j) {
    // A pole that few targets hold must not run off.
    if (j % block < coordinates) step.reach[j] += 0.01;
    if (step.reach[j] == 0) step.reach[j] = 1;
  }
  return step;
}

Spline FreeCurve::moved(const Step& step, const std::vector<double>& change) const {
  Spline next = curve_;
  const std::size_t poles = axis().free_size(), p = axis().degree;
  for (std::size_t i = 0; i < next.poles.size(); ++i) {
    const double* own = &change[i % poles * step.block];
    for (std::size_t c = 0; c < step.coordinates; ++c) next.poles[i][c] += own[c];
    if (step.block == step.coordinates + 2) {
      next.weights[i] = std::clamp(next.weights[i] * std::exp(own[step.coordinates]),
                                   1 / kWeightLimit, kWeightLimit);
    }
  }
  if (!freedom_.knots) return next;

  // Knots that meet would make a corner, and spans without targets are free to wiggle. So a span
  // keeps two targets, and a twelfth of its wider neighbour.
  std::vector<double> held(spans(), 0.0);
  for (const Target& target : targets_) ++held[span_of(target)];
  const std::vector<double>& knots = axis().knots;
  const auto room = [&](std::size_t span) {
    const double wider = std::max(knots[span] - knots[span - 1], knots[span + 2] - knots[span + 1]);
    const double width = knots[span + 1] - knots[span];
    return 0.45 *
           std::max(0.0, width - std::max(wider / 12, 2 * width / std::max(held[span - p], 1.0)));
  };
  std::vector<double> ends = breaks(axis());
  for (std::size_t k = 1; k + 1 < ends.size(); ++k) {
    const double wish = change[(p + k - 1) % poles * step.block + step.block - 1];
    ends[k] += std::clamp(wish, -room(p + k - 1), room(p + k));
  }
  next.axes[0] = make_axis(axis().degree, ends, axis().periodic);
  return next;
}

double FreeCurve::improve() {
  Step step = linearise(scale());
  const std::vector<double> pull = pulls();
  const double unit = scale(), before = total_cost(targets_, pull, unit);
  std::vector<double> damping(step.reach.size());
  for (int attempt = 0; attempt < 6; ++attempt, damping_ = std::min(8 * damping_, 10.0)) {
    for (std::size_t j = 0; j < damping.size(); ++j) damping[j] = damping_ * step.reach[j];
    const auto change = step.equations.solve(damping);
    if (!change) continue;
    Spline next = moved(step, *change);
    std::vector<Target> targets = targets_;
    project(next, targets, pull, 4);
    const double after = total_cost(targets, pull, unit);
    if (!(after < before)) continue;
    if (const std::vector<double> found = find_detours(next, targets);
        !found.empty() && found.size() > detours()) {
      // Only the poles and knots near a detour are held back, so that a long curve goes on
      // elsewhere.
      for (const double t : found) {
        const std::size_t span = find_span(axis(), into_domain(axis(), t));
        for (std::size_t j = (span - axis().degree) * step.block; j < (span + 1) * step.block;
             ++j) {
          step.reach[j % step.reach.size()] *= std::max(10.0, 0.01 / damping_);
        }
      }
      damping_ /= 8;
      continue;
    }
    curve_ = std::move(next);
    targets_ = std::move(targets);
    damping_ = std::max(damping_ / (attempt == 0 ? 4 : 1.5), 1e-15);
    return 1 - after / before;
  }
  damping_ = std::min(damping_, 1e-2);
  return 0;
}

void FreeCurve::reweigh() {
  const double aim = std::max(0.9 * tolerance_, rms_error());
  for (Target& target : targets_) {
    const double factor = std::clamp(target.error(tolerance_) / aim, 0.5, 2.5);
    target.weight = std::clamp(target.weight * factor, 0.02, 1e3);
  }
}

void FreeCurve::move_to(const Axis& axis, bool afresh) {
  // A span's bending weighs this little against a target: it decides only what they leave open.
  constexpr double kFaint = 1e-14;
  // Midpoints have no say in the first curve: it may fit the samples exactly.
  const double unit = curve_.poles.empty() ? 0 : scale();
  const bool rational = curve_.rational();
  const std::size_t poles = axis.free_size();
  Array points({targets_.size()}, 3), net({poles}, 3);
  engine::Problem problem{Array(points.shape, 1), engine::NetMatrix(std::vector{axis})};
  std::vector<double> at;
  for (Target& target : targets_) {
    target.weight = 1;
    if (afresh) target.at = target.initial;
    for (std::size_t c = 0; c < 3; ++c) points.cell(at.size())[c] = target.point[c];
    problem.weights.values[at.size()] = target_weight(target, unit);
    at.push_back(target.at);
  }
  problem.fairness->add(
      {engine::energy_factor(axis, axis.size() - axis.degree, std::min(axis.degree, 2))}, kFaint);
  for (std::size_t i = 0; i < poles; ++i) {
    if (is_pinned(i, poles))
      std::copy_n(points.cell(i == 0 ? 0 : at.size() - 1), 3, net.cell(i));
    else
      problem.map.push_back({i, problem.map.size(), 1});
  }
  const std::size_t free = problem.map.size();
  if (free == poles) problem.map.clear();
  engine::GridBasis basis;
  basis.along.emplace_back(axis, collocation(axis, at));
  if (free > 0) net = engine::LeastSquares(basis, std::move(problem)).solve(points, net);
  curve_ = make_spline({axis}, std::move(net));
  project(curve_, targets_, std::vector<double>(targets_.size()), 0);
  project(curve_, targets_, pulls(), 2);
  damping_ = kFirstDamping;
  if (rational) free_weights();
}

bool FreeCurve::rough(double sigma) const {
  double way = 0;
  for (std::size_t i = 1; i < targets_.size(); ++i) {
    way += distance(targets_[i - 1].point + targets_[i - 1].offset,
                    targets_[i].point + targets_[i].offset);
  }
  return worst_error() > 0.05 * way / static_cast<double>(spans()) + 5 * sigma;
}

void FreeCurve::adopt(std::vector<Target> targets) {
  std::size_t known = 0;
  for (Target& target : targets) {
    while (known + 1 < targets_.size() && targets_[known + 1].initial <= target.initial) ++known;
    const Target &before = targets_[known],
                 &after = targets_[std::min(known + 1, targets_.size() - 1)];
    const double share = after.initial > before.initial
                             ? (target.initial - before.initial) / (after.initial - before.initial)
                             : 0;
    target.at =
        target.initial + std::lerp(before.at - before.initial, after.at - after.initial, share);
    target.weight =
        target.initial == before.initial ? before.weight : std::min(before.weight, after.weight);
  }
  targets_ = std::move(targets);
  project(curve_, targets_, std::vector<double>(targets_.size(), 0.0), 4);
}

}  // namespace splinecast::curve
