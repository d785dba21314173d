#include <splinecast/spline/banded.hpp>

#include <cmath>
#include <random>

#include <gtest/gtest.h>

#include <splinecast/error.hpp>

namespace splinecast {
namespace {

TEST(BandedSolver, UndoesTheProductAlongEachAxis) {
  std::mt19937 random(6);
  std::normal_distribution<double> normal;
  Array known({19, 3, 45}, 3);
  for (double& x : known.values) x = normal(random);
  for (const bool cyclic : {false, true}) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      // A zero diagonal forces row exchanges.
      const std::size_t size = known.shape[axis];
      Stencil matrix{size, 3, {}, {}};
      for (std::size_t i = 0; i < size; ++i) {
        const bool inside = cyclic || (i > 0 && i + 1 < size);
        matrix.first.push_back((i + size - 1) % size);
        matrix.weights.insert(matrix.weights.end(),
                              {cyclic || i > 0 ? 1.0 : 0.0, inside ? 0.0 : 0.5,
                               cyclic || i + 1 < size ? -1.25 : 0.0});
      }
      Array found = multiply(matrix, known, axis);
      BandedSolver(size, entries(matrix)).solve(found, axis);
      for (std::size_t i = 0; i < known.values.size(); ++i) {
        ASSERT_NEAR(found.values[i], known.values[i], 1e-10) << "axis " << axis;
      }
    }
  }
}

TEST(BandedSolver, SolvesASmallSystemByHand) {
  Array line({2}, 1);
  line.values = {5, 6};
  BandedSolver(2, std::vector<Entry>{{0, 0, 1}, {0, 1, 2}, {1, 0, 3}, {1, 1, 4}}).solve(line, 0);
  EXPECT_NEAR(line.values[0], -4, 1e-14);
  EXPECT_NEAR(line.values[1], 4.5, 1e-14);
}

TEST(BandedSolver, RefusesASingularMatrix) {
  EXPECT_THROW(BandedSolver(2, std::vector<Entry>{{0, 0, 1}, {0, 1, 2}, {1, 0, 2}, {1, 1, 4}}),
               DataError);
}

}  // namespace
}  // namespace splinecast
