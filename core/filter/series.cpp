#include <splinecast/filter/series.hpp>

#include <algorithm>
#include <cmath>

#include "filter/channels.hpp"
#include "filter/harmonics.hpp"
#include "spline/wording.hpp"

namespace splinecast {

Series compress(const Array& values, const SeriesOptions& options, const Layout& layout) {
  if (!(options.error >= 0)) {
    throw OptionError("error is " + figure(options.error) + ", but must be 0 or more");
  }
  if (options.terms == 0) throw OptionError("terms is 0, but must be 1 or more");
  validate_layout(values, layout);
  Array harmonics = values;
  bridge_holes(harmonics);
  to_harmonics(harmonics, layout);

  Series series{values.shape, values.channels, layout.periodic};
  std::vector<SeriesTerm>& terms = series.terms;
  terms.reserve(harmonics.values.size());
  for (const double value : harmonics.values) terms.push_back({terms.size(), value});
  std::ranges::stable_sort(terms, [](const SeriesTerm& a, const SeriesTerm& b) {
    return std::abs(a.value) > std::abs(b.value);
  });
  double dropped = 0;
  std::size_t kept = terms.size();
  for (std::size_t k = terms.size(); k-- > 0;) {
    terms[k].error = std::sqrt(dropped / static_cast<double>(values.cells()));
    if (terms[k].error <= options.error) kept = k + 1;
    dropped += terms[k].value * terms[k].value;
  }
  terms.resize(std::min(kept, options.terms));
  terms.shrink_to_fit();
  return series;
}

Array approximate(const Series& series, std::size_t count) {
  Array values(series.shape, series.channels);
  const Layout layout{series.periodic};
  validate_layout(values, layout);
  for (std::size_t k = 0; k < std::min(count, series.terms.size()); ++k) {
    const SeriesTerm& term = series.terms[k];
    if (term.index >= values.values.size())
      throw DataError("a term lies outside the series' shape");
    values.values[term.index] = term.value;
  }
  from_harmonics(values, layout);
  return values;
}

}  // namespace splinecast
