#include <splinecast/spline/refine.hpp>

#include <gtest/gtest.h>

#include <splinecast/error.hpp>
#include <splinecast/spline/evaluate.hpp>

#include "support/any_spline.hpp"

namespace splinecast {
namespace {

TEST(Refine, KeepsTheShape) {
  std::mt19937 random(5);
  for (const int degree : {1, 2, 3, 7, 25}) {
    for (unsigned form = 0; form < 8; ++form) {
      const Spline whole = testing::any_spline(random, {degree, 2}, form);
      const Spline finer = insert_knots(whole, 0, std::array{0.9, 0.013, 0.4});
      const Spline clamped = clamp(whole), backwards = reverse(whole, 0);
      const auto [left, right] = split(whole, 0, 0.37);
      for (const Spline& spline : {finer, clamped, backwards, left, right}) validate(spline);
      EXPECT_EQ(finer.axes[0].size(), whole.axes[0].size() + 3);
      EXPECT_EQ(finer.axes[0].periodic, whole.axes[0].periodic);
      EXPECT_LT(distance(clamped.poles.back(), evaluate(whole, {1, 1})), 1e-13);
      for (int k = 0; k < 10; ++k) {
        const Parameter at = testing::any_parameter(random);
        const Point expected = evaluate(whole, at);
        for (const Point& found :
             {evaluate(finer, at), evaluate(clamped, at), evaluate(backwards, {1 - at[0], at[1]}),
              evaluate(at[0] < 0.37 ? left : right, at), evaluate(slice(whole, 1, at[1]), at)}) {
          EXPECT_LT(distance(found, expected), 1e-12) << "degree " << degree << ", form " << form;
        }
      }
    }
  }
}

TEST(Refine, KeepsAPeriodicShapeWithADoubleKnotAtItsSeam) {
  std::mt19937 random(9);
  for (const auto& ends :
       {std::array{0.0, 0.0, 0.3, 0.7, 1.0}, std::array{0.0, 0.3, 0.7, 1.0, 1.0}}) {
    Array net({4}, 3);
    for (double& x : net.values) x = testing::any_parameter(random)[0];
    const Spline loop = make_spline({make_axis(2, ends, true)}, net);
    const Spline finer = insert_knots(loop, 0, std::array{0.15});
    for (const double t : even_parameters(loop.axes[0], 21)) {
      EXPECT_LT(distance(evaluate(finer, {t}), evaluate(loop, {t})), 1e-14);
    }
  }
}

TEST(Refine, HalvesABezierCurveAsDeCasteljauDoes) {
  Spline arch{{uniform_axis(2, 3)}, {{0, 0, 0}, {2, 4, 0}, {4, 0, 0}}};
  arch.band = Band{BandKind::ball, {0, 4, 8}};
  const Spline half = split(arch, 0, 0.5).first;
  EXPECT_EQ(half.poles, (std::vector<Point>{{0, 0, 0}, {1, 2, 0}, {2, 2, 0}}));
  EXPECT_EQ(half.band, (Band{BandKind::ball, {0, 2, 4}}));
  EXPECT_THROW(split(arch, 0, 1), OptionError);
}

TEST(Refine, FindsOnlyRealCorners) {
  const Spline path{{uniform_axis(1, 4)}, {{0, 0, 0}, {1, 0, 0}, {3, 0, 0}, {3, 1, 0}}};
  EXPECT_EQ(corners(path, 0), std::vector<double>{2.0 / 3});
}

}  // namespace
}  // namespace splinecast
