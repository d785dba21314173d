#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <iterator>
#include <numbers>

#include <splinecast/splinecast.hpp>

#include "support/mentions.hpp"

namespace splinecast {
namespace {

/// The level square from (0, 0, z) to (10, 10, z).
Model plate(double z = 0, Unit units = Unit::mm) {
  const Axis line{1, {0, 0, 1, 1}};
  return {"", units, {{"", {{line, line}, {{0, 0, z}, {0, 10, z}, {10, 0, z}, {10, 10, z}}}}}};
}

/// The message of the OptionError that `work` throws, with each option in brackets.
std::string refusal(const std::function<void()>& work) {
  try {
    work();
  } catch (const OptionError& error) {
    return respell_options(error.what(), [](std::string_view name, std::string_view) {
      return "[" + std::string(name) + "]";
    });
  }
  return "";
}

class Jobs : public ::testing::Test {
 protected:
  void SetUp() override { ASSERT_NE(mkdtemp(folder.data()), nullptr); }
  void TearDown() override { std::filesystem::remove_all(folder); }

  std::string file(const std::string& name) const { return folder + "/" + name; }
  std::string text_of(const std::string& name) const {
    std::ifstream in(file(name));
    return {std::istreambuf_iterator<char>(in), {}};
  }
  Model loaded(const std::string& name) { return load_model(file(name), {}, warnings); }

  std::string folder = ::testing::TempDir() + "jobs-XXXXXX";
  std::vector<std::string> warnings;
};

TEST_F(Jobs, EachFormatReadsBackWithItsPlaceAndName) {
  const Saved saved = save(plate(2, Unit::m), {file("a.step"), file("a.igs"), file("a.json")},
                           {.place = {.scale = 0.01, .recenter = true}});
  EXPECT_EQ(saved.placement.offset, (Point{5, 5, 2}));
  for (const char* name : {"a.step", "a.igs", "a.json"}) {
    ASSERT_TRUE(holds_geometry(file(name)));
    const Model model = loaded(name);
    EXPECT_EQ(model.items.at(0).name, "a");
    EXPECT_NEAR(distance(bounds(model).min, {-50, -50, 0}), 0, 1e-9);
    EXPECT_NEAR(distance(bounds(model).max, {50, 50, 0}), 0, 1e-9);
  }
  EXPECT_THROW(load_scan(file("a.step")), FileError);
}

TEST_F(Jobs, ASolidIsMeasuredBeforeTheScaleAndSurvivesConversion) {
  save(plate(), {file("a.step")}, {.place = {.scale = 3}, .solid = 2});
  const Saved saved =
      save(load_geometry(file("a.step"), {}, warnings), {file("b.brep"), file("b.json")});
  const CadModel shapes = std::get<CadModel>(load_geometry(file("b.brep"), {}, warnings));
  EXPECT_EQ(count_shapes(shapes).solids, 1U);
  EXPECT_NEAR(bounds(shapes).min.z, -6, 1e-6);
  EXPECT_TRUE(mentions(saved.warnings, "b.json: this format holds no solids"));
}

TEST_F(Jobs, ABandBecomesItsEnvelope) {
  Model model = plate(1);
  model.items[0].spline.band = {BandKind::box, {0, 0, 0.25, 0, 0, 0.25, 0, 0, 0.25, 0, 0, 0.25}};
  const Saved saved = save(model, {file("a.step"), file("a.stl"), file("a.json")});
  const Model faces = loaded("a.step");
  ASSERT_EQ(faces.items.size(), 3U);
  for (const Item& item : faces.items) {
    const double z = item.name == "upper" ? 1.25 : (item.name == "lower" ? 0.75 : 1);
    EXPECT_NEAR(item.spline.poles[0].z, z, 1e-9) << item.name;
  }
  EXPECT_EQ(loaded("a.json").items[0].spline.band, model.items[0].spline.band);
  EXPECT_TRUE(mentions(saved.warnings, "STL holds no band"));
}

TEST_F(Jobs, NoFileIsReplacedUnlessAllAreWritten) {
  std::ofstream(file("a.json")) << "old";
  const Progress stop_at_step = [](std::string_view stage, double) {
    return !stage.ends_with(".step");
  };
  EXPECT_THROW(save(plate(), {file("a.json"), file("a.step")}, {}, stop_at_step), Cancelled);
  EXPECT_THROW(save(plate(), {file("a.json"), file("missing/a.step")}), FileError);
  EXPECT_THROW(OutputSet({file("a.json")}, {file("./a.json")}), OptionError);
  OutputSet({file("a.json")}).commit();
  EXPECT_EQ(text_of("a.json"), "old");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder), {}), 1);
}

TEST_F(Jobs, AWrongOptionIsNamedWithoutAFlag) {
  const auto saving = [&](const SaveOptions& options, const std::string& name = "a.json") {
    return refusal([&] { save(plate(), {file(name)}, options); });
  };
  EXPECT_EQ(saving({.solid = -1}), "[solid]: must be a length greater than 0.");
  EXPECT_EQ(saving({.max_poles = 0}), "[max_poles]: must be greater than 0.");
  EXPECT_EQ(saving({.place = {.scale = NAN}}), "[scale]: must be between 1e-12 and 1e+12.");
  EXPECT_TRUE(saving({}, "a.stpe").ends_with("?"));
  EXPECT_EQ(refusal([&] {
              sample_model(plate(), {2, 2, 2}, warnings);
            }),
            "[count]: gives 3 axes, and the model has 2.");
  EXPECT_EQ(refusal([&] { spectrum_of(Scan{}); }), "[item]: the file has 0 blocks.");
}

TEST_F(Jobs, CompareGivesDistancesInTheScansUnitsAndShape) {
  const std::vector<Point> points{{0.2, 0.2, 0.4}, {0.2, 0.8, NAN}, {0.8, 0.2, 0}, {1.3, 1, 0.5}};
  const Scan scan{{make_samples(Kind::grid, points, {2, 2})}, Unit::cm};
  const Comparison found = compare(plate(1), scan, {.tolerance = 0.45, .for_report = true});
  EXPECT_EQ(found.distances.shape, (std::vector<std::size_t>{2, 2}));
  EXPECT_NEAR(found.distances.values[0], 0.3, 1e-12);
  EXPECT_TRUE(std::isnan(found.distances.values[1]));
  EXPECT_NEAR(found.range.min, -0.1, 1e-12);
  EXPECT_NEAR(found.range.mean, 0.7 / 3, 1e-12);
  EXPECT_NEAR(found.result.deviation.max, 0.5, 1e-12);
  EXPECT_NEAR(found.result.deviation.rms, std::sqrt(0.35 / 3), 1e-12);
  EXPECT_FALSE(found.result.tolerance_met);

  OutputSet outputs({file("r.json"), file("r.html")});
  for (const std::string& path : outputs.paths())
    write_report(report_of(found, scan), path, outputs);
  outputs.commit();
  EXPECT_NE(text_of("r.json").find("\"tolerance_met\": false"), std::string::npos);
  EXPECT_NE(text_of("r.html").find("FAIL"), std::string::npos);
}

TEST_F(Jobs, SamplesSpanTheDomainLastAxisFastest) {
  const Array points = sample_model(plate(7), {2, 3}, warnings);
  EXPECT_EQ(points.shape, (std::vector<std::size_t>{2, 3}));
  EXPECT_TRUE(std::ranges::equal(points.values, std::vector<double>{0, 0, 7, 0, 5, 7, 0, 10, 7, 10,
                                                                    0, 7, 10, 5, 7, 10, 10, 7}));
}

TEST_F(Jobs, CompressionDropsTheWeakerHarmonic) {
  std::vector<Point> ring;
  for (int i = 0; i < 64; ++i) {
    const double t = i * std::numbers::pi / 32;
    ring.push_back({10 * std::cos(t), 10 * std::sin(t), 0.01 * std::cos(9 * t)});
  }
  const SpectrumResult result =
      spectrum_of(Scan{{make_samples(Kind::curve, ring)}}, {.closed = Closure::u, .error = 0.1});
  EXPECT_FALSE(result.report.filter);
  for (std::size_t i = 0; i < ring.size(); ++i) {
    const double* kept = result.points.cell(i);
    EXPECT_NEAR(distance({kept[0], kept[1], kept[2]}, {ring[i].x, ring[i].y, 0}), 0, 1e-9);
  }
}

}  // namespace
}  // namespace splinecast
