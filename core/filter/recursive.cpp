#include "filter/recursive.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include <splinecast/parallel.hpp>

#include "filter/line_pairs.hpp"
#include "spline/rows_simd.hpp"

// A symmetric kernel is a product of factors (1 - z q)(1 - z / q) / (1 - z)², where q shifts by one
// cell and z is a root of the taps' polynomial in (-1, 0). One sweep forward and one backward undo
// a factor.
namespace splinecast {
namespace {

/// Lines in one task. Memory streams at full speed only over several pages of a row.
constexpr std::size_t kStripWidth = 1024;

/// Newton's method falls from 0 to the nearest root that is not yet divided out, as all are real.
std::vector<double> inner_roots(const std::vector<double>& weights) {
  std::vector<double> roots;
  while (roots.size() < weights.size() / 2) {
    long double z = roots.empty() ? 0 : roots.back() * 1.01L;
    for (int round = 0; round < 200; ++round) {
      long double value = 0, slope = 0, divided = 0;
      for (const double weight : weights) {
        slope = slope * z + value;
        value = value * z + weight;
      }
      for (const double root : roots) divided += 1 / (z - root);
      const long double step = value / (slope - value * divided);
      z -= step;
      if (std::abs(step) <= 1e-17L * std::abs(z)) break;
    }
    roots.push_back(static_cast<double>(z));
  }
  return roots;
}

struct SweepTerm {
  std::size_t index;
  double weight;
};

/// One factor, with the sums that start its sweeps as if they came from far outside.
struct Factor {
  double z, gain;
  std::vector<SweepTerm> first{}, last{};
};

Factor make_factor(double z, std::size_t length, Extension extension) {
  Factor factor{z, (1 - z) * (1 - z)};
  const bool mirror = extension == Extension::mirror;
  const std::size_t period = mirror ? 2 * length - 2 : length;
  double weight = 1 / (1 - std::pow(z, static_cast<double>(period)));
  for (std::size_t k = 0; k < period && std::abs(weight) > 1e-18; ++k, weight *= z) {
    factor.first.push_back({mirror ? std::min(k, period - k) : (period - k) % period, weight});
    if (!mirror) factor.last.push_back({(length - 1 + k) % length, factor.gain * weight});
  }
  if (mirror) {
    const double scale = factor.gain / (1 - z * z);
    factor.last = {{length - 1, scale}, {length - 2, scale * z}};
  }
  return factor;
}

void undo_on_line(const Factor& factor, double* line, double* scratch, std::size_t length) {
  const auto sum = [](const std::vector<SweepTerm>& terms, const double* values) {
    double total = 0;
    for (const SweepTerm& term : terms) total += term.weight * values[term.index];
    return total;
  };
  scratch[0] = sum(factor.first, line);
  detail::sweep_forward(line, scratch, length, factor.z);
  line[length - 1] = sum(factor.last, scratch);
  detail::sweep_backward(scratch, line, length, factor.z, factor.gain);
}

/// The backward sweep follows the forward one at a distance, while the rows are still in the cache.
/// It can start anywhere from a sum over the rows within the factor's reach.
void undo_on_lines(const Factor& factor, Lines lines) {
  const std::size_t width = lines.width, reach = factor.first.size();
  const auto blend = [&](std::size_t to, double keep, std::size_t from, const double& weight) {
    detail::gather_rows({lines.row(from), 1, width, lines.stride}, &weight, 1, keep, lines.row(to));
  };
  // The first term of each sum is the row that takes it, and no other is.
  const auto start = [&](const std::vector<SweepTerm>& terms) {
    const SweepTerm& own = terms.front();
    blend(own.index, 0, own.index, own.weight);
    for (std::size_t k = 1; k < terms.size(); ++k)
      blend(own.index, 1, terms[k].index, terms[k].weight);
  };
  const auto backward = [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = end; i-- > begin;) blend(i, factor.gain, i + 1, factor.z);
  };
  std::vector<double> ahead{factor.gain * factor.z};
  while (ahead.size() < reach) ahead.push_back(ahead.back() * factor.z);

  // The first rows wait to the end, because a periodic line's last row needs them as they are.
  const std::size_t held = std::min(reach, lines.length - 1), block = 2 * reach;
  std::size_t done = held;
  start(factor.first);
  for (std::size_t i = 1; i < lines.length; ++i) {
    blend(i, 1, i - 1, factor.z);
    if (i < done + block + reach) continue;
    const std::size_t last = done + block - 1;
    detail::gather_rows({lines.row(last + 1), reach, width, lines.stride}, ahead.data(), 1,
                        factor.gain, lines.row(last));
    backward(done, last);
    done += block;
  }
  start(factor.last);
  backward(done, lines.length - 1);
  backward(0, held);
}

}  // namespace

void recursive_inverse(Array& array, std::size_t axis, const Kernel& kernel, Extension extension) {
  const std::size_t length = array.shape[axis];
  std::vector<Factor> factors;
  for (const double z : inner_roots(taps(kernel))) {
    factors.push_back(make_factor(z, length, extension));
  }
  const std::size_t inner = array.stride(axis) * array.channels;
  if (inner >= 2 * kStripWidth) {
    const std::size_t strips = inner / kStripWidth;
    parallel_for(
        array.values.size() / (length * inner) * strips, 1, [&](std::size_t task, std::size_t) {
          const auto edge = [&](std::size_t strip) {
            return strip == strips ? inner : strip * kStripWidth;
          };
          const std::size_t first = edge(task % strips), width = edge(task % strips + 1) - first;
          const Lines lines{&array.values[task / strips * length * inner + first], length, width,
                            inner};
          for (const Factor& factor : factors) undo_on_lines(factor, lines);
        });
    return;
  }
  if (inner > 1) {
    along(array, axis, [&](Lines lines) {
      for (const Factor& factor : factors) undo_on_lines(factor, lines);
    });
    return;
  }
  parallel_for(array.values.size() / length, (1 << 18) / length,
               [&](std::size_t begin, std::size_t end) {
                 std::vector<double> scratch(length);
                 for (std::size_t line = begin; line < end; ++line) {
                   for (const Factor& factor : factors) {
                     undo_on_line(factor, &array.values[line * length], scratch.data(), length);
                   }
                 }
               });
}

}  // namespace splinecast
