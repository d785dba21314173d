#include "fit/grid/distances.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>

#include <splinecast/parallel.hpp>
#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/project.hpp>

#include "fit/grid/row_bounds.hpp"

namespace splinecast {
namespace {

constexpr std::size_t kStretch = 1 << 14;

/// The sums of a stretch of cells.
struct Tally {
  double largest = 0, squares = 0;
  std::size_t points = 0;
  std::vector<grid::Stray> strays;

  void add(double squared) {
    largest = std::max(largest, squared);
    squares += squared;
    ++points;
  }
};

/// The distance below which a coordinate's rounding decides.
double rounding_of(const Spline& spline) {
  const Box box = bounds(spline);
  return 1e-15 * std::max(norm(box.min), norm(box.max));
}

/// Tallies stretches of `chunk` cells in parallel.
grid::Survey tally_cells(std::size_t cells, std::size_t chunk, double rounding,
                         const Progress& progress,
                         const std::function<void(std::size_t, std::size_t, Tally&)>& body) {
  std::vector<Tally> tallies(cells / chunk + 1);
  parallel_for(cells, chunk, progress, "measuring", [&](std::size_t begin, std::size_t end) {
    Tally own;
    body(begin, end, own);
    tallies[begin / chunk] = std::move(own);
  });
  grid::Survey result;
  Tally total;
  for (const Tally& tally : tallies) {
    total.largest = std::max(total.largest, tally.largest);
    total.squares += tally.squares;
    total.points += tally.points;
    result.strays.insert(result.strays.end(), tally.strays.begin(), tally.strays.end());
  }
  if (total.points == 0) return result;
  // The margin covers the rounding here, and in whatever program checks the written file.
  result.deviation = {std::sqrt(total.largest) * (1 + 1e-7) + rounding,
                      std::sqrt(total.squares / static_cast<double>(total.points)), total.points};
  return result;
}

/// Turns a stretch's squared bounds (as RowBounds writes them; NaN for a hole) into its tally.
/// `descend` gives a cell's distance, and is asked only where the answer could matter.
void tally_bounds(std::size_t first, std::vector<double>& squared, double limit, double rounding,
                  const std::function<double(std::size_t)>& descend, Tally& tally) {
  const auto lower = [&](std::size_t i) {
    const double reached = descend(first + i);
    squared[i] = std::min(std::abs(squared[i]), reached * reached);
  };
  double top = 0;
  for (const double bound : squared) top = std::abs(bound) > top ? std::abs(bound) : top;
  const double negligible = std::max(0.01 * top, 100 * rounding * rounding);
  top = 0;
  for (std::size_t i = 0; i < squared.size(); ++i) {
    if (-squared[i] > negligible) lower(i);
    squared[i] = std::abs(squared[i]);
    top = squared[i] > top ? squared[i] : top;
  }
  // The furthest cells get the exact distance, in falling order, until the rest cannot matter.
  std::vector<grid::Stray> far;
  const double near_top = std::min(0.98 * top, limit * limit);
  for (std::size_t i = 0; i < squared.size(); ++i) {
    if (squared[i] > near_top) far.push_back({i, squared[i]});
  }
  const auto listed =
      far.begin() + static_cast<std::ptrdiff_t>(std::min(far.size(), kStretch / 64));
  std::partial_sort(far.begin(), listed, far.end(),
                    [](const auto& a, const auto& b) { return a.distance > b.distance; });
  double settled = 0;
  for (auto cell = far.begin(); cell != listed && cell->distance > std::min(settled, limit * limit);
       ++cell) {
    lower(cell->cell);
    const double exact = squared[cell->cell];
    settled = std::max(settled, exact);
    if (exact > limit * limit) tally.strays.push_back({first + cell->cell, std::sqrt(exact)});
  }
  for (const double value : squared) {
    if (!std::isnan(value)) tally.add(value);
  }
}

}  // namespace

Parameter grid::site_of(const std::vector<Sites>& sites, std::size_t cell) {
  Parameter at{};
  for (std::size_t a = sites.size(); a-- > 0; cell /= sites[a].at.size()) {
    at[a] = sites[a].at[cell % sites[a].at.size()];
  }
  return at;
}

grid::Survey grid::survey(const Spline& spline, const Samples& samples,
                          const std::vector<Sites>& sites, std::span<const std::uint8_t> holes,
                          double limit, const Progress& progress) {
  std::optional<RowBounds> rows;
  if (spline.dimension() == 2 && !spline.rational()) rows.emplace(spline, samples, sites);
  const std::size_t row = rows ? samples.values.shape[1] : 1;
  const std::size_t chunk = rows ? (kStretch + row - 1) / row * row : kStretch / 16;
  const double rounding = rounding_of(spline);
  // Any point inside a volume is at distance 0, so a volume answers for its sites.
  const std::function<double(std::size_t)> descend = [&](std::size_t cell) {
    const Parameter at = site_of(sites, cell);
    return spline.dimension() == 3 ? distance(evaluate(spline, at), samples.point(cell))
                                   : closest_point_from(spline, samples.point(cell), at).distance;
  };
  return tally_cells(samples.size(), chunk, rounding, progress,
                     [&](std::size_t begin, std::size_t end, Tally& tally) {
                       std::vector<double> squared(end - begin), scratch;
                       for (std::size_t cell = begin; rows && cell < end; cell += row) {
                         rows->write(cell / row, &squared[cell - begin], scratch);
                       }
                       for (std::size_t cell = begin; cell < end; ++cell) {
                         if (!samples.valid(cell) || (!holes.empty() && holes[cell] != 0)) {
                           squared[cell - begin] = NAN;
                         } else if (!rows) {
                           squared[cell - begin] = std::pow(descend(cell), 2);
                         } else if (std::isnan(squared[cell - begin])) {
                           squared[cell - begin] = Box::kFar;
                         }
                       }
                       tally_bounds(begin, squared, limit, rounding, descend, tally);
                     });
}

Deviation measure(const Spline& spline, const Samples& samples, const std::vector<Sites>& sites,
                  std::span<const std::uint8_t> holes, const Progress& progress) {
  return grid::survey(spline, samples, sites, holes, Box::kFar, progress).deviation;
}

Deviation measure(const Spline& spline, const Samples& samples, const Progress& progress) {
  const Projector projector(spline);
  const auto body = [&](std::size_t begin, std::size_t end, Tally& tally) {
    for (std::size_t cell = begin; cell < end; ++cell) {
      if (samples.valid(cell))
        tally.add(std::pow(projector.closest(samples.point(cell)).distance, 2));
    }
  };
  return tally_cells(samples.size(), kStretch / 16, rounding_of(spline), progress, body).deviation;
}

}  // namespace splinecast
