#pragma once

#include "fit/search/adapt.hpp"
#include "fit/search/patch.hpp"
#include "fit/solve/grid_basis.hpp"

namespace splinecast::engine {

/// The one way to fit a grid on given knots, with holes, ties and fairness or without.
Array least_squares(const GridBasis& basis, const Array& values, Array weights, const Ties& ties,
                    std::optional<NetMatrix> fairness = {});

/// The first rung for a grid whose cells keep their sites as parameters, so that solves separate.
/// Keeps a reference to the patch.
Candidate::Ptr grid_candidate(const Patch& patch, Knots knots);

/// Sites a span on the subgrids that place the knots, and that flatten the errors' peaks.
inline constexpr std::size_t kCoarseSites = 4, kPeakSites = 6;

/// Sets a candidate's errors and estimate from observations on a subgrid, after up to `rounds`
/// rounds of equidistribution along each axis. `weights` as in Problem.
void equidistribute(const Subgrid& cells, const Observations& observations, const Array& weights,
                    int rounds, Candidate& candidate);

}  // namespace splinecast::engine
