#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <string>

#include <splinecast/converters/model_file.hpp>
#include <splinecast/occt_bridge/cad_file.hpp>
#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/project.hpp>

#include "properties/generators.hpp"

namespace splinecast::properties {
namespace {

class RoundTripProperty : public testing::Test {
 protected:
  void TearDown() override { std::filesystem::remove(path); }

  Model through(const Model& model, ModelFormat format) {
    std::ofstream out(path, std::ios::binary);
    write_model(out, model, format);
    out.close();
    return read_model(path, warnings);
  }

  const std::filesystem::path path =
      std::filesystem::temp_directory_path() / ("splinecast-property-" + std::to_string(getpid()));
  std::vector<std::string> warnings;
};

TEST_F(RoundTripProperty, TheSplineFileKeepsEveryBit) {
  check([&] {
    const Spline spline =
        transform(pick_interval_spline(), scaling(std::pow(10, pick_real(-9, 9))));
    const std::string name = *rc::gen::container<std::string>(rc::gen::inRange<char>(1, 127));
    const Model model{"", static_cast<Unit>(pick(0, 6)), {{"a" + name, spline}}};
    const Model back = through(model, ModelFormat::json);
    RC_ASSERT(back.units == model.units);
    RC_ASSERT(back.items.at(0).name == model.items[0].name);
    RC_ASSERT(back.items.at(0).spline == spline);
  });
}

TEST_F(RoundTripProperty, FreeFormObjKeepsEveryPoint) {
  check([&] {
    const Spline spline = pick_spline();
    const Model back = through({"", Unit::mm, {{"part", spline}}}, ModelFormat::obj);
    const Parameter at = pick_parameter(spline);
    RC_ASSERT(distance(evaluate(back.items.at(0).spline, at), evaluate(spline, at)) < 1e-12);
  });
}

TEST_F(RoundTripProperty, CadFilesKeepTheShapeInAnyUnit) {
  check([&] {
    // A sheet that does not cross itself, as CAD kernels need.
    Spline spline{{uniform_axis(pick(2, 4), 6)}, {}};
    if (pick_flag()) spline.axes.push_back(uniform_axis(pick(2, 4), 5));
    const std::size_t columns = spline.dimension() == 2 ? 5 : 1;
    for (std::size_t i = 0; i < 6; ++i) {
      for (std::size_t j = 0; j < columns; ++j) {
        spline.poles.push_back(Point{10.0 * i, 10.0 * j} + pick_point(2));
      }
    }
    if (pick_flag()) spline.weights = pick_net(spline.axes, 1, 0.5, 2);
    spline = transform(spline, pick_motion());
    const Unit unit = *rc::gen::element(Unit::mm, Unit::cm, Unit::m, Unit::in, Unit::ft);
    std::ofstream out(path, std::ios::binary);
    write_cad(out, make_cad_model({"", unit, {{"part", spline}}}),
              static_cast<CadFormat>(pick(0, 2)));
    out.close();
    const Model back = to_model(read_cad(path), {}, warnings);
    RC_ASSERT(back.items.size() == 1U);
    const Spline same =
        transform(back.items[0].spline, scaling(millimetres(back.units) / millimetres(unit)));
    RC_ASSERT(closest_point(same, evaluate(spline, pick_parameter(spline))).distance < 1e-9);
  });
}

}  // namespace
}  // namespace splinecast::properties
