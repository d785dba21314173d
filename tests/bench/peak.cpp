#include <cmath>
#include <cstddef>
#include <random>
#include <vector>

#include <benchmark/benchmark.h>

#include <splinecast/fit/curve.hpp>

namespace splinecast {
namespace {

/// Quadratic interpolation with peak knots, from points whose steps vary tenfold to the measured
/// curve. The `_BigO` line gives the time a point, and `_RMS` how far the times are from linear.
void peak_interpolation(benchmark::State& state) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> step(0.1, 1);
  std::vector<Point> points(static_cast<std::size_t>(state.range(0)));
  double x = 0;
  for (Point& point : points) {
    x += step(random);
    point = {x, std::sin(x), 0};
  }
  const Samples samples = make_samples(Kind::curve, points);
  const FitOptions options{.interpolate = true, .degree = {2}, .knots = KnotRule::peak};
  while (state.KeepRunning()) benchmark::DoNotOptimize(fit_curve(samples, options));
  state.SetComplexityN(state.range(0));
}

BENCHMARK(peak_interpolation)
    ->Arg(1000)
    ->Arg(10000)
    ->Arg(30000)
    ->Arg(100000)
    ->Unit(benchmark::kMillisecond)
    ->Complexity(benchmark::oN);

}  // namespace
}  // namespace splinecast
