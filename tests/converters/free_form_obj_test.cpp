#include <cmath>
#include <sstream>

#include <gtest/gtest.h>

#include <splinecast/error.hpp>
#include <splinecast/spline/evaluate.hpp>

#include "model/free_form_obj.hpp"

namespace splinecast {
namespace {

const std::string kSquareOfVertices = "v 0 0 0\nv 2 0 0\nv 2 2 0\nv 0 2 0\n";

Model read_obj_text(const std::string& text) {
  std::vector<std::string> warnings;
  return read_free_form_obj(text, "a.obj", warnings);
}

Model through_obj(const Model& model) {
  std::ostringstream out;
  write_free_form_obj(out, model);
  EXPECT_TRUE(is_free_form_obj(out.str()));
  return read_obj_text(out.str());
}

TEST(FreeFormObj, ReadsAPeriodicCurveAsRhinoWritesIt) {
  const Spline curve = read_obj_text("# Rhino\r\n\r\nmtllib absent.mtl\r\n" + kSquareOfVertices +
                                     "cstype bspline\r\ndeg 2\r\ncurv 0 4 1 2 3 \\\r\n 4 1 "
                                     "2\r\nparm u -2 -1 0 1 2 3 4 5 6\r\nend\r\n")
                           .items.at(0)
                           .spline;
  EXPECT_TRUE(curve.axes[0].periodic);
  EXPECT_EQ(evaluate(curve, {0}), (Point{1, 0}));
  EXPECT_EQ(evaluate(curve, {0.5}), (Point{1.75, 0.25}));
}

TEST(FreeFormObj, WeightsAreNotPremultipliedAndARangeCutsTheCurve) {
  const Spline arc = read_obj_text(
                         "v 1 0 0\nv 1 1 0 0.7071067811865476\nv 0 1 0\ncstype rat bezier\ndeg 2\n"
                         "curv 0 1 -3 -2 -1 # half of it\nparm u 0 2\nend")
                         .items.at(0)
                         .spline;
  EXPECT_NEAR(norm(evaluate(arc, {0.3})), 1, 1e-15);
  EXPECT_LT(distance(arc.poles.back(), std::sqrt(0.5) * Point{1, 1}), 1e-15);
}

TEST(FreeFormObj, URunsFastestAndAHoleAloneGetsTheDomainAsItsOutline) {
  const Item item =
      read_obj_text(
          kSquareOfVertices +
          "vp .2 .2\nvp .8 .2\nvp .5 .8\ncstype bezier\ndeg 1\ncurv2 1 2 3 1\nparm u 0 1 2 3\nend\n"
          "deg 1 1\nsurf 0 1 0 1 1/1/1 2//1 4 3\nparm u 0 1\nparm v 0 1\nhole 3 0 1\nend\n")
          .items.at(0);
  EXPECT_EQ(evaluate(item.spline, {1, 0}), (Point{2, 0}));
  ASSERT_EQ(item.trim.size(), 2U);
  EXPECT_EQ(item.trim[0].size(), 4U);
  EXPECT_EQ(item.trim[1].at(0).poles.at(1), (Point{0.5, 0.8}));
}

TEST(FreeFormObj, RoundTripsExactly) {
  Array net({4, 5}, 3);
  for (std::size_t i = 0; i < 60; ++i) net.values[i] = 512345.678 + std::sin(1.0 * i * i);
  Spline surface = make_spline({uniform_axis(2, 4, true), uniform_axis(3, 5)}, net);
  for (std::size_t i = 0; i < 30; ++i) surface.weights.push_back(1 + (i % 20) / 7.0);
  const Spline loop{
      {uniform_axis(1, 4)}, {{0.1, 0.1}, {0.9, 0.1}, {0.5, 0.9}, {0.1, 0.1}}, {1, 2, 3, 1}};
  const Model read =
      through_obj({"",
                   Unit::in,
                   {{.name = "Flügel #1", .spline = surface, .trim = {{loop}, {loop}}},
                    {.name = "a\nv 1 2 3\\", .spline = loop}}});
  EXPECT_EQ(read.units, Unit::in);
  ASSERT_EQ(read.items.size(), 2U);
  EXPECT_EQ(read.items[0].name, "Flügel #1");
  EXPECT_EQ(read.items[0].spline, surface);
  EXPECT_EQ(read.items[0].trim, (std::vector<Loop>{{loop}, {loop}}));
  EXPECT_EQ(read.items[1].name, "a v 1 2 3/");
  EXPECT_EQ(read.items[1].spline, loop);
}

TEST(FreeFormObj, AMeshIsNotFreeFormAndFacesBesideCurvesAreReported) {
  const std::string mesh = "o surf 1\n" + kSquareOfVertices + "f 1 2 3\n";
  EXPECT_FALSE(is_free_form_obj(mesh));
  std::vector<std::string> warnings;
  read_free_form_obj(mesh + "cstype bezier\ndeg 1\ncurv 0 1 1 2\nparm u 0 1\nend\n", "a.obj",
                     warnings);
  EXPECT_EQ(warnings.size(), 1U);
}

TEST(FreeFormObj, ErrorsNameTheLineAndTheCause) {
  const std::string head = kSquareOfVertices + "cstype bspline\ndeg 1\n";
  const std::vector<std::pair<std::string, std::string>> cases{
      {head + "curv 0 1 1 9\n", "a.obj: line 7: vertex"},
      {head + "curv 0 1 1 2\nparm u 0 0 1,5 2\nend\n", "line 8"},
      {head + "curv 0 1 1 2 3\nparm u 0 0 1 1\nend\n", "has 3 vertices"},
      {head + "curv 0 1 1 2\nparm u 0 0 1 1\n", "cut short"},
      {head + "curv 2 3 1 2\nparm u 0 0 1 1\nend\n", "outside the knots"},
      {head + "curv 0 1 1 2\nend\n", "parm u"},
      {head + "end\n", "outside a curve"},
      {"cstype taylor\n", "not supported"}};
  for (const auto& [text, cause] : cases) {
    try {
      read_obj_text(text);
      ADD_FAILURE() << cause;
    } catch (const FileError& error) {
      EXPECT_NE(std::string(error.what()).find(cause), std::string::npos) << error.what();
    }
  }
}

}  // namespace
}  // namespace splinecast
