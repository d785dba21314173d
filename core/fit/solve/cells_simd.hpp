#pragma once

#include <cstddef>

// What a fit does to each observation, in the best instructions of the CPU.
namespace splinecast::engine {

/// Neighbouring cells of data. A cell's tangent-distance metric turns the miss m between it and the
/// spline's point at its parameters into an estimate of their shortest distance, the cell's error:
///   one channel:    |g m|, with the one number g;
///   three channels: sqrt((n . m)^2 + (t |m|)^2), with the four numbers n and t.
struct Run {
  const double* data;
  const float* metric;
  std::size_t cells, channels;
};

constexpr std::size_t metric_size(std::size_t channels) { return channels == 1 ? 1 : 4; }

/// Writes each cell's error, and returns the largest.
double cell_errors(const Run& run, const double* fitted, float* errors);

/// One Douglas-Rachford step towards errors of at most `limit`. Updates `dual` (a number for each
/// of `data`'s), replaces `fitted` by the change asked of it, and returns the largest error.
double reflect_cells(const Run& run, double* fitted, float* dual, double limit);

struct PowerSum {
  double sum = 0, largest = 0;
};

/// Sums (error / scale)^power, where power = 2^doublings, and replaces `fitted` by the sum's
/// gradient over the power. Also finds the largest error. `doublings` is 1, 3 or 5.
PowerSum power_cells(const Run& run, double* fitted, double scale, int doublings);

}  // namespace splinecast::engine
