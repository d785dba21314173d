#include "inputs.hpp"

#include <algorithm>
#include <charconv>

#include <splinecast/jobs/loft.hpp>
#include <splinecast/mesh/cage.hpp>

#include "messages.hpp"
#include "text.hpp"

namespace splinecast::cli {
namespace {

constexpr Option kUnitsOption{
    "units", "nm|um|mm|cm|m|in|ft",
    "The units of the input's numbers (default: the file's own, or else mm)."};

bool keeps_corners(const Arguments& arguments) {
  return arguments.choice("boundary", {false, true}).value_or(false);
}

std::vector<std::uint8_t> read_classes(const Arguments& arguments) {
  std::vector<std::uint8_t> classes;
  const std::optional<std::string> typed = arguments.text("classes");
  if (!typed) return classes;
  for (const std::string_view part : split(*typed, ",")) {
    const char* end = part.data() + part.size();
    const auto [stop, error] = std::from_chars(part.data(), end, classes.emplace_back());
    if (error != std::errc{} || stop != end)
      arguments.refuse("classes", "expected numbers from 0 to 255, as in 2,9.");
  }
  return classes;
}

}  // namespace

const OptionGroup& input_options() {
  static const OptionGroup group{
      "Input",
      {{"as", "curve|grid|cloud|volume|mesh|cage|sections",
        "What the input is (default: found from it). The first four take a mesh's vertices alone; "
        "mesh triangulates a grid or a cloud. "
        "A cage is the control mesh of a Catmull-Clark subdivision surface. Sections are lofted."},
       {"boundary", "smooth|corners",
        "Whether a cage's open border is rounded at its corners (default: smooth)."},
       {"grid", "RxC", "The list is R rows of C points each, row after row; AxBxC for a volume."},
       {"columns", "X,Y[,Z]", "The columns to read: their names, or their numbers from 1."},
       {"spacing", "DX[xDY]", "The distance between a height map's cells, along x and along y."},
       {"z-scale", "S", "Multiply the heights by S."},
       {"nodata", "V", "The value that marks a hole."},
       {"classes", "N[,N...]",
        "Read only these classes of a LAS or LAZ file: 2 is the ground, 9 water."},
       kUnitsOption}};
  return group;
}

const OptionGroup& model_input_options() {
  static const OptionGroup group{"Input", {kUnitsOption}};
  return group;
}

ReadOptions read_input_options(const Arguments& arguments) {
  ReadOptions options;
  options.structure = arguments
                          .choice<DetectOptions>("as", {{.kind = Kind::curve},
                                                        {.kind = Kind::grid},
                                                        {.kind = Kind::cloud},
                                                        {.kind = Kind::volume},
                                                        {.form = Form::mesh},
                                                        {.form = Form::cage},
                                                        {.form = Form::sections}})
                          .value_or(DetectOptions{});
  if (keeps_corners(arguments) && options.structure.form != Form::cage)
    arguments.refuse("boundary", "needs --as cage.");
  options.structure.shape = arguments.counts("grid");
  if (options.structure.shape.size() == 1) arguments.refuse("grid", "expected RxC, as in 48x32.");
  if (const std::optional<std::string> columns = arguments.text("columns")) {
    for (std::string_view column : split(*columns, ",")) options.columns.emplace_back(column);
    if (options.columns.size() < 2 || options.columns.size() > 3 ||
        std::ranges::count(options.columns, "") > 0) {
      arguments.refuse("columns", "expected two or three names or numbers, as in 2,3,4.");
    }
  }
  for (const Length& step : arguments.lengths("spacing")) {
    if (!options.spacing_unit) options.spacing_unit = step.unit;
    options.spacing.push_back(step.in(options.spacing_unit.value_or(Unit::mm)));
  }
  options.z_scale = arguments.number("z-scale").value_or(1);
  if (options.z_scale == 0) arguments.refuse("z-scale", "must not be 0.");
  // NaN always marks a hole.
  if (lower_case(arguments.text("nodata").value_or("")) != "nan") {
    options.nodata = arguments.number("nodata");
  }
  options.classes = read_classes(arguments);
  options.units = arguments.unit("units");
  return options;
}

void apply_boundary(const Arguments& arguments, Scan& scan) {
  if (scan.polygons && keeps_corners(arguments)) keep_corners(*scan.polygons);
}

Scan input_scan(const std::string& path, const Arguments& arguments, Console& console,
                std::optional<Form> form) {
  ReadOptions options = read_input_options(arguments);
  if (form) options.structure.form = form;
  console.working_on(path);
  Scan scan = load_scan(path, options, console.progress());
  apply_boundary(arguments, scan);
  respell(scan, as_flag);
  console.warn(scan.warnings, path);
  return scan;
}

Scan input_sections(const Arguments& arguments, Console& console) {
  const std::vector<std::string>& paths = arguments.operands();
  console.working_on(paths.size() == 1 ? paths[0] : "");
  Scan scan = load_sections({paths.begin(), paths.end()}, read_input_options(arguments),
                            console.progress());
  respell(scan, as_flag);
  console.warn(scan.warnings, paths.size() == 1 ? paths[0] : "");
  return scan;
}

Geometry input_geometry(const std::string& path, std::optional<Unit> units, Console& console) {
  console.working_on(path);
  return console.with_warnings(
      [&](auto& warnings) { return load_geometry(path, units, warnings, console.progress()); },
      path);
}

Model input_model(const std::string& path, std::optional<Unit> units, Console& console) {
  console.working_on(path);
  return console.with_warnings(
      [&](auto& warnings) { return load_model(path, units, warnings, console.progress()); }, path);
}

}  // namespace splinecast::cli
