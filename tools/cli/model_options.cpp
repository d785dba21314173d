#include "model_options.hpp"

#include <charconv>

#include <fmt/core.h>

#include "placement.hpp"
#include "text.hpp"

namespace splinecast::cli {
namespace {

std::optional<Color> read_color(const Arguments& arguments) {
  std::optional<std::string> typed = arguments.text("color");
  if (!typed) return std::nullopt;
  if (typed->starts_with('#')) typed->erase(0, 1);
  unsigned rgb = 0;
  const char* end = typed->data() + typed->size();
  if (typed->size() != 6 || std::from_chars(typed->data(), end, rgb, 16).ptr != end) {
    arguments.refuse("color", "expected six hexadecimal digits, such as ff8000.");
  }
  return Color{(rgb >> 16) / 255.0, (rgb >> 8 & 255) / 255.0, (rgb & 255) / 255.0};
}

std::optional<double> read_fineness(const Arguments& arguments, std::string_view name) {
  const std::optional<double> fineness = arguments.number(name);
  if (fineness && (*fineness < kFinestMesh || *fineness > kCoarsestMesh)) {
    arguments.refuse(name, fmt::format("must be between {} and {}.", kFinestMesh, kCoarsestMesh));
  }
  return fineness;
}

}  // namespace

const OptionGroup& model_options() {
  static const OptionGroup group{
      "CAD geometry",
      {{"solid", "THICKNESS",
        "Make a watertight solid. A height field gets walls and a flat base this far below its "
        "lowest point, a surface closed both ways stays as it is, and any other is thickened."},
       {"max-poles", "N", "Split a large spline exactly into sewn pieces of at most N poles."},
       {"name", "NAME", "The part's name (default: the input's)."},
       {"color", "RRGGBB", "The part's colour, in hexadecimal sRGB."},
       {"step-schema", "ap203|ap214|ap242", "The application protocol of STEP (default: ap214)."},
       {"fineness", "F",
        "How far STL triangles may stray, as a fraction of the model's size (default: 1e-4)."}}};
  return group;
}

SaveOptions read_save_options(const Arguments& arguments, Unit units) {
  SaveOptions options{.place = read_place_options(arguments),
                      .solid = arguments.length_as("solid", units),
                      .max_poles = arguments.count("max-poles"),
                      .name = arguments.text("name"),
                      .color = read_color(arguments),
                      .tessellate = read_fineness(arguments, "tessellate"),
                      .even_knots = arguments.has("even-knots")};
  if (options.name) options.name = to_utf8(*options.name);
  using enum StepSchema;
  options.cad.schema = arguments.choice("step-schema", {ap203, ap214, ap242}).value_or(ap214);
  options.cad.fineness = read_fineness(arguments, "fineness").value_or(options.cad.fineness);
  return options;
}

}  // namespace splinecast::cli
