#include "filter/reduction.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "spline/rows_simd.hpp"
#include "spline/statistics.hpp"

namespace splinecast {

bool ReductionFilter::suits(const Axis& axis, std::size_t samples) {
  // With fewer samples a span, aliasing spoils the autocorrelation. Past this degree the filter's
  // gain at the highest frequency costs more digits than the corrections win back.
  constexpr std::size_t kLeastSamples = 2;
  constexpr int kHighestDegree = 5;
  const std::size_t spans = axis.size() - axis.degree;
  return samples > kLeastSamples * spans && axis.degree <= kHighestDegree &&
         axis.free_size() >= (axis.periodic ? 2 * axis.order() : axis.order());
}

ReductionFilter::ReductionFilter(const Axis& axis, std::size_t samples,
                                 const std::vector<Entry>& normal)
    : filter_{{2 * axis.degree + 1}, axis.periodic ? Extension::periodic : Extension::mirror},
      samples_per_span_(static_cast<double>(samples - (axis.periodic ? 0 : 1)) /
                        static_cast<double>(axis.size() - axis.degree)) {
  const std::size_t size = axis.free_size(), p = axis.degree, width = std::min(2 * p + 1, size);
  normal_ = {size, width, std::vector<std::size_t>(size), std::vector<double>(size * width)};
  for (std::size_t i = 0; i < size; ++i) {
    normal_.first[i] =
        axis.periodic ? (i + size - p) % size : std::min(i - std::min(i, p), size - width);
    if (!axis.periodic && std::min(i, size - 1 - i) <= 2 * p) border_.push_back(i);
  }
  for (const Entry& term : normal) {
    normal_.weights[term.row * width + (term.column + size - normal_.first[term.row]) % size] +=
        term.value;
  }
  if (border_.empty()) return;

  // The capacitance matrix method: extra sums at the border make the equations there hold.
  Array units({size}, border_.size());
  for (std::size_t k = 0; k < border_.size(); ++k) units.cell(border_[k])[k] = 1;
  inverse_filter(units, 0, filter_);
  const Array images = multiply(normal_, units, 0);
  std::vector<Entry> terms;
  for (std::size_t k = 0; k < border_.size() * border_.size(); ++k) {
    const std::size_t row = k / border_.size(), column = k % border_.size();
    terms.push_back({row, column, images.cell(border_[row])[column]});
  }
  capacitance_.emplace(border_.size(), terms);
  responses_ = {border_.size(), border_.size(), std::vector<std::size_t>(size),
                std::move(units.values)};
}

Array ReductionFilter::filtered(Array sums, std::size_t axis) const {
  Array poles = sums;
  inverse_filter(poles, axis, filter_);
  for (double& pole : poles.values) pole /= samples_per_span_;
  if (!capacitance_) return poles;
  add_scaled(sums, -1, multiply(normal_, poles, axis));
  Array extra =
      multiply({normal_.columns, 1, border_, std::vector<double>(border_.size(), 1)}, sums, axis);
  capacitance_->solve(extra, axis);
  add_scaled(poles, 1, multiply(responses_, extra, axis));
  return poles;
}

void ReductionFilter::solve(Array& sums, std::size_t axis) const {
  // A sampled basis function's autocorrelation differs a little from the continuous one's, so what
  // is left of the sums is filtered again, for as long as that halves it.
  Array poles = filtered(sums, axis);
  for (double before = INFINITY;;) {
    Array rest = sums;
    add_scaled(rest, -1, multiply(normal_, poles, axis));
    const double size = std::sqrt(inner_product(rest.values, rest.values));
    if (!(size < std::exchange(before, size) / 2)) break;
    add_scaled(poles, 1, filtered(std::move(rest), axis));
  }
  sums = std::move(poles);
}

}  // namespace splinecast
