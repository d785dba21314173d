#include <splinecast/filter/cardinal.hpp>

#include <algorithm>
#include <cmath>
#include <string>

#include <splinecast/error.hpp>

#include "filter/line_pairs.hpp"
#include "filter/recursive.hpp"

namespace splinecast {
namespace {

/// The recursive filter's time grows with the degree. The FFT's does not, but it doubles for a
/// mirror and is several times longer unless the period has small prime factors alone.
bool recursion_is_faster(const AxisFilter& filter, std::size_t length) {
  const bool mirror = filter.extension == Extension::mirror;
  std::size_t rest = mirror && length > 1 ? length - 1 : length;
  for (const std::size_t prime : {2, 3, 5, 7}) {
    while (rest % prime == 0) rest /= prime;
  }
  return !filter.kernel.loses_frequency() && (rest > 1 || filter.kernel.degree < (mirror ? 20 : 8));
}

void validate_filter(const Array& array, std::size_t axis, const AxisFilter& filter) {
  validate_cells(array);
  if (axis >= array.shape.size()) throw OptionError("there is no axis " + std::to_string(axis));
  if (filter.kernel.loses_frequency() &&
      (filter.extension == Extension::mirror || filter.method == FilterMethod::recursive)) {
    throw OptionError("an even degree at the joints needs periodic ends and the FFT");
  }
}

void require_filter_each(const Array& array, std::span<const AxisFilter> filters) {
  if (filters.size() != array.shape.size()) throw OptionError("each axis needs one filter");
}

/// Multiplies each line's transform by the kernel's, or divides it: the paper's (10) and (12).
void filter_by_fft(Array& array, std::size_t axis, const AxisFilter& filter, bool inverse) {
  const std::size_t length = array.shape[axis];
  const std::size_t period =
      filter.extension == Extension::mirror && length > 1 ? 2 * length - 2 : length;
  const std::vector<double> weights = taps(filter.kernel);
  const std::size_t lead = (weights.size() - 1) / 2;
  std::vector<Complex> factors(period);
  for (std::size_t k = 0; k < weights.size(); ++k) {
    factors[(lead + period - k % period) % period] += weights[k];
  }
  dft(factors);
  for (std::size_t k = 0; k < period; ++k) {
    const bool lost = filter.kernel.loses_frequency() && 2 * k == period;
    factors[k] =
        (lost ? 0 : (inverse ? 1.0 / factors[k] : factors[k])) / static_cast<double>(period);
  }
  // A second forward transform is the inverse one, read backwards.
  std::vector<std::size_t> backwards(length);
  for (std::size_t i = 1; i < length; ++i) backwards[i] = period - i;
  const Fft fft(period);
  along_pairs(array, axis, period, {}, backwards, [&](Complex* line, Complex* scratch) {
    for (std::size_t i = length; i < period; ++i) line[i] = line[period - i];
    fft.run(line, scratch);
    for (std::size_t k = 0; k < period; ++k) scratch[k] = times(scratch[k], factors[k]);
    fft.run(scratch, line);
  });
}

double lost_amplitude(const Array& array, std::size_t axis, const Kernel& kernel) {
  const std::size_t length = array.shape[axis];
  if (!kernel.loses_frequency() || length % 2 == 1) return 0;
  const Array sums = along(array, axis, 1, [](ConstLines from, Lines to) {
    for (std::size_t i = 0; i < from.length; i += 2) {
      for (std::size_t k = 0; k < from.width; ++k)
        to.data[k] = (i == 0 ? 0 : to.data[k]) + from.row(i)[k] - from.row(i + 1)[k];
    }
  });
  double greatest = 0;
  for (std::size_t i = 0; i < sums.cells(); ++i) {
    double squares = 0;
    for (std::size_t c = 0; c < sums.channels; ++c) squares += sums.cell(i)[c] * sums.cell(i)[c];
    greatest = std::max(greatest, squares);
  }
  return std::sqrt(greatest) / static_cast<double>(length);
}

}  // namespace

void forward_filter(Array& array, std::size_t axis, const AxisFilter& filter) {
  validate_filter(array, axis, filter);
  filter_by_fft(array, axis, filter, false);
}

void forward_filter(Array& array, std::span<const AxisFilter> filters) {
  require_filter_each(array, filters);
  for (std::size_t a = 0; a < filters.size(); ++a) forward_filter(array, a, filters[a]);
}

double inverse_filter(Array& array, std::size_t axis, const AxisFilter& filter) {
  validate_filter(array, axis, filter);
  const double lost = lost_amplitude(array, axis, filter.kernel);
  const bool recursive = filter.method == FilterMethod::automatic
                             ? recursion_is_faster(filter, array.shape[axis])
                             : filter.method == FilterMethod::recursive;
  if (recursive && array.shape[axis] > 1) {
    recursive_inverse(array, axis, filter.kernel, filter.extension);
  } else {
    filter_by_fft(array, axis, filter, true);
  }
  return lost;
}

double inverse_filter(Array& array, std::span<const AxisFilter> filters) {
  require_filter_each(array, filters);
  // A miss among the poles of the axes already done bounds the miss among their samples.
  double lost = 0;
  for (std::size_t a = 0; a < filters.size(); ++a) lost += inverse_filter(array, a, filters[a]);
  return lost;
}

}  // namespace splinecast
