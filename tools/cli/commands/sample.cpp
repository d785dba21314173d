#include <fmt/core.h>

#include <splinecast/jobs/results.hpp>
#include <splinecast/jobs/sample.hpp>

#include "inputs.hpp"
#include "outputs.hpp"
#include "placement.hpp"
#include "summary.hpp"

namespace splinecast::cli {
namespace {

Status run_sample(const Arguments& arguments, Console& console) {
  arguments.require("output");
  arguments.require("count");
  const std::vector<std::size_t> count = arguments.counts("count");
  check_sample_count(count);
  const std::vector<std::string> paths = arguments.texts("output");
  for (const std::string& path : paths) point_format(path);
  const PlaceOptions placing = read_place_options(arguments);
  OutputSet outputs = open_outputs(paths, arguments.operands());

  Model model = input_model(arguments.operands()[0], arguments.unit("units"), console);
  summarize(model, console);
  const Unit units = model.units;
  const Placement placement = apply_placement(model, placing);
  const Array points = console.with_warnings(
      [&](auto& warnings) { return sample_model(model, count, warnings, console.progress()); });
  for (const std::string& path : paths) write_points(points, path, outputs, console.progress());
  console.summary("Points", fmt::format("{}, in {}", points.cells(), symbol(model.units)));
  summarize(placement, units, console);
  commit(outputs, console);
  return Status::done;
}

}  // namespace

Command sample_command() {
  return {.name = "sample",
          .summary = "Points at even parameters of a model",
          .operands = {"MODEL"},
          .usage = "--count N[xM] -o OUT",
          .description =
              "Evaluates each spline over its whole domain, ends included, with the last axis "
              "running fastest. The points of several splines follow each other in one list.",
          .groups = {{"Points",
                      {{"count", "N[xM]",
                        "Points along each axis; NxMxK for a volume. One number serves all axes."},
                       {"output", "OUT",
                        "A .xyz, .csv or .npy file to write; give it again for more.", 'o', true}}},
                     model_input_options(),
                     placement_options()},
          .examples = {{"A grid of 200 x 100 points on a surface",
                        "sample part.step --count 200x100 -o grid.xyz"}},
          .run = run_sample};
}

}  // namespace splinecast::cli
