#include <random>

#include <splinecast/converters/model_file.hpp>

#include "converters/reading.hpp"

namespace splinecast::test {
namespace {

const std::filesystem::path kVersion1 = SPLINECAST_FIXTURES "/version1.json";

Model model_from_text(const std::string& text) {
  std::vector<std::string> warnings;
  return read_model(Scratch().write("a.json", text), warnings);
}

std::string spline_file_of(const Model& model) {
  std::ostringstream out;
  write_model(out, model, ModelFormat::json);
  return out.str();
}

TEST(SplineFile, OpensVersion1AndWritesItAgain) {
  const Model first = model_from_text(content_of(kVersion1));
  for (const Model& model : {first, model_from_text(spline_file_of(first))}) {
    EXPECT_EQ(model.name, "every key");
    EXPECT_EQ(model.units, Unit::in);
    ASSERT_EQ(model.items.size(), 2U);
    const Spline arc{{{2, {0, 0, 0, 1, 1, 1}}},
                     {{1, 0, 0}, {1, 1, 0}, {0, 1, 0}},
                     {1, 0.7071067811865476, 1},
                     Band{BandKind::ball, {0.1, 0.2, 0.1}}};
    EXPECT_EQ(model.items[0].spline, arc);
    const Item& plate = model.items[1];
    EXPECT_EQ(plate.name, "plate µ");
    EXPECT_EQ(plate.spline.axes[1].knots, (std::vector<double>{0, 0, 2, 2}));
    EXPECT_EQ(plate.spline.band, (Band{BandKind::box, {0, 0, 1, 0, 0, 2, 0, 0, 3, 4, 5, 6}}));
    EXPECT_EQ(plate.color, (Color{1, 0.5, 0}));
    EXPECT_TRUE(plate.trim.at(0).at(0).axes[0].periodic);
    const Mesh mesh = plate.mesh.value_or(Mesh{});
    EXPECT_EQ(mesh.vertices.at(2), (Point{0, 2, 0}));
    EXPECT_EQ(mesh.normals.at(2), (Point{0, 0, 1}));
    EXPECT_EQ(mesh.triangles.at(0)[2], 2U);
  }
}

TEST(SplineFile, NumbersAndNamesRoundTripExactly) {
  std::mt19937_64 random(1);
  Spline curve{{uniform_axis(3, 500)}, std::vector<Point>(500)};
  for (Point& pole : curve.poles) {
    for (std::size_t k = 0; k < 3; ++k) {
      pole[k] = std::ldexp(static_cast<double>(random()), static_cast<int>(random() % 400) - 300);
    }
  }
  curve.poles[0] = {-0.0, 5e-324, -9007199254740993.0};
  const std::string name = "<b>\"it's\"\\\n\t日本";
  const Model model = model_from_text(spline_file_of({name, Unit::nm, {{"caf\xE9", curve}}}));
  EXPECT_EQ(model.items[0].spline, curve);
  EXPECT_TRUE(std::signbit(model.items[0].spline.poles[0].x));
  EXPECT_EQ(model.name, name);
  EXPECT_EQ(model.items[0].name, "café");
}

TEST(SplineFile, SaysWhatIsWrong) {
  const std::string whole = content_of(kVersion1);
  for (const auto& change : std::vector<std::array<std::string, 3>>{
           {"\"version\": 1", "\"version\": 2", "a later splinecast is needed"},
           {"splinecast", "other", "not a spline file"},
           {"\"in\"", "\"yd\"", "\"units\" must be"},
           {"[3]", "[4]", "spline 1: axis 1 has 6 knots"},
           {"[2, 2]", "[900000000, 2]", "limit"},
           {"[1, 1], [0, 1]]", "[1, 1, 1], [0, 1]]", "\"poles\" must be"},
           {"[1, 1], [0, 1]]", "[1, 1], null]", "\"poles\" must be"},
           {"0.707", "-0.707", "spline 1: "},
           {"[[0, 1, 2]]", "[[0, 1, 3]]", "spline 2: \"triangles\""},
           {"\"weights\":", "\"weights\"", "line 5: not valid JSON"},
           {"\"in\"", std::string(100000, '['), "nest deeper"}}) {
    std::string text = whole;
    text.replace(text.find(change[0]), change[0].size(), change[1]);
    EXPECT_TRUE(refuses([&] { model_from_text(text); }, change[2]));
  }
}

TEST(ModelFile, IsToldFromAScanByItsContent) {
  const Scratch scratch;
  const std::string vertices = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";
  EXPECT_TRUE(is_model_file(scratch.write("a", content_of(kVersion1))));
  EXPECT_TRUE(
      is_model_file(scratch.write("a", vertices + "cstype bspline\ndeg 1\ncurv 0 1 1 2\n")));
  EXPECT_FALSE(is_model_file(scratch.write("a.obj", vertices + "f 1 2 3\n")));
  EXPECT_FALSE(is_model_file(scratch.write("a", "{1, 2, 3}\n{4, 5, 6}\n")));
}

}  // namespace
}  // namespace splinecast::test
