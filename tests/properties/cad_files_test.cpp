#include <unistd.h>

#include <cmath>
#include <filesystem>
#include <fstream>
#include <numbers>
#include <string>

#include <splinecast/occt_bridge/cad_file.hpp>
#include <splinecast/option_name.hpp>
#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/trim.hpp>

#include "properties/generators.hpp"

namespace splinecast::properties {
namespace {

enum class Form { curve, closed_curve, face, trimmed_face, solid, trimmed_solid, tube, thick_tube };

/// A shape about one unit across, at the origin.
struct Specimen {
  Item item;
  ShapeOptions options{};
  /// Parameters on it and, if it is trimmed, some that are well off it.
  std::vector<Parameter> on{}, off{};
};

/// A height field whose poles are off their grid, or a curve along one of its rows.
Spline pick_open(std::size_t dimension) {
  Spline spline{{uniform_axis(pick(2, 5), pick(6, 9))}, {}};
  const Axis across = uniform_axis(pick(2, 4), pick(5, 7));
  if (dimension == 2) spline.axes.push_back(across);
  const bool warped = pick_flag();
  for (const double x : greville(spline.axes[0])) {
    for (const double y : dimension == 2 ? greville(across) : std::vector{0.0}) {
      const Point shift = pick_point(0.01);
      spline.poles.push_back(Point{x, y, 5 * shift.z} + (warped ? shift : Point{}));
    }
  }
  if (pick_flag()) spline.weights = pick_net(spline.axes, 1, 0.9, 1.1);
  return spline;
}

/// A closed curve about (0.5, 0.5), between 0.7 and 1 times `radius` from it.
Spline pick_ring(double radius) {
  const Axis axis = uniform_axis(pick(2, 3), pick(10, 14), true);
  Array net({axis.free_size()}, 3);
  for (std::size_t i = 0; i < net.cells(); ++i) {
    const double angle = 2 * std::numbers::pi * i / net.cells(), r = radius * pick_real(0.9, 1);
    net.cell(i)[0] = 0.5 + r * std::cos(angle);
    net.cell(i)[1] = 0.5 + r * std::sin(angle);
  }
  return make_spline({axis}, net);
}

Spline pick_tube() {
  const Spline ring = pick_ring(0.5);
  Spline tube{{ring.axes[0], uniform_axis(1, 2)}, {}};
  for (const Point& pole : ring.poles)
    tube.poles.insert(tube.poles.end(), {pole, pole + Point{0, 0, 1}});
  return tube;
}

Specimen pick_specimen(Form form) {
  using enum Form;
  Specimen made{{"part", form == closed_curve                 ? pick_ring(0.5)
                         : form == tube || form == thick_tube ? pick_tube()
                                                              : pick_open(form == curve ? 1 : 2)}};
  if (form == trimmed_face || form == trimmed_solid) {
    made.item.trim = {{pick_ring(0.45)}, {pick_ring(0.15)}};
    made.off = {{0.5, 0.5}, {0.02, 0.02}};
  }
  if (form == solid || form == trimmed_solid || form == thick_tube) made.options.solid = 0.03;
  if (pick(0, 3) == 0) made.options.max_poles = 40;
  for (int i = 0; i < 4; ++i) {
    const double angle = pick_real(0, 2 * std::numbers::pi);
    made.on.push_back({0.5 + 0.25 * std::cos(angle), 0.5 + 0.25 * std::sin(angle)});
  }
  return made;
}

class CadFileProperty : public testing::Test {
 protected:
  void TearDown() override { std::filesystem::remove(path); }

  /// Writes a shape of `size` at `position`, both in millimetres, in any unit and format. Checks
  /// that it reads back whole and in place, and returns the error's text if it is refused.
  std::string round_trip(Form form, double size, const Point& position) const {
    Specimen specimen = pick_specimen(form);
    const Affine map =
        translation(position) * scaling(size) * rotation({0, 0, 1}, pick(0, 2) * pick_real(0, 3));
    const Spline truth = transform(specimen.item.spline, map);
    const auto unit = static_cast<Unit>(pick(0, 6));
    const auto format = static_cast<CadFormat>(pick(0, 2));
    RC_LOG() << "form " << static_cast<int>(form) << ", " << size << " mm at " << norm(position)
             << " in " << symbol(unit) << ", format " << static_cast<int>(format) << '\n';
    specimen.item.spline = transform(truth, scaling(1 / millimetres(unit)));
    if (specimen.options.solid) *specimen.options.solid *= size / millimetres(unit);
    ShapeCounts sent;
    try {
      const CadModel model = make_cad_model({"", unit, {specimen.item}}, specimen.options);
      sent = count_shapes(model);
      std::ofstream out(path, std::ios::binary);
      write_cad(out, model, format);
    } catch (const DataError& error) {
      return error.what();
    }
    const CadModel back = read_cad(path);
    RC_ASSERT(back.warnings() == std::vector<std::string>{});
    const ShapeCounts found = count_shapes(back);
    RC_ASSERT(found.solids == (specimen.options.solid ? 1U : 0U));
    RC_ASSERT(found.faces == sent.faces);
    RC_ASSERT((found.curves > 0) == (truth.dimension() == 1));
    const auto distance_at = [&](const Parameter& at) {
      return std::abs(signed_distances(back, std::vector{evaluate(truth, at)}).front());
    };
    for (const Parameter& at : specimen.on)
      RC_ASSERT(distance_at(at) < 1e-6 * size + 1e-14 * norm(position));
    for (const Parameter& at : specimen.off) RC_ASSERT(distance_at(at) > 0.05 * size);
    return "";
  }

  static Form pick_form() { return static_cast<Form>(pick(0, static_cast<int>(Form::thick_tube))); }
  static double pick_power(double low, double high) { return std::pow(10, pick_real(low, high)); }

  const std::filesystem::path path = std::filesystem::temp_directory_path() /
                                     ("splinecast-cad-property-" + std::to_string(getpid()));
};

TEST_F(CadFileProperty, AShapeOfAnySizeReadsBackInPlace) {
  check([&] {
    const double size = pick_power(-2, 8);
    RC_ASSERT(round_trip(pick_form(), size, pick_point(size * pick_power(-1, 3))) == "");
  });
}

TEST_F(CadFileProperty, ASiteInSurveyCoordinatesReadsBackInPlace) {
  check([&] {
    const Point position{pick_real(2e8, 8e8), pick_real(3e9, 9e9), pick_real(0, 3e6)};
    RC_ASSERT(round_trip(pick_form(), pick_power(3, 7), position) == "");
  });
}

TEST_F(CadFileProperty, AnExtremeShapeReadsBackOrItsRefusalNamesACure) {
  check([&] {
    const double size = pick_flag() ? pick_power(-8, -2) : pick_power(-2, 12);
    const std::string refusal = round_trip(pick_form(), size, pick_point(size * pick_power(0, 13)));
    RC_LOG() << refusal << '\n';
    const auto names = [&](const std::string& option) {
      return refusal.find(option) != std::string::npos;
    };
    RC_ASSERT(refusal.empty() || names(option_name("recenter")) ||
              names(option_name("scale", "N:1")) || names(option_name("scale", "1:N")));
  });
}

}  // namespace
}  // namespace splinecast::properties
