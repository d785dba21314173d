#include "fit/curve/draft.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include <splinecast/parallel.hpp>
#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/refine.hpp>

#include "fit/curve/curve_point.hpp"
#include "fit/curve/normal_equations.hpp"

namespace splinecast::curve {
namespace {

/// Sliding a node one span from its home costs as much as this many RMS distances. Without that
/// tie the curve could stall or fold back between the nodes at no cost.
constexpr double kTie = 1.5;
constexpr double kWeightLimit = 50;

/// The ends of an open curve stay at the ends of its domain.
bool slides(const Node& node, const Axis& axis) {
  return axis.periodic || (node.home > 0 && node.home < 1);
}

double node_weight(const Node& node, double scale) {
  const double share = node.slack > 0 ? scale / (scale + node.slack) : 1;
  return node.weight * share * share;
}

double total_cost(const std::vector<Node>& nodes, const std::vector<double>& pulls, double scale) {
  double sum = 0;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const double slid = nodes[i].at - nodes[i].home;
    sum += node_weight(nodes[i], scale) *
           (dot(nodes[i].offset, nodes[i].offset) + pulls[i] * slid * slid);
  }
  return sum;
}

}  // namespace

/// The unknowns come in a block for each distinct pole i: its coordinates, the logarithm of its
/// weight if that is free, and knot i + 1.
struct Draft::Step {
  std::size_t coordinates, block;
  NormalEquations equations;
  /// How strongly each unknown moves the curve, whether across it or along it.
  std::vector<double> reach;
};

Draft::Draft(const Piece& piece, std::vector<Node> nodes, const Axis& axis, double tolerance,
             Tie tie)
    : nodes_(std::move(nodes)),
      pin_start_(piece.pin_start && !axis.periodic),
      pin_end_(piece.pin_end && !axis.periodic),
      planar_(std::ranges::all_of(piece.line.points, [](Point p) { return p.z == 0; })),
      tie_(tie),
      tolerance_(tolerance) {
  move_to(axis);
}

std::size_t Draft::span_of(const Node& node) const {
  return find_span(axis(), into_domain(axis(), node.at)) - axis().degree;
}

double Draft::scale() const {
  if (tolerance_ > 0) return tolerance_;
  double sum = 0, count = 0;
  for (const Node& node : nodes_) {
    if (node.slack > 0) continue;
    sum += dot(node.offset, node.offset);
    ++count;
  }
  return std::sqrt(sum / count);
}

double Draft::worst_error() const {
  const double unit = scale();
  double worst = 0;
  for (const Node& node : nodes_) worst = std::max(worst, node.error(unit));
  return worst;
}

double Draft::rms_error() const {
  const double unit = scale();
  double sum = 0, total = 0;
  for (const Node& node : nodes_) {
    sum += node_weight(node, unit) * dot(node.offset, node.offset);
    total += node.weight;
  }
  return std::sqrt(sum / total);
}

std::vector<double> Draft::pulls() const {
  const double cost = (tie_ == Tie::loose ? 1 : 4) * kTie * rms_error();
  const double floor = tie_ == Tie::stiff ? 0.2 * bounds(curve_).diagonal() : 0;
  const std::vector<double>& knots = axis().knots;
  std::vector<double> result(nodes_.size());
  for (std::size_t i = 0; i < nodes_.size(); ++i) {
    // Three spans, since one alone may be very short.
    const std::size_t span = span_of(nodes_[i]) + axis().degree;
    const double tension = std::max(floor, 3 * cost / (knots[span + 2] - knots[span - 1]));
    result[i] = tension * tension;
  }
  return result;
}

void Draft::project(const Spline& curve, std::vector<Node>& nodes, const std::vector<double>& pulls,
                    int steps) const {
  const Axis& spans = curve.axes[0];
  parallel_for(nodes.size(), 4096, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      Node& node = nodes[i];
      double at = node.at, least = Box::kFar;
      for (int step = 0; step <= steps; ++step) {
        const CurvePoint here(curve, at);
        const Point offset = here.point() - node.point, velocity = here.velocity();
        const double slid = at - node.home, cost = dot(offset, offset) + pulls[i] * slid * slid;
        if (step > 0 && !(cost < least)) break;
        least = cost;
        node.at = at;
        node.offset = offset;
        const double slope = dot(offset, velocity) + pulls[i] * slid;
        const double change = -slope / (dot(velocity, velocity) + pulls[i]);
        if (!slides(node, spans) || !(-slope * change > 1e-4 * cost)) break;
        at = spans.periodic ? at + change : std::clamp(at + change, 0.0, 1.0);
      }
    }
  });
}

Draft::Step Draft::linearise(bool linear, double unit) const {
  const Axis& spans = axis();
  const std::size_t p = spans.degree, poles = spans.free_size(), last = poles - 1;
  const std::size_t coordinates = planar_ ? 2 : 3;
  const bool rational = curve_.rational() && !linear;
  const std::size_t block = coordinates + (rational ? 1 : 0) + (linear ? 0 : 1);
  const std::size_t width = block * (linear ? p + 1 : 2 * p), unknowns = block * poles;
  Step step{coordinates, block, {unknowns, width}, std::vector<double>(unknowns + width, 0.0)};
  const std::vector<double> pull = pulls();

  std::vector<double> by_pole(p + 1), row(width);
  std::vector<Point> by_knot(2 * p), columns(width);
  for (std::size_t n = 0; n < nodes_.size(); ++n) {
    const Node& node = nodes_[n];
    const CurvePoint here(curve_, node.at);
    const std::size_t first = here.first_pole();
    here.differentiate(by_pole.data(), by_knot.data());
    for (std::size_t i = 0; i <= p; ++i) {
      const std::size_t pole = first + i;
      const double share = by_pole[i] * (curve_.rational() ? curve_.weights[pole] : 1);
      const bool pinned = (pin_start_ && pole == 0) || (pin_end_ && pole == last);
      for (std::size_t c = 0; c < coordinates; ++c) columns[i * block + c][c] = pinned ? 0 : share;
      if (!rational) continue;
      const bool held = pole % poles == 0 || (!spans.periodic && pole == last);
      columns[i * block + coordinates] =
          held ? Point{} : share * (curve_.poles[pole] - here.point());
    }
    for (std::size_t k = 0; k < 2 * p && !linear; ++k) {
      const std::size_t knot = first + 1 + k;
      const bool held = spans.periodic ? knot % poles == p % poles : knot <= p || knot > last;
      columns[k * block + block - 1] = held ? Point{} : by_knot[k];
    }

    // The node's parameter is eliminated: motion along the curve then counts only as far as the
    // tie to the node's home resists it.
    const Point velocity = here.velocity();
    const double speed = norm(velocity), weight = node_weight(node, unit);
    const bool free = !linear && slides(node, spans) && speed > 0;
    const Point along = free ? velocity / speed : Point{};
    const double kept = free ? std::sqrt(pull[n] / (pull[n] + speed * speed)) : 1;
    const double slid = dot(node.offset, along) - (node.at - node.home) * speed;
    const Point residual = node.offset + (kept * slid - dot(node.offset, along)) * along;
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
    // A pole that few nodes hold must not run off.
    if (j % block < coordinates) step.reach[j] += 0.01;
    if (step.reach[j] == 0) step.reach[j] = 1;
  }
  return step;
}

Spline Draft::moved(const Step& step, const std::vector<double>& change) const {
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
  if (step.block == step.coordinates) return next;

  // Knots that meet would make a corner, and spans without nodes are free to wiggle. So a span
  // keeps two nodes, and a twelfth of its wider neighbour.
  std::vector<double> held(spans(), 0.0);
  for (const Node& node : nodes_) ++held[span_of(node)];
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

std::size_t Draft::strays() const { return find_strays(curve_, nodes_).size(); }

double Draft::improve() {
  Step step = linearise(false, scale());
  const std::vector<double> pull = pulls();
  const double unit = scale(), before = total_cost(nodes_, pull, unit);
  std::vector<double> damping(step.reach.size());
  for (int attempt = 0; attempt < 6; ++attempt, damping_ = std::min(8 * damping_, 10.0)) {
    for (std::size_t j = 0; j < damping.size(); ++j) damping[j] = damping_ * step.reach[j];
    last_effort_ = static_cast<double>((nodes_.size() + 6 * spans()) * (attempt + 2)) / 2.5;
    const auto change = step.equations.solve(damping);
    if (!change) continue;
    Spline next = moved(step, *change);
    std::vector<Node> nodes = nodes_;
    project(next, nodes, pull, 4);
    const double after = total_cost(nodes, pull, unit);
    if (!(after < before)) continue;
    if (const std::vector<double> found = find_strays(next, nodes);
        !found.empty() && found.size() > strays()) {
      // Only the poles and knots near a stray are held back, so that a long curve goes on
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
    nodes_ = std::move(nodes);
    damping_ = std::max(damping_ / (attempt == 0 ? 4 : 1.5), 1e-15);
    return 1 - after / before;
  }
  damping_ = std::min(damping_, 1e-2);
  return 0;
}

void Draft::reweigh() {
  const double aim = std::max(0.9 * tolerance_, rms_error());
  for (Node& node : nodes_) {
    const double factor = std::clamp(node.error(tolerance_) / aim, 0.5, 2.5);
    node.weight = std::clamp(node.weight * factor, 0.02, 1e3);
  }
}

void Draft::free_weights() { curve_.weights.resize(curve_.poles.size(), 1.0); }

void Draft::add_knots(const std::vector<double>& knots) {
  curve_ = insert_knots(curve_, 0, knots);
  for (Node& node : nodes_) node.weight = std::sqrt(node.weight);
  damping_ = std::min(damping_, 1e-4);
}

void Draft::move_to(const Axis& axis) {
  // Poles on the nodes' polyline, so that those which no node holds lie well too.
  const bool rational = curve_.rational();
  // Without a tolerance, guards have no say in the first curve: it may fit the samples exactly.
  const double unit = curve_.poles.empty() ? tolerance_ : scale();
  const std::vector<double> abscissae = greville(axis);
  Spline next{{axis}, std::vector<Point>(axis.size())};
  for (std::size_t i = 0; i < next.poles.size(); ++i) {
    const double t = into_domain(axis, abscissae[i % axis.free_size()]);
    const auto after = std::partition_point(nodes_.begin(), nodes_.end() - 1,
                                            [t](const Node& node) { return node.home < t; });
    next.poles[i] = curve_.poles.empty() ? after->point : evaluate(curve_, {t});
  }
  if (pin_start_) next.poles.front() = nodes_.front().point;
  if (pin_end_) next.poles.back() = nodes_.back().point;
  curve_ = std::move(next);
  for (Node& node : nodes_) node.weight = 1;
  const std::vector<double> none(nodes_.size(), 0.0);
  project(curve_, nodes_, none, 0);
  Step step = linearise(true, unit);
  for (double& reach : step.reach) reach *= 1e-12;
  if (const auto change = step.equations.solve(step.reach)) curve_ = moved(step, *change);
  project(curve_, nodes_, none, 0);
  project(curve_, nodes_, pulls(), 2);
  damping_ = 1e-4;
  if (rational) free_weights();
}

void Draft::restart(const std::vector<double>& knots) {
  add_knots(knots);
  for (Node& node : nodes_) node.at = node.home;
  move_to(Axis(axis()));
}

bool Draft::rough(double sigma) const {
  double way = 0;
  for (std::size_t i = 1; i < nodes_.size(); ++i) {
    way += distance(nodes_[i - 1].point + nodes_[i - 1].offset, nodes_[i].point + nodes_[i].offset);
  }
  return worst_error() > 0.05 * way / static_cast<double>(spans()) + 5 * sigma;
}

void Draft::adopt(std::vector<Node> nodes) {
  std::size_t known = 0;
  for (Node& node : nodes) {
    while (known + 1 < nodes_.size() && nodes_[known + 1].home <= node.home) ++known;
    const Node &before = nodes_[known], &after = nodes_[std::min(known + 1, nodes_.size() - 1)];
    const double share =
        after.home > before.home ? (node.home - before.home) / (after.home - before.home) : 0;
    node.at = node.home + std::lerp(before.at - before.home, after.at - after.home, share);
    node.weight = node.home == before.home ? before.weight : std::min(before.weight, after.weight);
  }
  nodes_ = std::move(nodes);
  project(curve_, nodes_, std::vector<double>(nodes_.size(), 0.0), 4);
}

}  // namespace splinecast::curve
