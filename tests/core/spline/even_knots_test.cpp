#include <splinecast/spline/even_knots.hpp>

#include <cmath>
#include <vector>

#include <gtest/gtest.h>

#include <splinecast/spline/evaluate.hpp>

namespace splinecast {
namespace {

Spline wavy_sheet_on(const Axis& u, const Axis& v) {
  Spline sheet{{u, v}, {}};
  for (std::size_t row = 0; row < u.size(); ++row) {
    for (std::size_t column = 0; column < v.size(); ++column) {
      const auto i = static_cast<double>(row % u.free_size());
      const auto j = static_cast<double>(column % v.free_size());
      sheet.poles.push_back({i, j, std::sin(i + 2 * j)});
      sheet.weights.push_back(1.5 + std::cos(3 * i + j));
    }
  }
  return sheet;
}

TEST(EvenKnots, EvenAxesStay) {
  const Spline sheet = wavy_sheet_on(uniform_axis(3, 7), uniform_axis(2, 5, true));
  EXPECT_EQ(with_even_knots(sheet), sheet);
  const Spline unclamped = wavy_sheet_on(Axis{1, {0, 1, 2, 3, 4}}, uniform_axis(3, 4));
  EXPECT_EQ(with_even_knots(unclamped), unclamped);
}

TEST(EvenKnots, UnevenAxesBecomeBezierSpansOfTheSameShape) {
  const Spline sheet = wavy_sheet_on(make_axis(3, std::vector<double>{0, 1, 1, 4}),
                                     make_axis(2, std::vector<double>{0, 1, 3, 4, 6}, true));
  const Spline even = with_even_knots(sheet);
  EXPECT_EQ(even.axes[0], (Axis{3, {0, 0, 0, 0, 1, 1, 1, 4, 4, 4, 4}}));
  EXPECT_EQ(even.axes[1], (Axis{2, {0, 0, 0, 1, 1, 3, 3, 4, 4, 6, 6, 6}}));
  for (const double u : even_parameters(sheet.axes[0], 11)) {
    for (const double v : even_parameters(sheet.axes[1], 11)) {
      EXPECT_LT(norm(evaluate(even, {u, v}) - evaluate(sheet, {u, v})), 1e-13);
    }
  }
}

}  // namespace
}  // namespace splinecast
