#pragma once

#include <cstddef>
#include <vector>

#include <splinecast/fit/deviation.hpp>

namespace splinecast::grid {

/// A sample that lies too far from the spline.
struct Stray {
  std::size_t cell;
  double distance;
};

/// A deviation, with the samples beyond some limit in the order of their cells. Where a great many
/// are, only the furthest of each stretch are listed.
struct Survey {
  Deviation deviation;
  std::vector<Stray> strays;
};

/// measure() at sites, which also lists the samples further than `limit`.
Survey survey(const Spline& spline, const Samples& samples, const std::vector<Sites>& sites,
              std::span<const std::uint8_t> holes, double limit, const Progress& progress);

/// The parameter of a cell.
Parameter site_of(const std::vector<Sites>& sites, std::size_t cell);

}  // namespace splinecast::grid
