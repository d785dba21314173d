#include "fit/grid/profile.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <utility>

#include <splinecast/error.hpp>

#include "spline/rows_simd.hpp"
#include "spline/statistics.hpp"

namespace splinecast::engine {
namespace {

/// Applies `reduce(array, axis)` along every other axis, and lays what is left out as a profile.
template <class Reduce>
Profile reduced_profile(const Array& data, const std::vector<Sites>& sites, std::size_t axis,
                        const Reduce& reduce) {
  Array reduced;
  const Array* current = &data;
  for (std::size_t a = 0; a < sites.size(); ++a) {
    if (a == axis) continue;
    reduced = reduce(*current, a);
    current = &reduced;
  }
  const std::size_t length = data.shape[axis], inner = current->stride(axis) * data.channels;
  Profile profile{sites[axis], Array({length}, current->values.size() / length)};
  for (std::size_t run = 0; run * inner < current->values.size(); ++run) {
    std::copy_n(&current->values[run * inner], inner,
                profile.values.cell(run % length) + run / length * inner);
  }
  return profile;
}

}  // namespace

Profile projected_profile(const Array& data, const std::vector<Sites>& sites,
                          const GridBasis& basis, std::size_t axis) {
  return reduced_profile(data, sites, axis, [&](const Array& array, std::size_t a) {
    // With Bᵀ B = L Lᵀ, L⁻¹ Bᵀ gives coordinates in an orthonormal basis.
    const AxisBasis& along = basis.along[a];
    NetMatrix normal(std::vector{along.axis});
    normal.add({along.values}, 1);
    const BandedSolver lower(along.values.columns, cholesky_factor(normal));
    Array sums = multiply_transposed(along.values, array, a);
    lower.solve(sums, a);
    return sums;
  });
}

Profile sketched_profile(const Array& data, const std::vector<Sites>& sites, std::size_t axis) {
  return reduced_profile(data, sites, axis, [&](const Array& array, std::size_t a) {
    const std::size_t length = array.shape[a];
    Stencil sums{std::min<std::size_t>(length, sites.size() == 2 ? 32 : 8), 1, {}, {}};
    std::minstd_rand engine;  // Its sequence is fixed by the standard.
    for (std::size_t i = 0; i < length; ++i) {
      sums.first.push_back(i * sums.columns / length);
      sums.weights.push_back(engine() % 1024 < 512 ? 1 : -1);
    }
    return multiply_transposed(sums, array, a);
  });
}

Profile binned(Profile profile, std::size_t count) {
  const std::size_t length = profile.sites.at.size();
  if (length < 2 * count) return profile;
  const double scale = std::sqrt(static_cast<double>(length) / static_cast<double>(count));
  Stencil means{count, 1, {}, {}};
  std::vector<double> centres(count);
  for (std::size_t bin = 0; bin < count; ++bin) {
    const std::size_t begin = bin * length / count, end = (bin + 1) * length / count;
    for (std::size_t i = begin; i < end; ++i) {
      means.first.push_back(bin);
      means.weights.push_back(scale / static_cast<double>(end - begin));
      centres[bin] += profile.sites.at[i] / static_cast<double>(end - begin);
    }
  }
  return {{centres, profile.sites.periodic}, multiply_transposed(means, profile.values, 0)};
}

ProfileFit::ProfileFit(const Profile& profile, Axis axis)
    : basis(std::move(axis), profile.sites),
      net(basis.project(profile.values, 0)),
      miss(multiply(basis.values, net, 0)) {
  add_scaled(miss, -1, profile.values);
  squares = inner_product(miss.values, miss.values);
}

}  // namespace splinecast::engine
