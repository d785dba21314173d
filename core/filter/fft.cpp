#include "filter/fft.hpp"

#include <algorithm>
#include <deque>
#include <mutex>
#include <new>
#include <utility>

#include <fftw3.h>

#include <splinecast/error.hpp>

namespace splinecast {
namespace {

constexpr std::size_t kCachedPlans = 16;

/// FFTW's planner is process-wide and not thread-safe. Dropping a plan while making one locks
/// twice.
std::recursive_mutex& planner_mutex() {
  static std::recursive_mutex mutex;
  return mutex;
}

fftw_complex* as_fftw(Complex* values) { return reinterpret_cast<fftw_complex*>(values); }

}  // namespace

FftBuffer fft_buffer(std::size_t size) {
  FftBuffer buffer(static_cast<Complex*>(fftw_malloc(size * sizeof(Complex))), fftw_free);
  if (!buffer) throw std::bad_alloc();
  return buffer;
}

Fft::Fft(std::size_t size) {
  const std::lock_guard lock(planner_mutex());
  static std::deque<std::pair<std::size_t, std::shared_ptr<fftw_plan_s>>> cache;
  for (const auto& [length, plan] : cache) {
    if (length == size) plan_ = plan;
  }
  if (plan_) return;
  const FftBuffer in = fft_buffer(size), out = fft_buffer(size);
  const fftw_iodim64 extent{static_cast<std::ptrdiff_t>(size), 1, 1};
  // A measured plan would round differently from one run to the next.
  fftw_plan made = fftw_plan_guru64_dft(1, &extent, 0, nullptr, as_fftw(in.get()),
                                        as_fftw(out.get()), FFTW_FORWARD, FFTW_ESTIMATE);
  if (made == nullptr) throw Error("FFTW has no transform of length " + std::to_string(size));
  plan_.reset(made, [](fftw_plan plan) {
    const std::lock_guard destroying(planner_mutex());
    fftw_destroy_plan(plan);
  });
  if (cache.size() == kCachedPlans) cache.pop_front();
  cache.emplace_back(size, plan_);
}

void Fft::run(Complex* in, Complex* out) const {
  fftw_execute_dft(plan_.get(), as_fftw(in), as_fftw(out));
}

void dft(std::span<Complex> values, bool inverse) {
  const std::size_t size = values.size();
  if (size == 0) return;
  const FftBuffer in = fft_buffer(size), out = fft_buffer(size);
  std::copy(values.begin(), values.end(), in.get());
  Fft(size).run(in.get(), out.get());
  for (std::size_t k = 0; k < size; ++k) values[k] = out[inverse ? (size - k) % size : k];
}

}  // namespace splinecast
