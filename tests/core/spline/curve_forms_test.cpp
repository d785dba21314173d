#include <cmath>
#include <numbers>

#include <gtest/gtest.h>

#include <splinecast/error.hpp>
#include <splinecast/spline/bezier.hpp>
#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/measures.hpp>
#include <splinecast/spline/transform.hpp>

namespace splinecast {
namespace {

using std::numbers::pi;

Spline nine_pole_circle() {
  const double w = std::sqrt(0.5);
  return {{{2, {0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4}}},
          {{1, 0}, {1, 1}, {0, 1}, {-1, 1}, {-1, 0}, {-1, -1}, {0, -1}, {1, -1}, {1, 0}},
          {1, w, 1, w, 1, w, 1, w, 1}};
}

Spline wavy_net(std::vector<Axis> axes) {
  std::vector<std::size_t> shape;
  shape.reserve(axes.size());
  for (const Axis& axis : axes) shape.push_back(axis.free_size());
  Array net(shape, 3);
  for (std::size_t i = 0; i < net.values.size(); ++i) net.values[i] = std::sin(0.7 * i * i);
  return make_spline(std::move(axes), net);
}

TEST(Bezier, BernsteinAndDeCasteljauAgreeWithTheClosedForm) {
  const std::vector<Point> poles{{0, 0}, {2, 8}, {3, 1}, {9, 10}};
  EXPECT_EQ(bernstein(3, 0.25), (std::vector{27 / 64.0, 27 / 64.0, 9 / 64.0, 1 / 64.0}));
  EXPECT_EQ(de_casteljau(poles, 0.25), (Point{1.40625, 3.671875}));
  EXPECT_THROW(bernstein(26, 0.5), OptionError);
  EXPECT_THROW(de_casteljau({}, 0.5), DataError);
}

TEST(Bezier, PiecesOfAPeriodicCurveAreItsSpans) {
  const Spline curve = wavy_net({make_axis(3, std::vector{0.0, 0.1, 0.5, 0.6, 0.9, 1.0}, true)});
  const std::vector<Spline> pieces = bezier_pieces(curve);
  ASSERT_EQ(pieces.size(), 5U);
  for (const Spline& piece : pieces) {
    const double t = std::lerp(piece.axes[0].start(), piece.axes[0].end(), 0.3);
    EXPECT_LT(distance(de_casteljau(piece.poles, 0.3), evaluate(curve, {t})), 1e-14);
  }
}

TEST(Bezier, PatchesOfARationalSurfaceComeRowByRow) {
  Spline surface = wavy_net({uniform_axis(2, 4), uniform_axis(3, 6)});
  for (std::size_t i = 0; i < 24; ++i) surface.weights.push_back(1 + 0.1 * (i % 5));
  const std::vector<Spline> patches = bezier_pieces(surface);
  ASSERT_EQ(patches.size(), 6U);
  for (std::size_t k = 0; k < 6; ++k) {
    const Parameter at{(k < 3 ? 0.2 : 0.7), (k % 3 + 0.4) / 3};
    EXPECT_EQ(patches[k].shape(), (std::vector<std::size_t>{3, 4}));
    EXPECT_LT(distance(evaluate(patches[k], at), evaluate(surface, at)), 1e-14);
  }
}

TEST(Bezier, TheUniformMatrixIsTheTextbookOneAndAgreesWithDeBoor) {
  const std::vector<double> cubic{1, 4, 1, 0, -3, 0, 3, 0, 3, -6, 3, 0, -1, 3, -3, 1};
  for (std::size_t i = 0; i < 16; ++i) EXPECT_NEAR(6 * uniform_matrix(3)[i], cubic[i], 1e-14);
  for (int degree = 1; degree <= 7; ++degree) {
    const Spline curve = wavy_net({uniform_axis(degree, 10, true)});
    const std::vector<double> matrix = uniform_matrix(degree);
    Point sum;
    for (int d = 0; d <= degree; ++d) {
      for (int k = 0; k <= degree; ++k)
        sum += std::pow(0.3, d) * matrix[d * (degree + 1) + k] * curve.poles[4 + k];
    }
    EXPECT_LT(distance(sum, evaluate(curve, {0.43})), 1e-13);
  }
}

TEST(Bezier, ManyPolygonsAtOnceAreEachAlone) {
  const Axis axis = uniform_axis(3, 6, true);
  Array polygons({6, 2}, 3);
  const Spline curve = wavy_net({axis});
  for (std::size_t i = 0; i < 6; ++i) {
    for (std::size_t c = 0; c < 3; ++c) polygons.cell(2 * i + 1)[c] = curve.poles[i][c];
  }
  const Array slopes = evaluate_polygons(axis, polygons, std::vector{0.2, 0.95}, 1);
  EXPECT_EQ(slopes.cell(2)[1], 0);
  EXPECT_NEAR(slopes.cell(3)[1], jet(curve, {0.95}).du.y, 1e-13);
  EXPECT_THROW(evaluate_polygons(uniform_axis(3, 7), polygons, {}), DataError);
}

TEST(Measures, ACircleHasItsClosedForms) {
  const Spline circle = transform(nine_pole_circle(), scaling(2));
  EXPECT_NEAR(length(circle), 4 * pi, 1e-11);
  EXPECT_NEAR(strain_energy(circle), pi, 1e-11);
  EXPECT_NEAR(curvature(circle, 0.37), 0.5, 1e-14);
  EXPECT_LT(distance(tangent(circle, 1), {-1, 0}), 1e-14);
  EXPECT_LT(distance(normal(circle, {2.3}), -0.5 * evaluate(circle, {2.3})), 1e-14);
}

TEST(Measures, ATiltedEllipseFarAwayHasItsAreaCentroidAndMoments) {
  const Point centre{5e5, -7e4, 30};
  const Affine place = translation(centre) * rotation({1, 0, 0}, pi / 2) * scaling({3, 2, 1});
  const Region inside = region(transform(nine_pole_circle(), place)).value();
  EXPECT_NEAR(inside.area, 6 * pi, 1e-9);
  EXPECT_LT(distance(inside.centroid, centre), 1e-9);
  EXPECT_LT(distance(inside.normal, {0, -1, 0}), 1e-10);
  EXPECT_NEAR(inside.moments[0].x, pi * 27 * 2 / 4, 1e-8);
  EXPECT_NEAR(inside.moments[2].z, pi * 3 * 8 / 4, 1e-8);
  EXPECT_NEAR(inside.moments[0].z, 0, 1e-8);
}

TEST(Measures, AClockwiseTriangleHasItsProductMoment) {
  const Region inside = region({{uniform_axis(1, 4)}, {{0, 0}, {0, 3}, {6, 0}, {0, 0}}}).value();
  EXPECT_NEAR(inside.area, 9, 1e-13);
  EXPECT_LT(distance(inside.centroid, {2, 1}), 1e-13);
  EXPECT_NEAR(inside.normal.z, -1, 1e-15);
  EXPECT_NEAR(inside.moments[0].y, -36.0 * 9 / 72, 1e-12);
}

TEST(Measures, OpenOrTwistedCurvesEncloseNothing) {
  EXPECT_FALSE(region(wavy_net({uniform_axis(3, 7)})));
  EXPECT_FALSE(region(wavy_net({uniform_axis(3, 7, true)})));
}

TEST(Measures, ALineThatStartsAndEndsAtRestHasATangentAndNoNormal) {
  const Spline line{{uniform_axis(3, 4)}, {{0, 0}, {0, 0}, {3, 4}, {3, 4}}};
  for (const double t : {0.0, 0.4, 1.0}) EXPECT_LT(distance(tangent(line, t), {0.6, 0.8}), 1e-14);
  EXPECT_EQ(normal(line, {0.4}), Point{});
  EXPECT_NEAR(length(line), 5, 1e-13);
  EXPECT_NEAR(strain_energy(line), 0, 1e-12);
  EXPECT_THROW(surface_area(line), DataError);
}

TEST(Measures, ACylinderHasItsAreaNormalAndMeanCurvature) {
  const Spline circle = nine_pole_circle();
  Spline wall{{circle.axes[0], uniform_axis(1, 2)}, {}};
  for (std::size_t i = 0; i < 18; ++i) {
    wall.poles.push_back(circle.poles[i / 2] + Point{0, 0, 5.0 * (i % 2)});
    wall.weights.push_back(circle.weights[i / 2]);
  }
  EXPECT_NEAR(surface_area(wall), 10 * pi, 1e-9);
  EXPECT_LT(distance(normal(wall, {1, 0.5}), {0, 1, 0}), 1e-14);
  EXPECT_NEAR(mean_curvature(wall, {1.3, 0.5}), -0.5, 1e-13);
}

TEST(Measures, ASaddleHasTheMeanCurvatureOfItsGraph) {
  // z = x y, whose tangents du and dv are not square to each other.
  const Spline saddle{{uniform_axis(1, 2), uniform_axis(1, 2)},
                      {{0, 0, 0}, {0, 3, 0}, {2, 0, 0}, {2, 3, 6}}};
  const double x = 0.5, y = 1.5;
  EXPECT_NEAR(mean_curvature(saddle, {x / 2, y / 3}), -x * y / std::pow(1 + x * x + y * y, 1.5),
              1e-14);
  EXPECT_EQ(mean_curvature({saddle.axes, std::vector<Point>(4)}, {0.5, 0.5}), 0);
  EXPECT_THROW(mean_curvature(nine_pole_circle(), {1}), DataError);
}

TEST(Transform, CommutesWithEvaluationAndTurnsAnticlockwise) {
  EXPECT_LT(distance(rotation({0, 0, 2}, pi / 2)({1, 0, 0}), {0, 1, 0}), 1e-15);
  const Affine map = translation({1, 2, 3}) * rotation({1, 2, -1}, 0.8) * scaling({2, -1, 3});
  EXPECT_LT(distance(evaluate(transform(nine_pole_circle(), map), {1.3}),
                     map(evaluate(nine_pole_circle(), {1.3}))),
            1e-14);
}

TEST(Transform, BandsGrowJustEnough) {
  Spline line{{uniform_axis(1, 2)}, {{0, 0}, {1, 0}}, {}, Band{BandKind::ball, {1, 2}}};
  const Affine skew = rotation({1, 1, 0}, 1) * scaling({2, -5, 3}) * rotation({0, 1, 3}, 2);
  EXPECT_NEAR(transform(line, skew).band.value().radii[1], 10, 1e-12);
  line.band = Band{BandKind::box, {1, 3, 5, 0, 0, 0}};
  EXPECT_NEAR(transform(line, rotation({0, 0, 1}, pi / 4)).band.value().radii[0],
              4 * std::sqrt(0.5), 1e-14);
}

TEST(Transform, MeshNormalsStaySquareToTheSurface) {
  Model model{
      "",
      Unit::mm,
      {{.name = "", .spline = nine_pole_circle(), .mesh = Mesh{{{1, 1, 0}}, {{0.6, 0.8, 0}}, {}}}}};
  const Mesh mesh = transform(model, scaling({3, 4, 1})).items[0].mesh.value();
  EXPECT_EQ(mesh.vertices[0], (Point{3, 4, 0}));
  EXPECT_LT(distance(mesh.normals[0], std::sqrt(0.5) * Point{1, 1, 0}), 1e-15);
}

}  // namespace
}  // namespace splinecast
