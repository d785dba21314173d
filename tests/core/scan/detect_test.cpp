#include <splinecast/scan/detect.hpp>

#include <gtest/gtest.h>

#include "support/scans.hpp"

namespace splinecast::scans {
namespace {

using Extents = std::vector<std::size_t>;

Samples detected(const Points& points, const DetectOptions& options = {}) {
  return detect(make_samples(Kind::list, points), options);
}

Points shuffled_without_holes(Points points) {
  std::erase_if(points, [](const Point& p) { return !is_finite(p); });
  std::ranges::shuffle(points, std::mt19937(4));
  return points;
}

Points serpentine(Points points, std::size_t columns) {
  for (std::size_t first = columns; first < points.size(); first += 2 * columns) {
    std::reverse(&points[first], &points[first] + columns);
  }
  return points;
}

/// Each point must stand in the cell that it has in `cells`.
void expect_cells(const Samples& grid, const Extents& shape, const Points& cells) {
  ASSERT_EQ(grid.kind, Kind::grid);
  ASSERT_EQ(grid.values.shape, shape);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    ASSERT_EQ(grid.valid(i), is_finite(cells[i])) << i;
    ASSERT_TRUE(!grid.valid(i) || grid.point(i) == cells[i]) << i;
  }
}

TEST(Detect, LatticeKeepsItsRowOrder) {
  const Points points = grid_points([](double s, double t) { return franke(t, 1 - s); }, 7, 12);
  const Samples grid = detected(points);
  expect_cells(grid, {7, 12}, points);
  EXPECT_EQ(grid.lattice.value().x_axis, 1);
  expect_cells(detected(serpentine(points, 12)), {7, 12}, points);
  Points holed = with_dropouts(points, 0.1), lines = holed;
  std::erase_if(lines, [](const Point& p) { return !is_finite(p); });
  expect_cells(detected(lines), {7, 12}, holed);
}

TEST(Detect, ShuffledLatticeWithMissingPointsAndRows) {
  Points points = with_dropouts(grid_points(franke, 40, 30), 0.3);
  std::fill_n(&points[30 * 17], 2 * 30, kHole);
  const Samples grid = detected(shuffled_without_holes(points));
  expect_cells(grid, {40, 30}, points);
  EXPECT_TRUE(grid.lattice);
}

TEST(Detect, UnevenAndRoundedCoordinatesAreKept) {
  const auto graded = [](double s, double t) {
    return Point{std::round(1e3 * std::pow(s + 0.1, 2)) / 1e3, std::round(57 * t) / 10, s * t};
  };
  const Points points = with_dropouts(grid_points(graded, 25, 38), 0.05);
  const Samples grid = detected(shuffled_without_holes(points));
  expect_cells(grid, {25, 38}, points);
  EXPECT_TRUE(grid.lattice);
}

TEST(Detect, TurnedAndJitteredLatticesMoveNoPoint) {
  const Points points = noisy(with_dropouts(grid_points(franke, 50, 35), 0.1), {0.05, 0.05, 0});
  for (const double angle : {0.0, 0.4}) {
    const Points turned = moved(points, translation({5e5, 5e6, 0}) * rotation({0, 0, 1}, angle));
    const Samples grid = detected(shuffled_without_holes(turned));
    expect_cells(grid, {50, 35}, turned);
    EXPECT_FALSE(grid.lattice);
  }
}

TEST(Detect, RaggedRowsAreNotThreeLongOnes) {
  Points points;
  for (int i = 0; i < 30; ++i) {
    for (int j = std::abs(i % 10 - 4) / 2; j < 20; ++j)
      points.push_back({1.0 * i, 1.0 * j, 0.01 * i * j});
  }
  EXPECT_EQ(detected(moved(points, rotation({0, 0, 1}, 0.03))).size(), 30 * 20);
}

TEST(Detect, LatticeWithHeightsAlongY) {
  Points points = grid_points(franke, 20, 15);
  for (Point& p : points) std::swap(p.y, p.z);
  expect_cells(detected(shuffled_without_holes(points)), {20, 15}, points);
}

TEST(Detect, GeneralGridsInRowOrder) {
  for (const Shape& shape : std::vector<Shape>{vase, blade, torus, sphere, franke}) {
    for (const bool open_end : {false, true}) {
      const Points points = moved(grid_points(shape, 24, 36, open_end), tilt());
      expect_cells(detected(points), {24, 36}, points);
      const Points spoilt = with_dropouts(noisy(points, {0.02, 0.02, 0.02}), 0.05);
      expect_cells(detected(spoilt), {24, 36}, spoilt);
    }
  }
  const Points points = moved(grid_points(franke, 24, 36), tilt());
  expect_cells(detected(serpentine(points, 36)), {24, 36}, points);
}

TEST(Detect, VolumeInRowOrder) {
  Points points;
  for (int layer = 0; layer < 5; ++layer) {
    for (const Point& p : grid_points(franke, 8, 9))
      points.push_back(p + Point{0, 0, 30.0 * layer});
  }
  const Samples volume = detected(points);
  EXPECT_EQ(volume.kind, Kind::volume);
  EXPECT_EQ(volume.values.shape, (Extents{5, 8, 9}));
}

TEST(Detect, CurvesAreNotGrids) {
  const auto helix = [](double, double t) {
    return Point{std::cos(8 * kTurn * t), std::sin(8 * kTurn * t), t};
  };
  const auto wave = [](double, double t) { return Point{t, std::sin(5 * kTurn * t), 0}; };
  const auto ring = [](double, double t) { return vase(0.5, t); };
  for (const Shape& shape : std::vector<Shape>{helix, wave, ring}) {
    for (const std::size_t count : {240, 2400}) {
      Points points = grid_points(shape, 2, count, true);
      points.resize(count);
      EXPECT_EQ(detected(points).kind, Kind::curve);
      EXPECT_EQ(detected(noisy(points, {1e-3, 1e-3, 0})).kind, Kind::curve);
    }
  }
  EXPECT_EQ(detected({{1, 0, 0}, {0, 1, 0}, {-1, 0, 0}, {0, -1, 0}, {1, 0, 0}}).kind, Kind::curve);
  EXPECT_EQ(detected({{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}}).kind, Kind::curve);
}

TEST(Detect, HolesThatHideEveryRowsEnd) {
  Points disc = moved(grid_points(franke, 24, 36), tilt());
  for (std::size_t k = 0; k < disc.size(); ++k) {
    const std::size_t row = k / 36, column = k % 36;
    const double s = static_cast<double>(row) - 11.5, t = static_cast<double>(column) - 17.5;
    if (std::hypot(s / 12, t / 16) > 1) disc[k] = kHole;
  }
  expect_cells(detected(disc), {24, 36}, disc);
  for (const std::size_t piece : {25, 30, 40}) {
    Points ring = grid_points([](double, double t) { return vase(0.5, t); }, 2, 8 * piece, true);
    ring.resize(8 * piece);
    for (std::size_t k = 0; k < ring.size(); k += piece) ring[k] = kHole;
    EXPECT_EQ(detected(ring).kind, Kind::curve) << piece;
  }
}

TEST(Detect, CloudsSortedOrRounded) {
  Points points = scattered(franke, 3000);
  EXPECT_EQ(detected(points).kind, Kind::cloud);
  std::ranges::sort(points, {}, &Point::x);
  EXPECT_EQ(detected(points).kind, Kind::cloud);
  for (Point& p : points) p = {std::round(10 * p.x) / 10, std::round(2 * p.y) / 2, p.z};
  EXPECT_EQ(detected(points).kind, Kind::cloud);
}

TEST(Detect, OptionsOverrideAndAreChecked) {
  const Points cloud = scattered(franke, 60), lattice = grid_points(franke, 6, 10);
  expect_cells(detected(cloud, {.shape = {6, 10}}), {6, 10}, cloud);
  EXPECT_THROW(detected(cloud, {.shape = {7, 10}}), DataError);
  EXPECT_THROW(detected(cloud, {.kind = Kind::grid}), DataError);
  EXPECT_THROW(detected(cloud, {Kind::curve, {6, 10}}), OptionError);
  const Samples flattened = detect(detected(lattice), {.kind = Kind::cloud});
  EXPECT_EQ(flattened.kind, Kind::cloud);
  EXPECT_EQ(valid_points(flattened), lattice);
  EXPECT_TRUE(detect(make_samples(Kind::grid, lattice, {6, 10})).lattice);
}

}  // namespace
}  // namespace splinecast::scans
