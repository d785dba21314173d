#include <optional>
#include <utility>

#include <fmt/core.h>

#include <splinecast/occt_bridge/cad_file.hpp>
#include <splinecast/spline/even_knots.hpp>

#include "batch.hpp"
#include "inputs.hpp"
#include "model_writer.hpp"
#include "reports.hpp"
#include "summary.hpp"

namespace splinecast::cli {
namespace {

/// Gives a mesh to each trimmed surface that has none.
void tessellate_trimmed(Model& model, double fineness, Console& console) {
  for (Item& item : model.items) {
    if (item.trim.empty() || item.mesh) continue;
    const CadModel face = make_cad_model({model.name, model.units, {item}}, {}, console.progress());
    item.mesh = tessellate(face, fineness, console.progress());
  }
}

Status convert_file(const Job& job, const Arguments& arguments, const ModelWriter& writer,
                    Outputs& outputs, Console& console) {
  const std::optional<double> fineness = arguments.number("tessellate");
  const auto reshaped = [&](Model model) {
    if (!arguments.has("even-knots")) return model;
    for (Item& item : model.items) item.spline = with_even_knots(item.spline);
    return model;
  };
  Unit units{};
  Placement placement;
  if (holds_cad(job.input)) {
    CadModel shapes = load_shapes(job.input, console, arguments.unit("units"));
    const auto [solids, faces, curves] = count_shapes(shapes);
    console.summary("Model", fmt::format("{}: solids {}, faces {}, free curves {}", job.input,
                                         solids, faces, curves));
    units = shapes.units();
    const auto to_splines = [&](const CadModel& placed) {
      return reshaped(splines_of(placed, {fineness}, console));
    };
    placement = writer.write(std::move(shapes), to_splines, job.models, outputs, console);
  } else {
    Model model = load_model(job.input, console, arguments.unit("units"));
    writer.name(model, job.input);
    summarize(model, console);
    if (fineness) tessellate_trimmed(model, *fineness, console);
    units = model.units;
    placement = writer.write(reshaped(std::move(model)), job.models, outputs, console);
  }
  summarize(placement, units, console);
  write_conversion_report(job, arguments, placement, outputs, console);
  outputs.commit(console);
  return Status::done;
}

Status run_convert(const Arguments& arguments, Console& console) {
  read_fineness(arguments, "tessellate");
  const ModelWriter writer(arguments);
  return run_jobs(arguments, console, [&](const Job& job, Outputs& outputs) {
    return convert_file(job, arguments, writer, outputs, console);
  });
}

}  // namespace

Command convert_command() {
  return {
      .name = "convert",
      .summary = "Splines from one format to another, exactly",
      .operands = {"MODEL..."},
      .usage = "-o OUT",
      .description =
          "Reads STEP, IGES, BREP, the spline file or free-form OBJ. Solids, trims and analytic "
          "surfaces survive between STEP, IGES and BREP. The spline file and OBJ get each face as "
          "exact NURBS, and STL gets triangles. A warning says what a format drops.",
      .groups = {destination_options(),
                 model_input_options(),
                 {"For programs with simpler NURBS",
                  {{"tessellate", "FINENESS",
                    "In a spline file, give each trimmed face a mesh that strays by this fraction "
                    "of the model's size, such as 1e-3."},
                   {"even-knots", "",
                    "In a spline file or OBJ, cut axes with uneven knots into Bezier spans, for "
                    "programs that hold no knot vectors."}}},
                 model_options(),
                 placement_options(),
                 {"Results", {kConversionReportOption}}},
      .examples = {{"STEP to IGES in inches", "convert part.step --output-units in -o part.igs"},
                   {"A fitted surface as a solid to print",
                    "convert part.json --solid 2 -o part.stl"},
                   {"The NURBS of a CAD model", "convert part.step -o part.json"}},
      .run = run_convert};
}

}  // namespace splinecast::cli
