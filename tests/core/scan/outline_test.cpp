#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <random>

#include <splinecast/spline/evaluate.hpp>

#include "../../../core/scan/outline.hpp"

namespace splinecast {
namespace {

using Shape = std::function<bool(double u, double v)>;
using Polygon = std::vector<Point>;
constexpr double kRingArea = std::numbers::pi * (0.45 * 0.45 - 0.2 * 0.2);

Shape ring_of(double radius) {
  return [=](double u, double v) {
    return std::hypot(u - 0.5, v - 0.5) < radius && std::hypot(u - 0.5, v - 0.5) > 0.2;
  };
}

bool segments_cross(const Point& a, const Point& b, const Point& c, const Point& d) {
  return cross(b - a, c - a).z * cross(b - a, d - a).z < 0 &&
         cross(d - c, a - c).z * cross(d - c, b - c).z < 0;
}

/// An outline as polygons, checked for what holds of every outline.
struct Drawn {
  Outline faces;
  std::vector<Point> feet;
  std::vector<Polygon> polygons{};
  double area = 0;
  std::size_t poles = 0;

  Drawn(Outline outline, std::vector<Point> points)
      : faces(std::move(outline)), feet(std::move(points)) {
    for (const std::vector<Loop>& face : faces) {
      for (const Loop& loop : face) {
        const Polygon& polygon = polygons.emplace_back(flatten(loop));
        double own = 0;
        for (std::size_t i = 1; i < polygon.size(); ++i) {
          own += cross(polygon[i - 1], polygon[i]).z / 2;
        }
        EXPECT_EQ(own > 0, &loop == &face.front());
        area += own;
      }
    }
    EXPECT_EQ(crossings(), 0);
  }

  Polygon flatten(const Loop& loop) {
    Polygon polygon;
    for (const Spline& piece : loop) {
      validate(piece);
      poles += piece.axes[0].free_size();
      const std::size_t count = piece.axes[0].degree == 1 ? 2 : 16 * piece.poles.size();
      const Polygon own = evaluate_grid(piece, {even_parameters(piece.axes[0], count)});
      if (!polygon.empty()) {
        EXPECT_LT(distance(polygon.back(), own.front()), 1e-12);
        polygon.pop_back();
      }
      polygon.insert(polygon.end(), own.begin(), own.end());
    }
    EXPECT_LT(distance(polygon.back(), polygon.front()), 1e-12);
    polygon.back() = polygon.front();
    for (const Point& p : polygon) {
      EXPECT_LE(std::max(std::abs(p.x - 0.5), std::abs(p.y - 0.5)), 0.5 + 1e-12);
    }
    return polygon;
  }

  int crossings() const {
    std::vector<std::pair<Point, Point>> segments;
    for (const Polygon& polygon : polygons) {
      for (std::size_t i = 1; i < polygon.size(); ++i) {
        const bool rising = polygon[i - 1].x < polygon[i].x;
        segments.emplace_back(polygon[rising ? i - 1 : i], polygon[rising ? i : i - 1]);
      }
    }
    std::sort(segments.begin(), segments.end(),
              [](const auto& a, const auto& b) { return a.first.x < b.first.x; });
    int count = 0;
    for (auto a = segments.begin(); a != segments.end(); ++a) {
      for (auto b = a + 1; b != segments.end() && b->first.x <= a->second.x; ++b) {
        count += segments_cross(a->first, a->second, b->first, b->second) ? 1 : 0;
      }
    }
    return count;
  }

  std::size_t feet_outside() const {
    return std::count_if(feet.begin(), feet.end(), [&](const Point& foot) {
      const Point p = Point{0.5, 0.5} + (1 - 1e-9) * (foot - Point{0.5, 0.5});
      bool inside = false;
      for (const Polygon& q : polygons) {
        for (std::size_t i = 1; i < q.size(); ++i) {
          if ((q[i - 1].y < p.y) == (q[i].y < p.y)) continue;
          inside ^= (cross(q[i] - q[i - 1], p - q[i - 1]).z > 0) == (q[i].y > q[i - 1].y);
        }
      }
      return !inside;
    });
  }
};

/// A grid whose rows crowd towards u = 0 as `power` exceeds 1.
Drawn draw_grid(std::size_t n, const Shape& shape, bool periodic = false, double power = 1) {
  std::vector<Sites> sites{{{}, false}, {{}, periodic}};
  for (std::size_t i = 0; i < n; ++i) {
    sites[0].at.push_back(std::pow(i / (n - 1.0), power));
    sites[1].at.push_back(i / (periodic ? 1.0 * n : n - 1.0));
  }
  std::vector<Point> points;
  for (const double u : sites[0].at) {
    for (const double v : sites[1].at) points.push_back({u, v, shape(u, v) ? 0 : NAN});
  }
  const Samples grid = make_samples(Kind::grid, points, {n, n});
  return {outline_grid(grid, sites), valid_points(grid)};
}

Drawn draw_cloud(std::vector<Point> points, const Shape& shape) {
  std::erase_if(points, [&](const Point& p) { return !shape(p.x, p.y); });
  const Axis side{1, {0, 0, 1, 1}};
  const Spline square{{side, side}, {{0, 0, 0}, {0, 1, 0}, {1, 0, 0}, {1, 1, 0}}};
  return {outline_cloud(make_samples(Kind::cloud, points), square), points};
}

std::vector<Point> scattered_points(std::size_t count) {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> unit(0, 1);
  std::vector<Point> points(count);
  for (Point& p : points) p = {unit(random), unit(random)};
  return points;
}

void expect_smooth_ring(const Drawn& drawn, double area, double error) {
  ASSERT_EQ(drawn.faces.size(), 1U);
  EXPECT_EQ(drawn.faces[0].size(), 2U);
  EXPECT_NEAR(drawn.area / area, 1, error);
  EXPECT_LT(drawn.poles, 64U);
  EXPECT_EQ(drawn.feet_outside(), 0U);
}

TEST(Outline, ARingIsTwoSmoothLoops) {
  for (const std::size_t n : {32, 57}) {
    const Drawn drawn = draw_grid(n, ring_of(0.45));
    expect_smooth_ring(drawn, kRingArea, 0.015);
    EXPECT_TRUE(drawn.faces[0][0][0].axes[0].periodic && drawn.faces[0][1][0].axes[0].periodic);
  }
  expect_smooth_ring(draw_grid(60, ring_of(0.45), false, 1.4), kRingArea, 0.015);
}

TEST(Outline, ARingMayTouchTheBorder) {
  expect_smooth_ring(draw_grid(64, ring_of(0.5001)), std::numbers::pi * 0.21, 0.015);
}

TEST(Outline, DropoutsAreIgnored) {
  std::mt19937 random(1);
  const auto kept = [&](double u, double v) {
    return random() % 10 != 0 && std::max(std::abs(u - 0.2), std::abs(v - 0.4)) > 0.025;
  };
  EXPECT_TRUE(draw_grid(80, kept).faces.empty());
  EXPECT_TRUE(draw_grid(60, [&](double, double) { return random() % 5 == 0; }).faces.empty());
  const Shape ring = ring_of(0.45);
  expect_smooth_ring(draw_grid(80, [&](double u, double v) { return ring(u, v) && kept(u, v); }),
                     kRingArea, 0.015);
}

TEST(Outline, StraightEdgesMeetInCorners) {
  const Drawn drawn = draw_grid(80, [](double u, double v) {
    return u + 0.4 * v < 1.2 && std::max(std::abs(u - 0.4), std::abs(v - 0.5)) > 0.2;
  });
  EXPECT_EQ(drawn.faces.at(0).at(0).size(), 5U);
  EXPECT_EQ(drawn.faces.at(0).at(1).size(), 4U);
  EXPECT_EQ(drawn.poles, 18U);
  EXPECT_NEAR(drawn.area, 1 - 0.05 - 0.16, 0.006);
  EXPECT_EQ(drawn.feet_outside(), 0U);
}

TEST(Outline, IslandsAreFacesAndSpecksAreNot) {
  const Drawn drawn = draw_grid(80, [](double u, double v) {
    return ring_of(0.45)(u, v) || std::hypot(u - 0.5, v - 0.5) < 0.1 || u + v < 0.02;
  });
  ASSERT_EQ(drawn.faces.size(), 2U);
  EXPECT_EQ(drawn.faces[0].size(), 2U);
  EXPECT_EQ(drawn.feet_outside(), 3U);
}

TEST(Outline, AHoleOnASeamIsTwoNotchesThatMatch) {
  const Drawn drawn = draw_grid(
      64,
      [](double u, double v) { return std::hypot(u - 0.4, std::fmod(v + 0.45, 1) - 0.5) > 0.2; },
      true);
  EXPECT_NEAR(drawn.area, 1 - std::numbers::pi * 0.04, 0.004);
  std::array<std::vector<double>, 2> sides;
  for (const Spline& piece : drawn.faces.at(0).at(0)) {
    sides.at(static_cast<std::size_t>(piece.poles[0].y)).push_back(piece.poles[0].x);
  }
  for (auto& side : sides) std::sort(side.begin(), side.end());
  EXPECT_EQ(sides[0].size(), 4U);
  EXPECT_EQ(sides[0], sides[1]);
}

TEST(Outline, TangledMasksGiveSimpleLoops) {
  std::mt19937 random(2);
  std::uniform_real_distribution<double> pick(-1, 1);
  for (int round = 0; round < 12; ++round) {
    std::vector<Point> waves(6);
    for (Point& wave : waves) wave = {30 * pick(random), 30 * pick(random), 3 * pick(random)};
    const auto shape = [&](double u, double v) {
      double height = 0.1 * round * pick(random);
      for (const Point& wave : waves) height += std::sin(dot(wave, {u, v, 1}));
      return round % 3 == 0 ? std::abs(height) < 0.4 : height > 0;
    };
    const Drawn drawn = draw_grid(48, shape, round % 2 == 0, round % 4 == 1 ? 2 : 1);
    EXPECT_GT(drawn.area, 0.2) << round;
  }
}

TEST(Outline, CloudsAreOutlinedAtTheirOwnDensity) {
  expect_smooth_ring(draw_cloud(scattered_points(3000), ring_of(0.45)), kRingArea, 0.02);
  std::vector<Point> lines;
  for (int i = 0; i < 40; ++i) {
    for (int j = 0; j < 300; ++j) lines.push_back({i / 39.0, j / 299.0});
  }
  expect_smooth_ring(draw_cloud(lines, ring_of(0.45)), kRingArea, 0.03);
  EXPECT_TRUE(
      draw_cloud(scattered_points(3000), [](double, double) { return true; }).faces.empty());
}

}  // namespace
}  // namespace splinecast
