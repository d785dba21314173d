#include <algorithm>
#include <random>

#include <gtest/gtest.h>
#include <Geom_BSplineCurve.hxx>
#include <Geom_BSplineSurface.hxx>

#include <splinecast/error.hpp>
#include <splinecast/occt_bridge/geometry.hpp>
#include <splinecast/spline/evaluate.hpp>

namespace splinecast {
namespace {

class RandomSplines : public testing::Test {
 protected:
  double uniform(double low, double high) {
    return std::uniform_real_distribution(low, high)(random_);
  }
  int whole(int low, int high) { return std::uniform_int_distribution(low, high)(random_); }

  /// Clamped, periodic or neither, with uneven and repeated knots.
  Axis axis() {
    const int degree = whole(0, 9) == 0 ? whole(7, kMaxDegree) : whole(1, 6);
    std::vector<double> ends{uniform(-3, 3)};
    for (int spans = whole(2, 9); spans > 0; --spans) {
      ends.insert(ends.end(), spans > 1 ? whole(1, std::min(degree, 3)) : 1,
                  ends.back() + uniform(0.2, 2));
    }
    const int kind = whole(0, 2);
    Axis result = make_axis(degree, ends, kind == 0);
    for (int k = 0; kind == 1 && k < degree; ++k) {
      result.knots[k] -= 0.3 * (degree - k);
      result.knots.rbegin()[k] += 0.5 * (degree - k);
    }
    return result;
  }

  Spline spline(std::size_t dimension) {
    std::vector<Axis> axes;
    std::vector<std::size_t> shape;
    for (std::size_t a = 0; a < dimension; ++a)
      shape.push_back(axes.emplace_back(axis()).free_size());
    Array poles(shape, 3), weights(shape, 1);
    for (double& value : poles.values) value = uniform(-1, 1);
    for (double& value : weights.values) value = uniform(0.3, 3);
    Spline result = make_spline(axes, poles);
    if (whole(0, 2) > 0) result.weights = unroll(axes, weights).values;
    return result;
  }

  Parameter inside(const Spline& spline) {
    Parameter at{};
    for (std::size_t a = 0; a < spline.dimension(); ++a)
      at[a] = uniform(spline.axes[a].start(), spline.axes[a].end());
    return at;
  }

 private:
  std::mt19937 random_{7};
};

template <class Vector>
double miss(const Vector& theirs, const Point& ours) {
  return distance({theirs.X(), theirs.Y(), theirs.Z()}, ours) / (1 + norm(ours));
}

/// OpenCASCADE takes derivatives through the power basis, which loses digits at high degrees.
double derivative_slack(const Spline& spline) {
  return std::ranges::max(spline.axes, {}, &Axis::degree).degree <= 9 ? 1e-9 : 1e-4;
}

TEST_F(RandomSplines, CurvesAgreeWithOpenCascadeAndComeBack) {
  for (int trial = 0; trial < 300; ++trial) {
    const Spline curve = spline(1);
    const Handle(Geom_BSplineCurve) geom = to_geom_curve(curve);
    const Spline back = to_spline(*geom);
    validate(back);
    const Axis& axis = curve.axes[0];
    EXPECT_EQ(back.axes[0].periodic, axis.periodic && axis.free_size() >= axis.order());
    for (int probe = 0; probe < 10; ++probe) {
      const Parameter at = inside(curve);
      const Jet ours = jet(curve, at);
      ASSERT_LT(miss(geom->DN(at[0], 1), ours.du), derivative_slack(curve)) << trial;
      ASSERT_LT(miss(geom->DN(at[0], 2), ours.duu), derivative_slack(curve)) << trial;
      ASSERT_LT(miss(geom->Value(at[0]), ours.point), 1e-9) << trial;
      ASSERT_LT(distance(evaluate(back, at), ours.point), 1e-12) << trial;
    }
  }
}

TEST_F(RandomSplines, SurfacesAgreeWithOpenCascadeAndComeBack) {
  for (int trial = 0; trial < 150; ++trial) {
    const Spline surface = spline(2);
    const Handle(Geom_BSplineSurface) geom = to_geom_surface(surface);
    const Spline back = to_spline(*geom);
    validate(back);
    for (int probe = 0; probe < 10; ++probe) {
      const Parameter at = inside(surface);
      const Jet ours = jet(surface, at);
      ASSERT_LT(miss(geom->Value(at[0], at[1]), ours.point), 1e-9) << trial;
      ASSERT_LT(miss(geom->DN(at[0], at[1], 1, 0), ours.du), derivative_slack(surface)) << trial;
      ASSERT_LT(miss(geom->DN(at[0], at[1], 1, 1), ours.duv), derivative_slack(surface)) << trial;
      ASSERT_LT(distance(evaluate(back, at), ours.point), 1e-12) << trial;
    }
  }
}

TEST(Geometry, ARepeatedSeamKnotSurvives) {
  const Spline source{{make_axis(3, std::vector<double>{0, 1, 2, 3.5, 5}, true)},
                      {{1, 0}, {0, 2}, {-1, 0}, {0, -1, 1}, {1, 0}, {0, 2}, {-1, 0}}};
  const Handle(Geom_BSplineCurve) geom = to_geom_curve(source);
  geom->IncreaseMultiplicity(1, 3);
  const Spline repeated = to_spline(*geom);
  validate(repeated);
  const Handle(Geom_BSplineCurve) again = to_geom_curve(repeated);
  for (const double t : {0.0, 0.3, 2.2, 4.9}) {
    EXPECT_LT(distance(evaluate(repeated, {t}), evaluate(source, {t})), 1e-13);
    EXPECT_LT(miss(again->Value(t), evaluate(source, {t})), 1e-13);
  }
}

TEST(Geometry, RefusesWhatOpenCascadeCannotHold) {
  const Spline line{{uniform_axis(1, 2)}, {{0, 0}, {1, 0}}};
  EXPECT_THROW(to_geom_surface(line), DataError);
  EXPECT_THROW(to_geom_curve({line.axes, line.poles, {1, -1}}), DataError);
  const Spline broken{{Axis{1, {0, 0, 1, 1, 2, 2}}}, {{0, 0}, {1, 0}, {5, 5}, {6, 5}}};
  EXPECT_THROW(to_geom_curve(broken), DataError);
}

TEST(Apex, PolesThatDifferByRoundingBecomeOnePoint) {
  for (const double spread : {4e-15, 1e-9}) {
    const Spline tent{
        {uniform_axis(1, 2), uniform_axis(2, 3)},
        {{-5, 0, 0}, {0, 5, 0}, {5, 0, 0}, {0, 0, 30}, {0, 0, 30 + spread}, {0, 0, 30}}};
    const auto surface = to_geom_surface(tent);
    EXPECT_EQ(surface->Pole(2, 2).Z(), spread < 1e-12 ? 30 : 30 + spread);
  }
}

}  // namespace
}  // namespace splinecast
