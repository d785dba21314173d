#include "inputs.hpp"

#include <algorithm>

#include <splinecast/converters/model_file.hpp>
#include <splinecast/converters/scan_file.hpp>
#include <splinecast/occt_bridge/cad_file.hpp>

#include "text.hpp"

namespace splinecast::cli {
namespace {

constexpr Option kUnitsOption{
    "units", "nm|um|mm|cm|m|in|ft",
    "The units of the input's numbers (default: the file's own, or else mm)."};

ReadOptions read_input_options(const Arguments& arguments) {
  ReadOptions options;
  options.structure.kind =
      arguments.choice("as", {Kind::curve, Kind::grid, Kind::cloud, Kind::volume});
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
  options.units = arguments.unit("units");
  return options;
}

}  // namespace

bool holds_cad(const std::string& path) {
  std::error_code ignored;
  // Looking into a pipe would use up what the reader needs.
  if (std::filesystem::is_regular_file(path, ignored) && cad_format_by_content(path)) return true;
  return cad_format_by_extension(path).value_or(CadFormat::stl) != CadFormat::stl;
}

CadModel load_shapes(const std::string& path, Console& console, std::optional<Unit> units) {
  console.working_on(path);
  if (units) console.warn("--units is ignored, since a CAD file states its own");
  CadModel shapes = read_cad(path, console.progress());
  console.warn(shapes.warnings(), path);
  return shapes;
}

Model splines_of(const CadModel& shapes, const SplineOptions& options, Console& console) {
  std::vector<std::string> warnings;
  Model model = to_model(shapes, options, warnings, console.progress());
  console.warn(warnings);
  return model;
}

const OptionGroup& input_options() {
  static const OptionGroup group{
      "Input",
      {{"as", "curve|grid|cloud|volume", "What the points are (default: found from the points)."},
       {"grid", "RxC", "The list is R rows of C points each, row after row; AxBxC for a volume."},
       {"columns", "X,Y[,Z]", "The columns to read: their names, or their numbers from 1."},
       {"spacing", "DX[xDY]", "The distance between a height map's cells, along x and along y."},
       {"z-scale", "S", "Multiply the heights by S."},
       {"nodata", "V", "The value that marks a hole."},
       kUnitsOption}};
  return group;
}

const OptionGroup& model_input_options() {
  static const OptionGroup group{"Input", {kUnitsOption}};
  return group;
}

void check_input_options(const Arguments& arguments) { read_input_options(arguments); }

Scan load_scan(const std::string& path, const Arguments& arguments, Console& console) {
  const ReadOptions options = read_input_options(arguments);
  console.working_on(path);
  if (holds_cad(path)) {
    throw FileError(path, "holds CAD geometry, not points; see the commands convert and sample");
  }
  Scan scan = read_scan(path, options, console.progress());
  use_flags(scan.notes);
  use_flags(scan.warnings);
  console.warn(scan.warnings, path);
  return scan;
}

bool holds_model(const std::string& path) { return holds_cad(path) || is_model_file(path); }

Model load_model(const std::string& path, Console& console, std::optional<Unit> units) {
  console.working_on(path);
  std::vector<std::string> warnings;
  Model model;
  if (holds_cad(path)) {
    model = to_model(load_shapes(path, console, units), {}, warnings, console.progress());
  } else {
    model = read_model(path, warnings);
    model.units = units.value_or(model.units);
  }
  console.warn(warnings, path);
  return model;
}

}  // namespace splinecast::cli
