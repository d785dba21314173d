#include "filter/trend.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <splinecast/parallel.hpp>
#include <splinecast/spline/banded.hpp>

#include "filter/channels.hpp"
#include "filter/harmonics.hpp"
#include "spline/rows_simd.hpp"

namespace splinecast {
namespace {

constexpr std::size_t kMostTrendHarmonics = 8;

Stencil harmonic_terms(const std::vector<double>& sites, std::size_t harmonics) {
  const std::size_t width = 2 * harmonics + 1;
  Stencil terms{width, width, std::vector<std::size_t>(sites.size()), {}};
  for (const double t : sites) {
    terms.weights.push_back(1);
    for (std::size_t k = 1; k <= harmonics; ++k) {
      terms.weights.push_back(std::cos(2 * std::numbers::pi * static_cast<double>(k) * t));
      terms.weights.push_back(std::sin(2 * std::numbers::pi * static_cast<double>(k) * t));
    }
  }
  return terms;
}

Stencil trend_terms(const std::vector<double>& sites, bool closed, Trend::Detail detail) {
  const std::size_t count = sites.size();
  const std::size_t terms =
      detail == Trend::Detail::fine ? static_cast<std::size_t>(0.9 * std::sqrt(count)) : 0;
  if (closed) return harmonic_terms(sites, std::min(terms / 2, kMostTrendHarmonics));
  const std::size_t degree = std::clamp<std::size_t>(count / 4, 1, 3);
  const std::size_t spans = std::max(terms, degree + 1) - degree;
  std::vector<double> ends;
  for (std::size_t s = 0; s <= spans; ++s) ends.push_back(sites[s * (count - 1) / spans]);
  // Shorter spans at the ends take up the slope there, or the filter would round the corners off.
  for (std::size_t near = (count - 1) / spans / 2, cuts = 0; terms > 0 && near >= 2 && cuts < 2;
       near /= 2, ++cuts) {
    ends.insert(ends.end(), {sites[near], sites[count - 1 - near]});
  }
  std::ranges::sort(ends);
  ends.erase(std::unique(ends.begin(), ends.end()), ends.end());
  return collocation(make_axis(static_cast<int>(degree), ends), sites);
}

}  // namespace

Trend::Trend(const Array& values, const Layout& layout, Detail detail) {
  std::vector<Stencil> bases;
  for (std::size_t a = 0; a < values.shape.size(); ++a) {
    bases.push_back(trend_terms(layout_sites(values, layout, a), layout.closed(a), detail));
    rows_ = multiply_transposed(bases[a], a == 0 ? values : rows_, a);
    BandedSolver(bases[a].columns, normal_entries(bases[a])).solve(rows_, a);
  }
  if (!std::ranges::all_of(rows_.values, [](double value) { return std::isfinite(value); })) {
    throw DataError("the samples have holes, which must be filled before they are filtered");
  }
  terms_ = rows_.cells();
  for (std::size_t a = 1; a < bases.size(); ++a) rows_ = multiply(bases[a], rows_, a);
  first_axis_ = std::move(bases[0]);
}

void Trend::add_to(Array& values, double sign) const {
  const std::size_t width = values.values.size() / values.shape[0];
  parallel_for(values.shape[0], (1 << 17) / width, [&](std::size_t begin, std::size_t end) {
    std::vector<double> weights(first_axis_.width);
    for (std::size_t i = begin; i < end; ++i) {
      for (std::size_t k = 0; k < weights.size(); ++k) weights[k] = sign * first_axis_.row(i)[k];
      detail::gather_rows(
          {&rows_.values[first_axis_.first[i] * width], weights.size(), width, width},
          weights.data(), 1, 1, &values.values[i * width]);
    }
  });
}

Array detrended_harmonics(const Array& values, std::size_t channel, const Layout& layout,
                          Trend::Detail detail) {
  Array rest = channel_of(values, channel);
  bridge_holes(rest);
  Trend(rest, layout, detail).add_to(rest, -1);
  to_harmonics(rest, layout);
  return rest;
}

}  // namespace splinecast
