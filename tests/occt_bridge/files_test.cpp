#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <numbers>
#include <sstream>
#include <thread>

#include <gtest/gtest.h>
#include <BRepPrimAPI_MakeBox.hxx>
#include <BRepPrimAPI_MakeCone.hxx>
#include <BRepPrimAPI_MakeCylinder.hxx>
#include <BRepPrimAPI_MakeSphere.hxx>
#include <BRepPrimAPI_MakeTorus.hxx>
#include <BRep_Builder.hxx>
#include <Interface_Static.hxx>
#include <Message.hxx>
#include <Message_Messenger.hxx>
#include <STEPControl_Writer.hxx>
#include <TopoDS_Compound.hxx>

#include <splinecast/occt_bridge/cad_file.hpp>
#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/transform.hpp>

namespace splinecast {
namespace {

Model square(double side, Unit units) {
  const Axis line = uniform_axis(1, 2);
  const Spline surface{{line, line},
                       {{0, 0, 0}, {0, side, 0}, {side, 0, 0}, {side, side, side / 8}}};
  return {"plate", units, {{"plate", surface}}};
}

std::string text_of(const CadModel& model, CadFormat format) {
  std::ostringstream out;
  write_cad(out, model, format);
  return out.str();
}

class CadFiles : public testing::Test {
 protected:
  ~CadFiles() override { std::filesystem::remove(path); }

  CadModel read_text(const std::string& text) const {
    std::ofstream(path) << text;
    return read_cad(path);
  }

  /// Through OpenCASCADE's own writer, as another system would send it.
  CadModel received(const TopoDS_Shape& shape) const {
    STEPControl_Writer writer;
    Interface_Static::SetIVal("write.step.assembly", 2);
    testing::internal::CaptureStdout();
    writer.Transfer(shape, STEPControl_AsIs);
    writer.Write(path.c_str());
    testing::internal::GetCapturedStdout();
    return read_cad(path);
  }

  static Model splines_of(const CadModel& model) {
    std::vector<std::string> warnings;
    Model result = to_model(model, {}, warnings);
    EXPECT_EQ(warnings, std::vector<std::string>{});
    return result;
  }

  const std::filesystem::path path =
      std::filesystem::temp_directory_path() / ("splinecast-cad-" + std::to_string(getpid()));
};

TEST_F(CadFiles, UnitsAreRightOneAfterAnother) {
  struct Case {
    Unit unit;
    double side;
    std::string step, iges;
  };
  const CadModel inch = make_cad_model(square(25.4, Unit::mm));
  for (const Case& c :
       std::vector<Case>{{Unit::in, 1, "CONVERSION_BASED_UNIT('INCH'", ",1,4HINCH,"},
                         {Unit::m, 0.0254, "SI_UNIT($,.METRE.)", ",6,1HM,"},
                         {Unit::mm, 25.4, "SI_UNIT(.MILLI.,.METRE.)", ",2,2HMM,"},
                         {Unit::ft, 1.0 / 12, "CONVERSION_BASED_UNIT('FOOT'", ",4,2HFT,"},
                         {Unit::cm, 2.54, "SI_UNIT(.CENTI.,.METRE.)", ",10,2HCM,"},
                         {Unit::um, 25400, "SI_UNIT(.MICRO.,.METRE.)", ",9,2HUM,"},
                         {Unit::nm, 25.4e6, "SI_UNIT(.NANO.,.METRE.)", ",9,2HUM,"}}) {
    for (const CadModel& model :
         {make_cad_model(square(c.side, c.unit)), place(inch, {}, 1, c.unit)}) {
      EXPECT_NE(text_of(model, CadFormat::step).find(c.step), std::string::npos) << c.step;
      EXPECT_NE(text_of(model, CadFormat::iges).find(c.iges), std::string::npos) << c.iges;
      for (const CadFormat format : {CadFormat::step, CadFormat::iges, CadFormat::brep}) {
        const Model back = splines_of(read_text(text_of(model, format)));
        EXPECT_EQ(back.units, Unit::mm);
        EXPECT_NEAR(bounds(back.items.at(0).spline).max.x, 25.4, 1e-12) << c.step;
      }
    }
  }
}

TEST_F(CadFiles, NumbersKeepEveryBit) {
  Model model =
      transform(square(std::numbers::pi, Unit::mm), translation({512345.678, 5412345.678, 0}));
  model.items[0].spline.poles[1].z = -1.2345678901234567e-60;
  model.items[0].spline.weights = {1, 0.1 + 0.2, 1.0 / 3, 2};
  for (const CadFormat format : {CadFormat::step, CadFormat::iges, CadFormat::brep}) {
    const Model back = splines_of(read_text(text_of(make_cad_model(model), format)));
    EXPECT_EQ(back.items.at(0).spline, model.items[0].spline);
  }
  model.items[0].spline.poles[1].z = -1.2345678901234567e-300;
  for (const CadFormat format : {CadFormat::step, CadFormat::iges}) {
    const Model back = splines_of(read_text(text_of(make_cad_model(model), format)));
    EXPECT_NEAR(back.items.at(0).spline.poles[1].z, 0, 1e-99);
  }
}

TEST_F(CadFiles, TheHostsSettingsNeitherMatterNorChange) {
  const STEPControl_Writer initialised;
  Interface_Static::SetCVal("write.step.unit", "KM");
  const int printers = Message::DefaultMessenger()->Printers().Size();
  testing::internal::CaptureStdout();
  const CadModel back = read_text(text_of(make_cad_model(square(3, Unit::mm)), CadFormat::step));
  EXPECT_EQ(testing::internal::GetCapturedStdout(), "");
  EXPECT_NEAR(bounds(back).max.x, 3, 1e-6);
  EXPECT_STREQ(Interface_Static::CVal("write.step.unit"), "KM");
  EXPECT_EQ(Message::DefaultMessenger()->Printers().Size(), printers);
  Interface_Static::SetCVal("write.step.unit", "MM");
}

TEST_F(CadFiles, ThreadsWriteWhatOneThreadDoes) {
  const CadModel model = make_cad_model(square(1, Unit::in), {.solid = 0.5});
  const CadModel pair = join(model, model);
  const auto entities = [&] {
    const std::string text = text_of(pair, CadFormat::step);
    return text.substr(text.find("DATA;"));
  };
  std::vector<std::string> texts(4);
  {
    std::vector<std::jthread> threads;
    threads.reserve(texts.size());
    for (std::string& text : texts) threads.emplace_back([&] { text = entities(); });
  }
  for (const std::string& text : texts) EXPECT_EQ(text, entities());
  EXPECT_EQ(count_shapes(read_text(text_of(pair, CadFormat::step))).solids, 2U);
}

TEST_F(CadFiles, AnalyticFacesBecomeExactNurbs) {
  using Residual = double (*)(const Point&);
  const std::vector<std::pair<TopoDS_Shape, Residual>> cases{
      {BRepPrimAPI_MakeSphere(7).Face(), [](const Point& p) { return norm(p) - 7; }},
      {BRepPrimAPI_MakeCylinder(3, 9, 4.0).Face(),
       [](const Point& p) { return std::hypot(p.x, p.y) - 3; }},
      {BRepPrimAPI_MakeCone(4, 0, 8).Face(),
       [](const Point& p) { return std::hypot(p.x, p.y) - 4 + p.z / 2; }},
      {BRepPrimAPI_MakeTorus(10, 2).Face(),
       [](const Point& p) { return std::hypot(std::hypot(p.x, p.y) - 10, p.z) - 2; }}};
  for (const auto& [face, residual] : cases) {
    const Item item = splines_of(received(face)).items.at(0);
    EXPECT_TRUE(item.spline.rational());
    EXPECT_TRUE(item.trim.empty());
    const std::vector<Axis>& axes = item.spline.axes;
    for (const Point& p :
         evaluate_grid(item.spline, {even_parameters(axes[0], 17), even_parameters(axes[1], 13)})) {
      ASSERT_NEAR(residual(p), 0, 1e-10);
    }
  }
}

TEST_F(CadFiles, AnAssemblysPartsStandInTheirPlaces) {
  const TopoDS_Shape box = BRepPrimAPI_MakeBox(1, 2, 3).Shape();
  gp_Trsf move;
  move.SetRotation(gp::OZ(), std::numbers::pi / 2);
  move.SetTranslationPart({10, 0, 0});
  TopoDS_Compound assembly;
  const BRep_Builder builder;
  builder.MakeCompound(assembly);
  builder.Add(assembly, box);
  builder.Add(assembly, box.Moved(move));
  const CadModel model = received(assembly);
  for (const CadModel& copy : {model, read_text(text_of(model, CadFormat::step)),
                               read_text(text_of(model, CadFormat::iges))}) {
    EXPECT_EQ(count_shapes(copy).solids, 2U);
    const std::vector<double> distances =
        signed_distances(copy, std::vector<Point>{{9, 0.25, 1}, {7, 0.5, 1}, {0.5, 1, 5}});
    EXPECT_NEAR(distances[0], -0.25, 1e-9);
    EXPECT_NEAR(distances[1], 1, 1e-9);
    EXPECT_NEAR(distances[2], 2, 1e-9);
  }
}

TEST_F(CadFiles, DistancesToACylinderHonourItsTrimmedCaps) {
  const CadModel model = received(BRepPrimAPI_MakeCylinder(3, 9).Shape());
  std::vector<Point> points;
  for (double r = 0.2; r < 6; r += 0.7) {
    for (double z = -2; z < 12; z += 0.9)
      points.push_back({r * std::cos(5 * z), r * std::sin(5 * z), z});
  }
  const std::vector<double> found = signed_distances(model, points);
  for (std::size_t i = 0; i < points.size(); ++i) {
    const double a = std::hypot(points[i].x, points[i].y) - 3,
                 b = std::abs(points[i].z - 4.5) - 4.5;
    EXPECT_NEAR(found[i],
                std::hypot(std::max(a, 0.0), std::max(b, 0.0)) + std::min(std::max(a, b), 0.0),
                1e-6);
  }
}

TEST_F(CadFiles, ReadingCanBeCancelled) {
  read_text(text_of(make_cad_model(square(1, Unit::mm), {.solid = 1}), CadFormat::step));
  EXPECT_THROW(read_cad(path, [](std::string_view, double done) { return done == 0; }), Cancelled);
  EXPECT_EQ(count_shapes(read_cad(path)).faces, 6U);
}

}  // namespace
}  // namespace splinecast
