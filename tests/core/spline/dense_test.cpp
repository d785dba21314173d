#include "spline/dense.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include <splinecast/spline/transform.hpp>

namespace splinecast {
namespace {

TEST(Dense, PrincipalAxesOfABoxAreItsEdges) {
  const Affine turn = translation({5e5, 4e6, 0}) * rotation({1, 2, 3}, 0.7);
  const Point half{2, 7, 0.5};
  std::vector<Point> corners;
  corners.reserve(8);
  for (int k = 0; k < 8; ++k) {
    corners.push_back(turn(
        {k % 2 == 0 ? half.x : -half.x, k % 4 < 2 ? half.y : -half.y, k < 4 ? half.z : -half.z}));
  }
  const PrincipalAxes found = principal_axes(corners);
  EXPECT_LT(distance(found.mean, turn.offset), 1e-8);
  for (const auto& [rank, c] : {std::pair{0, 1}, {1, 0}, {2, 2}}) {
    Point edge;
    edge[c] = 1;
    EXPECT_NEAR(found.spreads[rank], half[c], 1e-8);
    EXPECT_LT(norm(cross(found.axes[rank], turn.linear(edge))), 1e-8);
  }
}

TEST(Dense, PrincipalDirectionsOfLongVectorsStopAtTheirRank) {
  // Two products of harmonics. Each has the RMS length amplitude √width / 2.
  constexpr std::size_t kCount = 50, kWidth = 64;
  constexpr double kTurn = 2 * std::numbers::pi;
  Array vectors({kCount}, kWidth);
  for (std::size_t i = 0; i < kCount; ++i) {
    for (std::size_t c = 0; c < kWidth; ++c) {
      const double s = kTurn * i / kCount, t = kTurn * c / kWidth;
      vectors.cell(i)[c] = 3 + std::cos(s) * std::cos(t) + 1e-9 * std::sin(s) * std::sin(2 * t);
    }
  }
  const Principal found = principal_directions(vectors, 3);
  ASSERT_EQ(found.directions.size(), 2U);
  EXPECT_NEAR(found.mean[7], 3, 1e-14);
  EXPECT_NEAR(found.left[0], 4, 1e-13);
  EXPECT_NEAR(found.left[1], 4e-9, 1e-14);
  EXPECT_NEAR(std::abs(found.scores[0][0]), std::sqrt(kWidth / 2), 1e-13);
}

TEST(Dense, SolvesDefiniteSystemsAndRefusesOthers) {
  const SmallVector<2> x = solve_definite<2>({{{4, 0}, {2, 3}}}, {2, -3}).value();
  EXPECT_NEAR(x[0], 1.5, 1e-15);
  EXPECT_NEAR(x[1], -2, 1e-15);
  EXPECT_FALSE(solve_definite<2>({{{1, 0}, {2, 3}}}, {1, 1}));
}

TEST(Dense, LeavesOutTermsThatThePointsDoNotDetermine) {
  // A quadratic in x and y, from points on the line x = 0 of z = 1 + 2y + 3y².
  SmallMatrix<6> matrix{};
  SmallVector<6> right{};
  for (const double y : {-1.0, -0.3, 0.4, 1.0}) {
    const SmallVector<6> terms{1, 0, y, 0, 0, y * y};
    for (std::size_t a = 0; a < 6; ++a) {
      right[a] += terms[a] * (1 + 2 * y + 3 * y * y);
      for (std::size_t b = 0; b < 6; ++b) matrix[a][b] += terms[a] * terms[b];
    }
  }
  EXPECT_EQ(solve_semidefinite(matrix, right), 3U);
  const SmallVector<6> truth{1, 0, 2, 0, 0, 3};
  for (std::size_t a = 0; a < 6; ++a) EXPECT_NEAR(right[a], truth[a], 1e-13);
}

TEST(Dense, AShearStretchesByTheGoldenRatio) {
  EXPECT_NEAR(largest_singular_value({Point{1, 1, 0}, Point{0, 1, 0}, Point{0, 0, 1}}),
              std::numbers::phi, 1e-14);
}

}  // namespace
}  // namespace splinecast
