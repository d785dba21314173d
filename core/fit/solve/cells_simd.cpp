#include "fit/solve/cells_simd.hpp"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fit/solve/cells_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace splinecast::engine::HWY_NAMESPACE {

/// A three-channel miss under its metric: the squared error, and half of its gradient.
struct Measured {
  double squared, x, y, z;
};

HWY_INLINE Measured measured(const float* g, double x, double y, double z) {
  const double along = g[0] * x + g[1] * y + g[2] * z, t = double{g[3]} * g[3];
  return {along * along + t * (x * x + y * y + z * z), along * g[0] + t * x, along * g[1] + t * y,
          along * g[2] + t * z};
}

HWY_INLINE double larger(double a, double b) { return a > b ? a : b; }

double errors_of(const Run& run, const double* fitted, float* errors) {
  const double* data = run.data;
  const float* metric = run.metric;
  const std::size_t cells = run.cells;
  double largest = 0;
  if (run.channels == 1) {
#pragma omp simd reduction(max : largest)
    for (std::size_t i = 0; i < cells; ++i) {
      const double error = std::abs((fitted[i] - data[i]) * metric[i]);
      errors[i] = static_cast<float>(error);
      largest = larger(largest, error);
    }
    return largest;
  }
#pragma omp simd reduction(max : largest)
  for (std::size_t i = 0; i < cells; ++i) {
    const double *f = fitted + 3 * i, *d = data + 3 * i;
    const double error =
        std::sqrt(measured(metric + 4 * i, f[0] - d[0], f[1] - d[1], f[2] - d[2]).squared);
    errors[i] = static_cast<float>(error);
    largest = larger(largest, error);
  }
  return largest;
}

double reflect(const Run& run, double* fitted, float* dual, double limit) {
  const double* data = run.data;
  const float* metric = run.metric;
  const std::size_t cells = run.cells;
  double largest = 0;
  if (run.channels == 1) {
#pragma omp simd reduction(max : largest)
    for (std::size_t i = 0; i < cells; ++i) {
      const double miss = fitted[i] - data[i], before = dual[i];
      const double room = limit * (1 / metric[i]), shifted = miss + before;
      const double excess = larger(shifted - room, 0) - larger(-shifted - room, 0);
      largest = larger(largest, std::abs(miss * metric[i]));
      dual[i] = static_cast<float>(excess);
      fitted[i] = before - 2 * excess;
    }
    return largest;
  }
  for (std::size_t i = 0; i < cells; ++i) {
    double* f = fitted + 3 * i;
    float* u = dual + 3 * i;
    const double x = f[0] - data[3 * i], y = f[1] - data[3 * i + 1], z = f[2] - data[3 * i + 2];
    largest = larger(largest, measured(metric + 4 * i, x, y, z).squared);
    // One Newton step down the gradient stands in for the projection onto the ellipsoid.
    const Measured s = measured(metric + 4 * i, x + u[0], y + u[1], z + u[2]);
    const double share = s.squared <= limit * limit ? 0
                                                    : (s.squared - limit * std::sqrt(s.squared)) /
                                                          (s.x * s.x + s.y * s.y + s.z * s.z);
    const double excess[3] = {share * s.x, share * s.y, share * s.z};
    for (int c = 0; c < 3; ++c) {
      f[c] = u[c] - 2 * excess[c];
      u[c] = static_cast<float>(excess[c]);
    }
  }
  return std::sqrt(largest);
}

/// squared^(2^(kDoublings - 1) - 1), kept clear of overflow and of subnormal numbers.
template <int kDoublings>
HWY_INLINE double power_factor(double squared) {
  double base = squared < 1e-3 ? 1e-3 : (squared > 1e3 ? 1e3 : squared), factor = 1;
  for (int k = 1; k < kDoublings; ++k) {
    factor *= base;
    base *= base;
  }
  return factor;
}

template <int kDoublings>
PowerSum power_sum(const Run& run, double* fitted, double scale) {
  const double* data = run.data;
  const float* metric = run.metric;
  const std::size_t cells = run.cells;
  const double unit = 1 / (scale * scale);
  double sum = 0, largest = 0;
  if (run.channels == 1) {
#pragma omp simd reduction(+ : sum) reduction(max : largest)
    for (std::size_t i = 0; i < cells; ++i) {
      const double error = (fitted[i] - data[i]) * metric[i], squared = error * error * unit;
      const double factor = power_factor<kDoublings>(squared);
      sum += factor * squared;
      largest = larger(largest, squared);
      fitted[i] = factor * unit * error * metric[i];
    }
    return {sum, scale * std::sqrt(largest)};
  }
#pragma omp simd reduction(+ : sum) reduction(max : largest)
  for (std::size_t i = 0; i < cells; ++i) {
    double* f = fitted + 3 * i;
    const double* d = data + 3 * i;
    const Measured s = measured(metric + 4 * i, f[0] - d[0], f[1] - d[1], f[2] - d[2]);
    const double squared = s.squared * unit, factor = power_factor<kDoublings>(squared);
    sum += factor * squared;
    largest = larger(largest, squared);
    f[0] = factor * unit * s.x;
    f[1] = factor * unit * s.y;
    f[2] = factor * unit * s.z;
  }
  return {sum, scale * std::sqrt(largest)};
}

PowerSum power(const Run& run, double* fitted, double scale, int doublings) {
  switch (doublings) {
    case 1:
      return power_sum<1>(run, fitted, scale);
    case 3:
      return power_sum<3>(run, fitted, scale);
    default:
      return power_sum<5>(run, fitted, scale);
  }
}

}  // namespace splinecast::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace splinecast::engine {

HWY_EXPORT(errors_of);
HWY_EXPORT(reflect);
HWY_EXPORT(power);

double cell_errors(const Run& run, const double* fitted, float* errors) {
  return HWY_DYNAMIC_DISPATCH(errors_of)(run, fitted, errors);
}

double reflect_cells(const Run& run, double* fitted, float* dual, double limit) {
  return HWY_DYNAMIC_DISPATCH(reflect)(run, fitted, dual, limit);
}

PowerSum power_cells(const Run& run, double* fitted, double scale, int doublings) {
  return HWY_DYNAMIC_DISPATCH(power)(run, fitted, scale, doublings);
}

}  // namespace splinecast::engine
#endif
