#include <splinecast/spline/even_knots.hpp>

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include <splinecast/spline/refine.hpp>

namespace splinecast {
namespace {

bool evenly_spaced(std::span<const double> knots) {
  // Loose enough for knots that a file holds to ten digits.
  constexpr double kSlack = 1e-7;
  const double step = (knots.back() - knots.front()) / static_cast<double>(knots.size() - 1);
  return std::ranges::adjacent_find(knots, [step](double before, double after) {
           return std::abs(after - before - step) > kSlack * step;
         }) == knots.end();
}

bool has_even_knots(const Axis& axis) {
  const std::span<const double> knots = axis.knots;
  const bool clamped = knots.front() == axis.start() && knots.back() == axis.end();
  return evenly_spaced(clamped ? knots.subspan(axis.degree, axis.size() + 1 - axis.degree) : knots);
}

}  // namespace

Spline with_even_knots(const Spline& spline) {
  Spline result = spline;
  for (std::size_t a = 0; a < spline.dimension(); ++a) {
    const Axis& axis = spline.axes[a];
    if (has_even_knots(axis)) continue;
    const std::vector<double> ends = breaks(axis);
    std::vector<double> missing;
    for (std::size_t i = 1; i + 1 < ends.size(); ++i) {
      const auto run = std::equal_range(axis.knots.begin(), axis.knots.end(), ends[i]);
      for (auto r = run.second - run.first; r < axis.degree; ++r) missing.push_back(ends[i]);
    }
    result = insert_knots(segment(result, a, axis.start(), axis.end()), a, missing);
  }
  return result;
}

}  // namespace splinecast
