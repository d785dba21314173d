#include <numeric>
#include <random>

#include <gtest/gtest.h>

#include "fit/solve/grid_basis.hpp"
#include "fit/solve/scattered_basis.hpp"

namespace splinecast::engine {
namespace {

Sites even_sites(std::size_t count, bool periodic = false) {
  return sites_from_steps(std::vector<double>(periodic ? count : count - 1, 1), periodic);
}

Array random_array(std::vector<std::size_t> shape, std::size_t channels) {
  std::mt19937 random(5);
  Array array(std::move(shape), channels);
  for (double& value : array.values) value = std::uniform_real_distribution<double>(-1, 1)(random);
  return array;
}

void expect_equal_nets(const Array& a, const Array& b, double slack) {
  ASSERT_EQ(a.shape, b.shape);
  for (std::size_t i = 0; i < a.values.size(); ++i)
    ASSERT_NEAR(a.values[i], b.values[i], slack) << i;
}

/// The net of a polynomial.
Array net_of(const GridBasis& basis, const std::vector<Sites>& sites,
             double (*shape)(double, double)) {
  Array values({sites[0].at.size(), sites[1].at.size()}, 1);
  for (std::size_t k = 0; k < values.cells(); ++k)
    values.values[k] = shape(sites[0].at[k / values.shape[1]], sites[1].at[k % values.shape[1]]);
  return basis.project(values);
}

TEST(Problem, TheReductionFilterAgreesWithTheGeneralSolver) {
  for (const bool periodic : {false, true}) {
    for (const int degree : {1, 2, 3, 5}) {
      for (const std::size_t poles : {12, 13, 41, 100}) {
        SCOPED_TRACE(testing::Message() << periodic << ", " << degree << ", " << poles);
        const std::vector axes{uniform_axis(degree, poles, periodic), uniform_axis(3, 6)};
        ASSERT_TRUE(ReductionFilter::suits(axes[0], 211));
        const GridBasis basis(axes, {even_sites(211, periodic), even_sites(31)});
        const Array values = random_array({211, 31}, 3);
        Problem general{Array({211, 31}, 1)};
        std::ranges::fill(general.weights.values, 1);
        expect_equal_nets(basis.project(values), LeastSquares(basis, general).solve(values), 1e-9);
      }
    }
  }
}

TEST(Problem, ScatteredPlacesOnAGridGiveTheGridsNet) {
  const std::vector sites{even_sites(20), even_sites(15)};
  const std::vector axes{make_axis(3, std::vector{0.0, 0.2, 0.7, 1.0}), uniform_axis(2, 5)};
  std::vector<Place> places;
  for (const double u : sites[0].at) {
    for (const double v : sites[1].at) places.push_back({u, v});
  }
  const Array values = random_array({20, 15}, 3);
  const ScatteredBasis scattered(axes, places);
  expect_equal_nets(LeastSquares(scattered).solve(values), GridBasis(axes, sites).project(values),
                    1e-11);
}

TEST(Problem, AHoleHasNoSayInASmallNetOrALargeOne) {
  for (const std::size_t poles : {8, 70}) {
    const std::vector sites(2, even_sites(200));
    const GridBasis basis(std::vector(2, uniform_axis(3, poles)), sites);
    const Array truth = random_array({poles, poles}, 1);
    Array values = basis.expand(truth), weights(values.shape, 1);
    for (std::size_t k = 0; k < values.cells(); ++k) {
      weights.values[k] = k % 17 == 3 ? 0 : 1;
      values.values[k] += 1 - weights.values[k];
    }
    expect_equal_nets(LeastSquares(basis, {weights}).solve(values), truth,
                      poles == 8 ? 1e-10 : 0.02);
  }
}

TEST(Problem, TheThinPlatesEnergyIsExact) {
  // For u³ v² over 2 by 1, by hand: z = x³ y² / 8, and ∫∫ z_xx² + 2 z_xy² + z_yy² = 3/10 + 12/5 +
  // 8/7.
  const std::vector sites(2, even_sites(20));
  const std::vector axes{make_axis(3, std::vector{0.0, 0.1, 0.6, 1.0}), uniform_axis(3, 6)};
  const Array net =
      net_of(GridBasis(axes, sites), sites, [](double u, double v) { return u * u * u * v * v; });
  const ThinPlate plate{1, 0, {2, 1}};
  const double exact = 0.3 + 2.4 + 8.0 / 7;
  EXPECT_NEAR(plate.energy(axes, net), exact, 1e-11);
  const Array image = product_with(plate.matrix(axes))(net);
  EXPECT_NEAR(std::inner_product(net.values.begin(), net.values.end(), image.values.begin(), 0.0),
              exact, 1e-10);
}

TEST(Problem, TwoPatchesThatShareABorderAreOneSplineWithACrease) {
  // The sites keep off the seam, so that each belongs to one patch.
  const Sites inner{{0.05, 0.2, 0.3, 0.45, 0.6, 0.8, 0.95}}, across = even_sites(9);
  Sites both;
  for (const double half : {0.0, 0.5}) {
    for (const double t : inner.at) both.at.push_back(half + t / 2);
  }
  const Array values = random_array({14, 9}, 1);
  const Axis creased = make_axis(3, std::vector{0.0, 0.5, 0.5, 0.5, 1.0}),
             plain = uniform_axis(3, 4);
  const Array whole = GridBasis({creased, plain}, {both, across}).project(values);

  const GridBasis patch({plain, plain}, {inner, across});
  Array halves = values;
  halves.shape = {2, 7, 9};
  Array sums = multiply_transposed(patch.along[0].values,
                                   multiply_transposed(patch.along[1].values, halves, 2), 1);
  PoleMap map;
  for (std::size_t pole = 0; pole < 32; ++pole)
    map.push_back({pole, pole < 16 ? pole : pole - 4, 1});
  SparseSolver(std::vector(2, patch.gram({})), map, SparseSolver::Method::direct).solve(sums);
  for (const Entry& tie : map) EXPECT_NEAR(sums.values[tie.row], whole.values[tie.column], 1e-11);
}

}  // namespace
}  // namespace splinecast::engine
