#include "fit/solve/observations.hpp"

#include <algorithm>
#include <cmath>

namespace splinecast::engine {

Observations::Observations(std::shared_ptr<const Array> values) : values_(std::move(values)) {
  const std::size_t size = metric_size(values_->channels);
  metric_.resize(values_->cells() * size, size == 1 ? 1 : 0);
  for (std::size_t i = size - 1; size > 1 && i < metric_.size(); i += size) metric_[i] = 1;
}

Run Observations::run(std::size_t first, std::size_t count) const {
  const std::size_t channels = values_->channels;
  return {values_->cell(first), &metric_[first * metric_size(channels)], count, channels};
}

void Observations::set_slopes(std::size_t first, std::size_t count, const Frame& frame,
                              const double* du, const double* dv) {
  // A steeper wall is seldom tall enough for its tangent plane to hold, and a fit that counted on
  // it would be drawn to make such walls.
  constexpr float kSteepest = 5;
  const double tilt_u = dot(frame.edges[0], frame.directions[0]), per_u = 1 / frame.lengths[0];
  const double tilt_v = dot(frame.edges[1], frame.directions[0]), per_v = 1 / frame.lengths[1];
  float* metric = &metric_[first];
  for (std::size_t i = 0; i < count; ++i) {
    const float a = (du[i] + tilt_u) * per_u, b = (dv[i] + tilt_v) * per_v;
    metric[i] = 1 / std::sqrt(std::min(1 + a * a + b * b, kSteepest * kSteepest));
  }
}

void Observations::set_tangents(std::size_t index, const Frame& frame, const Point& du,
                                const Point& dv, double sliding) {
  const Point normal = cross(frame.edges[0] + frame.along(du), frame.edges[1] + frame.along(dv));
  const double size = norm(normal);
  if (!(size > 0)) return;
  const double scale = std::sqrt(1 - sliding * sliding) / size;
  for (std::size_t c = 0; c < 3; ++c)
    metric_[4 * index + c] = scale * dot(normal, frame.directions[c]);
  metric_[4 * index + 3] = sliding;
}

void Observations::scale_metric(std::size_t index, double factor) {
  const std::size_t size = metric_size(values_->channels);
  for (std::size_t c = 0; c < size; ++c) metric_[index * size + c] *= factor;
}

void Observations::learn_distances(const Basis& basis, const Array& net,
                                   std::span<const Violator> violators) {
  constexpr double kOvershoot = 1.01;
  const std::size_t channels = net.channels, size = metric_size(channels);
  const auto learn = [&](std::size_t first, std::size_t count, const double* fitted) {
    auto next = std::ranges::lower_bound(violators, first, {}, &Violator::index);
    for (; next != violators.end() && next->index < first + count; ++next) {
      float* metric = &metric_[next->index * size];
      double squared = 0, across = 0;
      for (std::size_t c = 0; c < channels; ++c) {
        const double miss =
            fitted[(next->index - first) * channels + c] - values_->cell(next->index)[c];
        squared += miss * miss;
        if (channels == 3) across += metric[c] * miss;
      }
      const double rest = std::pow(kOvershoot * next->distance, 2) - across * across;
      if (rest > 0 && squared > 0)
        metric[size - 1] = std::max<double>(metric[size - 1], std::sqrt(rest / squared));
    }
    return 0.0;
  };
  basis.sweep(net, learn, nullptr);
}

double douglas_rachford(const LeastSquares& system, const Observations& observations, Array& net,
                        double tolerance, const Progress& progress, bool repair) {
  // The steps reach a slab only in the limit, so they aim at a slightly thinner one. They stop when
  // the pace of the last few would not get there. Each needs only a rough solve.
  constexpr double kSlab = 0.98;
  constexpr int kSteps = 60, kPaceWindow = 12, kSolverSteps = 2;
  std::vector<float> dual(observations.values().values.size());
  const auto reflect = [&](std::size_t first, std::size_t count, double* fitted) {
    return reflect_cells(observations.run(first, count), fitted, &dual[first * net.channels],
                         kSlab * tolerance);
  };
  std::vector<double> history;
  const Array origin = repair ? net : Array();
  Array trial = net, sums;
  for (int step = 0;; ++step) {
    advance(progress, "meeting the tolerance", static_cast<double>(step) / (kSteps + 1));
    const double error = system.basis().sweep(trial, reflect, &sums);
    if (step > 0 && error < history.back()) net = trial;
    const double best = history.emplace_back(step == 0 ? error : std::min(error, history.back()));
    if (best <= tolerance || step == kSteps) return best;
    if (step >= kPaceWindow &&
        (history[step - kPaceWindow] - best) * (kSteps - step) < (best - tolerance) * kPaceWindow) {
      return best;
    }
    system.move(trial, std::move(sums), kSolverSteps, origin);
  }
}

double largest_error(const Basis& basis, const Observations& observations, const Array& net) {
  const auto largest = [&](std::size_t first, std::size_t count, const double* fitted) {
    std::vector<float> errors(count);
    return cell_errors(observations.run(first, count), fitted, errors.data());
  };
  return basis.sweep(net, largest, nullptr);
}

}  // namespace splinecast::engine
