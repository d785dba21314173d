// Times library calls, and the peers that are best timed in the same process.
//   bench_library [BENCHMARK_FLAGS] GRID.npy POINTS.xyz
#include <array>
#include <cmath>
#include <cstring>
#include <memory>
#include <random>
#include <string>

#include <benchmark/benchmark.h>
#include <fftw3.h>

#include <splinecast/converters/scan_file.hpp>
#include <splinecast/filter/cardinal.hpp>
#include <splinecast/filter/denoise.hpp>
#include <splinecast/scan/fit.hpp>

namespace splinecast {
namespace {

Array noisy_field(const benchmark::State& state) {
  const auto size = static_cast<std::size_t>(state.range(0));
  Array field({size, size}, 1);
  std::mt19937 random(1);
  std::normal_distribution<double> noise(0, 0.05);
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = 0; j < size; ++j) {
      field.values[i * size + j] = std::sin(0.01 * i) * std::cos(0.013 * j) + noise(random);
    }
  }
  return field;
}

void prefilter(benchmark::State& state) {
  const Array field = noisy_field(state);
  const AxisFilter cubic{{3}, Extension::mirror};
  Array work = field;
  while (state.KeepRunning()) {
    state.PauseTiming();
    work.values = field.values;
    state.ResumeTiming();
    inverse_filter(work, std::array{cubic, cubic});
  }
}

void copy(benchmark::State& state) {
  const Array field = noisy_field(state);
  Array work = field;
  while (state.KeepRunning()) {
    std::memcpy(work.values.data(), field.values.data(), field.values.size() * sizeof(double));
    benchmark::ClobberMemory();
  }
}

void wiener(benchmark::State& state) {
  const Array field = noisy_field(state);
  while (state.KeepRunning()) benchmark::DoNotOptimize(denoise(field, {.method = Denoise::wiener}));
}

/// A real 2-D transform and its inverse, on plans that FFTW has tuned beforehand.
void fftw(benchmark::State& state) {
  const Array field = noisy_field(state);
  const auto size = static_cast<int>(state.range(0));
  const std::unique_ptr<double, void (*)(void*)> real(fftw_alloc_real(field.cells()), fftw_free);
  const std::unique_ptr<fftw_complex, void (*)(void*)> spectrum(
      fftw_alloc_complex(field.cells() / 2 + size), fftw_free);
  fftw_plan forward = fftw_plan_dft_r2c_2d(size, size, real.get(), spectrum.get(), FFTW_MEASURE);
  fftw_plan back = fftw_plan_dft_c2r_2d(size, size, spectrum.get(), real.get(), FFTW_MEASURE);
  while (state.KeepRunning()) {
    state.PauseTiming();
    std::memcpy(real.get(), field.values.data(), field.cells() * sizeof(double));
    state.ResumeTiming();
    fftw_execute(forward);
    fftw_execute(back);
  }
  fftw_destroy_plan(forward);
  fftw_destroy_plan(back);
}

void tolerance(benchmark::State& state, const std::string& path) {
  const Scan scan = read_scan(path);
  while (state.KeepRunning()) benchmark::DoNotOptimize(fit(scan, {.tolerance = 0.01}));
}

void text(benchmark::State& state, const std::string& path) {
  while (state.KeepRunning()) benchmark::DoNotOptimize(read_scan(path));
}

}  // namespace
}  // namespace splinecast

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (argc != 3) return 2;
  benchmark::RegisterBenchmark("prefilter", splinecast::prefilter)->Arg(4096)->Iterations(1);
  benchmark::RegisterBenchmark("copy", splinecast::copy)->Arg(4096)->Iterations(1);
  benchmark::RegisterBenchmark("wiener", splinecast::wiener)->Arg(2048)->Arg(2053)->Iterations(1);
  benchmark::RegisterBenchmark("fftw", splinecast::fftw)->Arg(2048)->Arg(2053)->Iterations(1);
  benchmark::RegisterBenchmark("tolerance", splinecast::tolerance, argv[1])->Iterations(1);
  benchmark::RegisterBenchmark("text", splinecast::text, argv[2])->Iterations(1);
  benchmark::RunSpecifiedBenchmarks();
}
